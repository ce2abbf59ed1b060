use wh_disc::{Boundary, GridOperator, GridSampler, Medium, Sides, Source};
use wh_mesh::{Grid, Side};

use crate::solver::checked_load;
use crate::{Error, Options, Summary, engine};

/// A domain, its medium and its boundary conditions. The frequency and the sources come later.
#[derive(Debug, Clone)]
pub struct Problem {
    grid: Grid,
    order: usize,
    medium: Medium,
    sides: Sides,
}

impl Problem {
    /// Finite differences on `grid`: of order 8, and with a PML all round, unless changed.
    pub fn on_grid(grid: Grid, medium: Medium) -> Self {
        Self {
            grid,
            order: 8,
            medium,
            sides: Sides::default(),
        }
    }

    /// Sets the order of the finite differences: 2, 4, 6 or 8.
    pub fn order(self, order: usize) -> Self {
        Self { order, ..self }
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

    /// Refuses all that a solve would refuse, and describes the solve, without doing it.
    pub fn check(
        &self,
        omega: f64,
        sources: &[Source],
        options: &Options,
    ) -> Result<Summary, Error> {
        let (operator, summary) = self.discretise(omega, options)?;
        checked_load(&operator, sources)?;
        Ok(summary)
    }

    /// Refuses a position that is outside the domain.
    pub fn check_position(&self, position: &[f64]) -> Result<(), Error> {
        GridSampler::locate(&self.grid, position, None)?;
        Ok(())
    }

    pub(crate) fn discretise(
        &self,
        omega: f64,
        options: &Options,
    ) -> Result<(GridOperator, Summary), Error> {
        options.check()?;
        let shape = GridOperator::extended_shape(&self.grid, &self.sides);
        let links = if self.medium.has_constant_stiffness() {
            0
        } else {
            self.order.min(8) / 2 * shape.len()
        };
        let memory = engine::memory_bytes(&shape, self.order.min(8), links, options.method);
        if let Some(limit) = options.memory_limit.filter(|&limit| memory > limit) {
            return Err(Error::Memory {
                needed: memory,
                limit,
            });
        }
        let operator = GridOperator::new(&self.grid, self.order, &self.medium, &self.sides, omega)?;
        let summary = Summary::on_grid(&operator, self.order, memory)?;
        Ok((operator, summary))
    }
}
