//! `A = L Lᵀ`, on one thread so that no result depends on the thread count.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SparseColMat;
use faer::sparse::linalg::cholesky::{
    LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::{Conj, MatMut, Par, Side};

use crate::assemble::{lower_triangle, scratch, zeros};
use crate::{DirectError, Entries};

/// A real symmetric matrix that is ordered but not yet factorised.
#[derive(Debug)]
pub struct CholeskyAnalysis {
    lower: SparseColMat<usize, f64>,
    pattern: SymbolicCholesky<usize>,
}

/// The Cholesky factor of a real, symmetric, positive definite matrix.
#[derive(Debug)]
pub struct Cholesky {
    pattern: SymbolicCholesky<usize>,
    values: Vec<f64>,
}

impl CholeskyAnalysis {
    /// Assembles and orders the matrix of `size` rows.
    ///
    /// # Errors
    /// An entry is outside the matrix or not finite, or memory runs out.
    pub fn new(size: usize, entries: &Entries<f64>) -> Result<Self, DirectError> {
        let lower = lower_triangle(size, entries)?;
        let pattern = factorize_symbolic_cholesky(
            lower.symbolic(),
            Side::Lower,
            SymmetricOrdering::Amd,
            Default::default(),
        )
        .map_err(|_| DirectError::OutOfMemory)?;
        Ok(Self { lower, pattern })
    }

    /// The `f64` entries that the factor will have.
    pub fn factor_entries(&self) -> usize {
        self.pattern.len_val()
    }

    /// Computes the factor.
    ///
    /// # Errors
    /// The matrix is not positive definite, or memory runs out.
    pub fn factorise(self) -> Result<Cholesky, DirectError> {
        let Self { lower, pattern } = self;
        let mut values = zeros(pattern.len_val())?;
        let mut scratch =
            scratch(pattern.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default()))?;
        pattern
            .factorize_numeric_llt(
                &mut values,
                lower.as_ref(),
                Side::Lower,
                Default::default(),
                Par::Seq,
                MemStack::new(&mut scratch),
                Default::default(),
            )
            .map_err(|_| DirectError::NotPositiveDefinite)?;
        Ok(Cholesky { pattern, values })
    }
}

impl Cholesky {
    /// Overwrites b with `A⁻¹b`.
    ///
    /// # Panics
    /// If `values` has not one entry for each row.
    pub fn solve(&self, values: &mut [f64]) {
        let size = self.pattern.nrows();
        assert_eq!(values.len(), size, "b needs one entry for each row");

        let mut scratch = MemBuffer::new(self.pattern.solve_in_place_scratch::<f64>(1, Par::Seq));
        LltRef::new(&self.pattern, &self.values).solve_in_place_with_conj(
            Conj::No,
            MatMut::from_column_major_slice_mut(values, size, 1),
            Par::Seq,
            MemStack::new(&mut scratch),
        );
    }
}
