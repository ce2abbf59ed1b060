//! `L B Lᵀ` for a complex symmetric matrix, on one thread so that no result depends on the thread count.
//!
//! faer's symmetric factorisations are Hermitian. So `(P + iQ) x = b` is conjugated, and factorised as the
//! real symmetric `[[P, -Q], [-Q, -P]]`, with the two parts of each unknown side by side.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::SparseColMat;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, IntranodeLbltRef, SymbolicCholesky, SymmetricOrdering,
    factorize_symbolic_cholesky,
};
use faer::{Conj, MatMut, Par, Side};
use num_complex::Complex64;

use crate::assemble::{lower_triangle, scratch, zeros};
use crate::{DirectError, Entries};

/// The largest relative residual of a factor that is of use. Each step of refinement gains as much again.
const LARGEST_RESIDUAL: f64 = 1e-3;

/// A complex symmetric matrix that is ordered but not yet factorised.
#[derive(Debug)]
pub struct LbltAnalysis {
    row_factors: Vec<Complex64>,
    lower: SparseColMat<usize, f64>,
    pattern: SymbolicCholesky<usize>,
}

/// The Bunch–Kaufman factors of a complex symmetric matrix.
///
/// Pivots are sought only within blocks of columns, so a solution may need iterative refinement.
#[derive(Debug)]
pub struct Lblt {
    row_factors: Vec<Complex64>,
    pattern: SymbolicCholesky<usize>,
    values: Vec<f64>,
    /// Of B, whose blocks have one or two rows.
    subdiagonal: Vec<f64>,
    /// The order of the pivots, and its inverse.
    pivots: [Vec<usize>; 2],
}

impl LbltAnalysis {
    /// Assembles and orders the matrix A for which `diag(row_factors) A` is symmetric. For a matrix that
    /// is symmetric as it stands, each factor is one.
    ///
    /// # Errors
    /// An entry is outside the matrix or not finite, or memory runs out.
    pub fn new(
        row_factors: Vec<Complex64>,
        entries: &Entries<Complex64>,
    ) -> Result<Self, DirectError> {
        // Zeros are kept, so that the ordering keeps the two parts of an unknown together.
        let real_form = |add: &mut dyn FnMut(usize, usize, f64)| {
            entries(&mut |row, column, value| {
                let Complex64 { re, im } = value * row_factors.get(row).unwrap_or(&Complex64::ONE);
                for (i, j, part) in [(0, 0, re), (1, 0, -im), (0, 1, -im), (1, 1, -re)] {
                    add(2 * row + i, 2 * column + j, part);
                }
            });
        };
        let lower =
            lower_triangle(2 * row_factors.len(), &real_form).map_err(|error| match error {
                DirectError::Entry { row, column } => DirectError::Entry {
                    row: row / 2,
                    column: column / 2,
                },
                other => other,
            })?;

        // Only the supernodal factorisation pivots.
        let parameters = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        let pattern = factorize_symbolic_cholesky(
            lower.symbolic(),
            Side::Lower,
            SymmetricOrdering::Amd,
            parameters,
        )
        .map_err(|_| DirectError::OutOfMemory)?;
        Ok(Self {
            row_factors,
            lower,
            pattern,
        })
    }

    /// The `f64` entries that the factor will have.
    pub fn factor_entries(&self) -> usize {
        self.pattern.len_val()
    }

    /// Computes the factors, and tries them on one right-hand side.
    ///
    /// # Errors
    /// That trial leaves a relative residual over 1e-3, or memory runs out.
    pub fn factorise(self) -> Result<Lblt, DirectError> {
        let size = self.pattern.nrows();
        let mut factors = Lblt {
            values: zeros(self.pattern.len_val())?,
            subdiagonal: vec![0.0; size],
            pivots: [vec![0; size], vec![0; size]],
            row_factors: self.row_factors,
            pattern: self.pattern,
        };

        let pattern = &factors.pattern;
        let [forward, inverse] = &mut factors.pivots;
        let mut scratch = scratch(
            pattern.factorize_numeric_intranode_lblt_scratch::<f64>(Par::Seq, Default::default()),
        )?;
        pattern.factorize_numeric_intranode_lblt(
            &mut factors.values,
            &mut factors.subdiagonal,
            forward,
            inverse,
            self.lower.as_ref(),
            Side::Lower,
            Par::Seq,
            MemStack::new(&mut scratch),
            Default::default(),
        );

        if factors.trial_residual(&self.lower) < LARGEST_RESIDUAL {
            Ok(factors)
        } else {
            Err(DirectError::Singular)
        }
    }
}

impl Lblt {
    /// Overwrites b with `A⁻¹b`.
    ///
    /// # Panics
    /// If `values` has not one entry for each row.
    pub fn solve(&self, values: &mut [Complex64]) {
        let size = self.row_factors.len();
        assert_eq!(values.len(), size, "b needs one entry for each row");

        for (value, factor) in values.iter_mut().zip(&self.row_factors) {
            *value = (*value * factor).conj();
        }
        self.solve_real_form(bytemuck::cast_slice_mut(values));
    }

    fn solve_real_form(&self, parts: &mut [f64]) {
        let size = parts.len();
        let [forward, inverse] = &self.pivots;
        let pivots = PermRef::new_checked(forward, inverse, size);
        let mut scratch = MemBuffer::new(self.pattern.solve_in_place_scratch::<f64>(1, Par::Seq));
        IntranodeLbltRef::new(&self.pattern, &self.values, &self.subdiagonal, pivots)
            .solve_in_place_with_conj(
                Conj::No,
                MatMut::from_column_major_slice_mut(parts, size, 1),
                Par::Seq,
                MemStack::new(&mut scratch),
            );
    }

    /// The relative residual for a right-hand side with no pattern. `lower` holds the real form.
    fn trial_residual(&self, lower: &SparseColMat<usize, f64>) -> f64 {
        let right_side: Vec<f64> = (0..lower.nrows())
            .map(|i| (i as f64).powi(2).cos())
            .collect();
        let mut solution = right_side.clone();
        self.solve_real_form(&mut solution);

        let mut residual = right_side.clone();
        for entry in lower.triplet_iter() {
            residual[entry.row] -= entry.val * solution[entry.col];
            if entry.row != entry.col {
                residual[entry.col] -= entry.val * solution[entry.row];
            }
        }
        let norm = |vector: &[f64]| vector.iter().map(|x| x * x).sum::<f64>().sqrt();
        norm(&residual) / norm(&right_side).max(f64::MIN_POSITIVE)
    }
}
