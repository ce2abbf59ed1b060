use wh_disc::{
    Boundary, DiscError, GridOperator, Medium, MeshBoundaries, Penalty, RadialOperator, Sides,
    Sipdg, Source,
};
use wh_mesh::{Grid, RadialGrid, Side, TriangleMesh};

use crate::discretised::{Discretised, erase};
use crate::engine::Methods;
use crate::{Error, Options, Summary, engine};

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
        options.check()?;
        match &self.domain {
            Domain::Grid(grid) => {
                let (order, shape) = (
                    self.order.unwrap_or(8),
                    GridOperator::extended_shape(grid, &self.sides()?),
                );
                let sides = self.sides()?;
                let is_closed = !grid.sides().iter().any(|&side| sides.get(side).absorbs());
                let links = if self.medium.has_constant_stiffness() {
                    0
                } else {
                    order.min(8) / 2 * shape.len()
                };
                let memory = options.admit(engine::memory_bytes(
                    &shape,
                    order.min(8),
                    links,
                    is_closed,
                    options,
                ))?;
                let operator = GridOperator::new(grid, order, &self.medium, &self.sides()?, omega)?;
                let summary = Summary::on_grid(&operator, grid, order, &[4, 6, 8], memory)?;
                Ok((
                    erase(
                        operator,
                        options,
                        Methods {
                            explicit: engine::stepping::tuned,
                            taylor: false,
                        },
                    )?,
                    summary,
                ))
            }
            Domain::Mesh(mesh) => {
                let degree = self.order.map_or(4, |order| order.saturating_sub(1));
                let memory = options.admit(engine::mesh_memory_bytes(
                    mesh.triangles().len(),
                    degree.min(Sipdg::MAX_DEGREE),
                    options,
                ))?;
                let operator = Sipdg::new(
                    mesh,
                    degree,
                    self.penalty,
                    &self.medium,
                    &self.mesh_boundaries(),
                    omega,
                )?;
                let summary = Summary::on_mesh(&operator, mesh, degree, memory)?;
                Ok((
                    erase(
                        operator,
                        options,
                        Methods {
                            explicit: engine::stepping::tuned,
                            taylor: true,
                        },
                    )?,
                    summary,
                ))
            }
            Domain::Radial(grid) => {
                if let Some(order) = self.order.filter(|&order| order != 2) {
                    return Err(DiscError::RadialOrder(order).into());
                }
                let memory = options
                    .admit(2 * engine::memory_bytes(grid.radii().shape(), 2, 1, true, options))?;
                let operator = RadialOperator::new(grid, &self.medium, &self.sides()?, omega)?;
                let summary = Summary::on_grid(&operator, grid.radii(), 2, &[], memory)?;
                Ok((
                    erase(
                        operator,
                        options,
                        Methods {
                            explicit: engine::stepping::plain,
                            taylor: false,
                        },
                    )?,
                    summary,
                ))
            }
        }
    }
}
