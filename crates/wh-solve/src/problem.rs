use wh_disc::{Boundary, DiscError, GridOperator, Medium, RadialOperator, Sides, Source};
use wh_mesh::{Grid, RadialGrid, Side};

use crate::discretised::{Discretised, erase};
use crate::{Error, Options, Summary, engine};

/// A domain, its medium and its boundary conditions. The frequency and the sources come later.
#[derive(Debug, Clone)]
pub struct Problem {
    domain: Domain,
    order: Option<usize>,
    medium: Medium,
    sides: Sides,
}

#[derive(Debug, Clone)]
enum Domain {
    Grid(Grid),
    Radial(RadialGrid),
}

impl Problem {
    /// Finite differences on `grid`: of order 8, and with a PML all round, unless changed.
    pub fn on_grid(grid: Grid, medium: Medium) -> Self {
        Self {
            domain: Domain::Grid(grid),
            order: None,
            medium,
            sides: Sides::default(),
        }
    }

    /// Finite volumes of order 2 in the radius. Unless changed, waves leave freely at the outer radius.
    pub fn on_radial_grid(grid: RadialGrid, medium: Medium) -> Self {
        Self {
            domain: Domain::Radial(grid),
            order: None,
            medium,
            sides: Sides::default(),
        }
    }

    /// Sets the order of the finite differences: 2, 4, 6 or 8.
    pub fn order(self, order: usize) -> Self {
        Self {
            order: Some(order),
            ..self
        }
    }

    /// Sets the condition wherever [`boundary`](Self::boundary) sets none.
    pub fn default_boundary(self, boundary: Boundary) -> Self {
        Self {
            sides: self.sides.with_default(boundary),
            ..self
        }
    }

    /// Sets the condition on one side.
    pub fn boundary(self, side: Side, boundary: Boundary) -> Self {
        Self {
            sides: self.sides.with(side, boundary),
            ..self
        }
    }

    /// Checks the inputs of a solve and describes it, without setting the method up.
    pub fn check(
        &self,
        omega: f64,
        sources: &[Source],
        options: &Options,
    ) -> Result<Summary, Error> {
        let (discretised, summary) = self.discretise(omega, options)?;
        discretised.load(sources)?;
        Ok(summary)
    }

    /// Refuses a position that is outside the domain.
    pub fn check_position(&self, position: &[f64]) -> Result<(), Error> {
        match &self.domain {
            Domain::Grid(grid) => wh_disc::locate(grid, position, None)?,
            Domain::Radial(grid) => wh_disc::locate(grid.radii(), position, None)?,
        };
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
                    GridOperator::extended_shape(grid, &self.sides),
                );
                let links = if self.medium.has_constant_stiffness() {
                    0
                } else {
                    order.min(8) / 2 * shape.len()
                };
                let memory =
                    options.admit(engine::memory_bytes(&shape, order.min(8), links, options))?;
                let operator = GridOperator::new(grid, order, &self.medium, &self.sides, omega)?;
                let summary = Summary::on_grid(&operator, grid, order, &[4, 6, 8], memory)?;
                Ok((erase(operator, options, engine::tuned)?, summary))
            }
            Domain::Radial(grid) => {
                if let Some(order) = self.order.filter(|&order| order != 2) {
                    return Err(DiscError::RadialOrder(order).into());
                }
                let memory =
                    options.admit(2 * engine::memory_bytes(grid.radii().shape(), 2, 1, options))?;
                let operator = RadialOperator::new(grid, &self.medium, &self.sides, omega)?;
                let summary = Summary::on_grid(&operator, grid.radii(), 2, &[], memory)?;
                Ok((erase(operator, options, engine::plain)?, summary))
            }
        }
    }
}
