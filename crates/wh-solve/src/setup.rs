//! From a problem to its operator: what it needs, whether it is valid, and which discretisation it gets.

use wh_disc::internal::Slabs;
use wh_disc::{DiscError, GridOperator, MeshBoundaries, RadialOperator, Sides, Sipdg, Source};
use wh_mesh::Side;

use crate::discretised::{Discretised, erase};
use crate::engine::Methods;
use crate::problem::Domain;
use crate::{Error, Method, Options, Problem, Stepping, Summary, engine};

impl Problem {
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
                let order = self.grid_order().min(8);
                let sides = self.sides().unwrap_or_default();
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
