//! faer's sparse Cholesky factorisation, on one thread so that no result depends on the thread count.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::{
    LltRef, SymbolicCholesky, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Conj, MatMut, Par, Side};

use crate::TimeError;

/// The lower triangle of a symmetric matrix.
pub(crate) type Lower = SparseColMat<usize, f64>;

/// `entries` calls its argument with each `(row, column, value)` of both triangles.
pub(crate) fn assemble(
    size: usize,
    entries: impl FnOnce(&mut dyn FnMut(usize, usize, f64)),
) -> Result<Lower, TimeError> {
    let mut triplets = Vec::new();
    entries(&mut |row, column, value| {
        if row >= column {
            triplets.push(Triplet::new(row, column, value));
        }
    });
    Lower::try_new_from_triplets(size, size, &triplets).map_err(|_| TimeError::Factorisation)
}

/// The ordering and the shape of the factor.
#[derive(Debug)]
pub(crate) struct Pattern(SymbolicCholesky<usize>);

impl Pattern {
    pub fn of(matrix: &Lower) -> Result<Self, TimeError> {
        factorize_symbolic_cholesky(
            matrix.symbolic(),
            Side::Lower,
            SymmetricOrdering::Amd,
            Default::default(),
        )
        .map(Self)
        .map_err(|_| TimeError::Factorisation)
    }

    pub fn entries(&self) -> usize {
        self.0.len_val()
    }

    pub fn factorise(&self, matrix: &Lower) -> Result<Vec<f64>, TimeError> {
        let mut factor = Vec::new();
        factor
            .try_reserve_exact(self.entries())
            .map_err(|_| TimeError::Factorisation)?;
        factor.resize(self.entries(), 0.0);
        let needed = self
            .0
            .factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default());
        let mut scratch = MemBuffer::try_new(needed).map_err(|_| TimeError::Factorisation)?;
        let stack = MemStack::new(&mut scratch);
        self.0
            .factorize_numeric_llt(
                &mut factor,
                matrix.as_ref(),
                Side::Lower,
                Default::default(),
                Par::Seq,
                stack,
                Default::default(),
            )
            .map_err(|_| TimeError::Factorisation)?;
        Ok(factor)
    }

    pub fn substitute(&self, factor: &[f64], right: &mut [f64]) {
        let size = right.len();
        let mut scratch = MemBuffer::new(self.0.solve_in_place_scratch::<f64>(1, Par::Seq));
        let right = MatMut::from_column_major_slice_mut(right, size, 1);
        LltRef::new(&self.0, factor).solve_in_place_with_conj(
            Conj::No,
            right,
            Par::Seq,
            MemStack::new(&mut scratch),
        );
    }
}
