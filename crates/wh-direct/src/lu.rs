//! `P A Q = L U`, with partial pivoting.

use faer::MatMut;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::LuError;
use num_complex::Complex64;

use crate::assemble::assemble;
use crate::{DirectError, Entries};

/// The LU factors of a complex matrix.
///
/// They leave room for any pivoting, which takes about ten times the memory of an [`Lblt`](crate::Lblt).
#[derive(Debug)]
pub struct Lu {
    size: usize,
    factors: faer::sparse::linalg::solvers::Lu<usize, Complex64>,
}

impl Lu {
    /// Factorises the matrix of `size` rows.
    ///
    /// # Errors
    /// An entry is outside the matrix or not finite, the pattern of the entries is singular, or memory
    /// runs out. A matrix that is singular only by its values gives solutions that are not finite.
    pub fn new(size: usize, entries: &Entries<Complex64>) -> Result<Self, DirectError> {
        match assemble(size, entries)?.sp_lu() {
            Ok(factors) => Ok(Self { size, factors }),
            Err(LuError::SymbolicSingular { .. }) => Err(DirectError::Singular),
            Err(LuError::Generic(_)) => Err(DirectError::OutOfMemory),
        }
    }

    /// Overwrites b with `A⁻¹b`.
    ///
    /// # Panics
    /// If `values` has not one entry for each row.
    pub fn solve(&self, values: &mut [Complex64]) {
        assert_eq!(values.len(), self.size, "b needs one entry for each row");
        self.factors
            .solve_in_place(MatMut::from_column_major_slice_mut(values, self.size, 1));
    }
}
