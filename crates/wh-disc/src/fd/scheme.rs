//! The choices that a grid's finite differences leave open.

use crate::DiscError;
use crate::limits::PML_ERRORS;

/// The error that a PML aims at, unless it is set. It lies under that of most grids.
const DEFAULT_PML_ERROR: f64 = 1e-3;

/// How the weights of the central stencil are chosen. At order 2 there is no choice.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Stencil {
    /// For the least phase error over all the waves that the medium carries at this frequency. The width, the
    /// cost and the order under refinement are Taylor's.
    #[default]
    Fitted,
    /// Taylor's, which are best only for the longest waves.
    Taylor,
}

/// The order, the stencil and the layers of a [`GridOperator`](crate::GridOperator).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GridScheme {
    pub(crate) order: usize,
    pub(crate) stencil: Stencil,
    pub(crate) pml_error: f64,
}

impl GridScheme {
    /// The fitted stencil of order 2, 4, 6 or 8.
    pub fn new(order: usize) -> Self {
        Self {
            order,
            stencil: Stencil::Fitted,
            pml_error: DEFAULT_PML_ERROR,
        }
    }

    /// Sets the order.
    pub fn order(self, order: usize) -> Self {
        Self { order, ..self }
    }

    /// Sets the stencil's weights.
    pub fn stencil(self, stencil: Stencil) -> Self {
        Self { stencil, ..self }
    }

    /// Sets the relative error, from 1e-6 to 0.1, by which [`Boundary::FittedPml`](crate::Boundary::FittedPml)
    /// chooses its width. The default is 1e-3.
    pub fn pml_error(self, pml_error: f64) -> Self {
        Self { pml_error, ..self }
    }

    pub(crate) fn check(&self) -> Result<(), DiscError> {
        if PML_ERRORS.contains(&self.pml_error) {
            Ok(())
        } else {
            Err(DiscError::PmlError(self.pml_error))
        }
    }
}
