use wh_disc::{
    Boundary, DiscError, GridOperator, Medium, MeshBoundaries, Penalty, RadialOperator, Ranks,
    Sides, Sipdg, Slabs, Source,
};
use wh_mesh::{Grid, RadialGrid, Side, TriangleMesh};

use crate::discretised::{Discretised, erase};
use crate::engine::Methods;
use crate::{Error, Method, Options, Stepping, Summary, engine};

/// A domain, its medium and its boundary conditions. The frequency and the sources come later.
#[derive(Debug, Clone)]
pub struct Problem {
    domain: Domain,
    order: Option<usize>,
    medium: Medium,
    penalty: Penalty,
    default_boundary: Option<Boundary>,
    /// By the name of a side or of a line group.
    boundaries: Vec<(String, Boundary)>,
    ranks: Ranks,
}

#[derive(Debug, Clone)]
enum Domain {
    Grid(Grid),
    Radial(RadialGrid),
    Mesh(TriangleMesh),
}

impl Problem {
    /// Finite differences on `grid`: of order 8, and with a PML all round, unless changed.
    pub fn on_grid(grid: Grid, medium: Medium) -> Self {
        Self::on(Domain::Grid(grid), medium)
    }

    /// Finite volumes of order 2 in the radius. Unless changed, waves leave freely at the outer radius.
    pub fn on_radial_grid(grid: RadialGrid, medium: Medium) -> Self {
        Self::on(Domain::Radial(grid), medium)
    }

    /// SIPDG on `mesh`: of degree 4, and with impedance sides, unless changed.
    pub fn on_mesh(mesh: TriangleMesh, medium: Medium) -> Self {
        Self::on(Domain::Mesh(mesh), medium)
    }

    fn on(domain: Domain, medium: Medium) -> Self {
        Self {
            domain,
            order: None,
            medium,
            penalty: Penalty::default(),
            default_boundary: None,
            boundaries: Vec::new(),
            ranks: Ranks::ALONE,
        }
    }

    /// Sets the order of accuracy: 2, 4, 6 or 8 on a grid, and the degree plus one on a mesh.
    pub fn order(self, order: usize) -> Self {
        Self {
            order: Some(order),
            ..self
        }
    }

    /// Sets the polynomial degree on a mesh, from 1 to 8. It is the order less one.
    pub fn degree(self, degree: usize) -> Self {
        self.order(degree.saturating_add(1))
    }

    /// Sets the interior penalty, which only a mesh has.
    pub fn penalty(self, penalty: Penalty) -> Self {
        Self { penalty, ..self }
    }

    /// Sets the condition wherever [`boundary`](Self::boundary) sets none.
    pub fn default_boundary(self, boundary: Boundary) -> Self {
        Self {
            default_boundary: Some(boundary),
            ..self
        }
    }

    /// Sets the condition on a grid's [`Side`], or on a mesh's line group by its name or number.
    pub fn boundary(mut self, part: impl ToString, boundary: Boundary) -> Self {
        self.boundaries.push((part.to_string(), boundary));
        self
    }

    /// Shares a 2D or 3D grid among `ranks`, in slabs along x.
    ///
    /// Every rank must then make the same calls with the same arguments. An error or a cancellation on
    /// one ends the call on all. Give the medium as functions or [by planes](crate::Field::by_planes), and no
    /// rank holds all of it.
    pub fn split_over(self, ranks: &Ranks) -> Self {
        Self {
            ranks: ranks.clone(),
            ..self
        }
    }

    /// The most ranks that can share one solve. Meshes, and all methods but explicit wave solves under
    /// [`Method::Auto`], take one.
    pub fn most_ranks(&self, options: &Options) -> usize {
        self.slabs()
            .filter(|_| self.obstacle_to_splitting(options).is_none())
            .map_or(1, |slabs| slabs.most_ranks())
    }

    /// An estimate of the peak memory on each of so many `ranks`, made without reading the medium.
    pub fn memory_bytes(&self, options: &Options, ranks: usize) -> u64 {
        match &self.domain {
            Domain::Grid(grid) => {
                let (order, sides) = (self.grid_order().min(8), self.sides().unwrap_or_default());
                let is_closed = !grid.sides().iter().any(|&side| sides.get(side).absorbs());
                let links = if self.medium.has_constant_stiffness() {
                    0
                } else {
                    order / 2 * grid.dim()
                };
                let whole = engine::memory_bytes(
                    &GridOperator::extended_shape(grid, &sides),
                    order,
                    links,
                    is_closed,
                    options,
                );
                (whole as f64 * self.slabs().map_or(1.0, |slabs| slabs.largest_share(ranks))) as u64
            }
            Domain::Mesh(mesh) => engine::mesh_memory_bytes(
                mesh.triangles().len(),
                self.mesh_degree().min(Sipdg::MAX_DEGREE),
                options,
            ),
            Domain::Radial(grid) => {
                2 * engine::memory_bytes(grid.radii().shape(), 2, 1, true, options)
            }
        }
    }

    pub(crate) fn is_split(&self) -> bool {
        self.ranks.size() > 1
    }

    fn slabs(&self) -> Option<Slabs> {
        let Domain::Grid(grid) = &self.domain else {
            return None;
        };
        Some(Slabs::new(
            grid,
            self.grid_order(),
            &self.medium,
            &self.sides().ok()?,
        ))
    }

    fn obstacle_to_splitting(&self, options: &Options) -> Option<&'static str> {
        match &self.domain {
            Domain::Mesh(_) => Some("a mesh"),
            Domain::Grid(grid) if grid.dim() > 1 => [
                (
                    options.method != Method::Auto,
                    "a method other than the automatic one",
                ),
                (
                    options.stepping == Stepping::Implicit,
                    "the implicit stepper",
                ),
                (options.deflation > Some(0), "deflation"),
                (
                    options.frequencies_at_once > Some(1),
                    "a wave solve of several frequencies",
                ),
            ]
            .into_iter()
            .find_map(|(applies, obstacle)| applies.then_some(obstacle)),
            _ => Some("a 1D grid"),
        }
    }

    fn grid_order(&self) -> usize {
        self.order.unwrap_or(8)
    }

    fn mesh_degree(&self) -> usize {
        self.order.map_or(4, |order| order.saturating_sub(1))
    }

    fn sides(&self) -> Result<Sides, Error> {
        let start = self
            .default_boundary
            .clone()
            .map_or_else(Sides::default, Sides::all);
        self.boundaries
            .iter()
            .try_fold(start, |sides, (name, boundary)| {
                let side = Side::ALL.into_iter().find(|side| side.to_string() == *name);
                Ok(sides.with(
                    side.ok_or_else(|| Error::NoSuchSide(name.clone()))?,
                    boundary.clone(),
                ))
            })
    }

    fn mesh_boundaries(&self) -> MeshBoundaries {
        let start = self
            .default_boundary
            .clone()
            .map_or_else(MeshBoundaries::default, MeshBoundaries::all);
        self.boundaries.iter().fold(start, |all, (name, boundary)| {
            all.with(name, boundary.clone())
        })
    }

    /// Checks the inputs of a solve and describes it, without setting the method up.
    pub fn check(
        &self,
        omega: f64,
        sources: &[Source],
        options: &Options,
    ) -> Result<Summary, Error> {
        let (discretised, summary) = self.discretise(omega, options)?;
        discretised.load(sources).map(|_| summary)
    }

    /// As [`check`](Self::check), for each of `shots`. [`Error::Shot`] names the first that is refused.
    pub fn check_shots(
        &self,
        omega: f64,
        shots: &[Vec<Source>],
        options: &Options,
    ) -> Result<Summary, Error> {
        let (discretised, summary) = self.discretise(omega, options)?;
        for (index, sources) in shots.iter().enumerate() {
            discretised.load(sources).map_err(|error| Error::Shot {
                index,
                source: Box::new(error),
            })?;
        }
        Ok(summary)
    }

    /// Refuses a position that is outside the domain.
    pub fn check_position(&self, position: &[f64]) -> Result<(), Error> {
        match &self.domain {
            Domain::Grid(grid) => _ = wh_disc::locate(grid, position, None)?,
            Domain::Radial(grid) => _ = wh_disc::locate(grid.radii(), position, None)?,
            Domain::Mesh(mesh) => _ = wh_disc::locate_in_mesh(mesh, position, None)?,
        }
        Ok(())
    }

    pub(crate) fn discretise(
        &self,
        omega: f64,
        options: &Options,
    ) -> Result<(Box<dyn Discretised>, Summary), Error> {
        let admitted = options
            .check()
            .and_then(|()| options.admit(self.memory_bytes(options, self.ranks.size())));
        let memory = self.ranks.agree(admitted, |rank, message| {
            DiscError::OnRank { rank, message }.into()
        })?;
        if let Some(obstacle) = self
            .obstacle_to_splitting(options)
            .filter(|_| self.is_split())
        {
            return Err(Error::NotSplittable(obstacle));
        }
        match &self.domain {
            Domain::Grid(grid) => {
                let order = self.grid_order();
                let operator = GridOperator::split(
                    grid,
                    order,
                    &self.medium,
                    &self.sides()?,
                    omega,
                    &self.ranks,
                )?;
                let summary = Summary::on_grid(&operator, grid, order, &[4, 6, 8], memory)?;
                let methods = Methods {
                    explicit: engine::stepping::tuned,
                    taylor: false,
                };
                Ok((erase(operator, options, methods)?, summary))
            }
            Domain::Mesh(mesh) => {
                let degree = self.mesh_degree();
                let operator = Sipdg::new(
                    mesh,
                    degree,
                    self.penalty,
                    &self.medium,
                    &self.mesh_boundaries(),
                    omega,
                )?;
                let summary = Summary::on_mesh(&operator, mesh, degree, memory)?;
                let methods = Methods {
                    explicit: engine::stepping::tuned,
                    taylor: true,
                };
                Ok((erase(operator, options, methods)?, summary))
            }
            Domain::Radial(grid) => {
                if let Some(order) = self.order.filter(|&order| order != 2) {
                    return Err(DiscError::RadialOrder(order).into());
                }
                let operator = RadialOperator::new(grid, &self.medium, &self.sides()?, omega)?;
                let summary = Summary::on_grid(&operator, grid.radii(), 2, &[], memory)?;
                let methods = Methods {
                    explicit: engine::stepping::plain,
                    taylor: false,
                };
                Ok((erase(operator, options, methods)?, summary))
            }
        }
    }
}
