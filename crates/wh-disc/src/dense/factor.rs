//! LU and Cholesky factorisations, by faer. Each runs on one thread, so threads change no result.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_unit_lower_triangular_in_place,
    solve_upper_triangular_in_place,
};
use faer::{Mat, MatMut, Par};

use super::matrix::Matrix;
use crate::DiscError;

/// Why a matrix has no factors.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FactorError {
    /// An entry is infinite or NaN.
    NotFinite,
    /// A pivot of LU is zero to working precision.
    Singular,
    /// A pivot of Cholesky is negative, or zero to working precision.
    NotPositiveDefinite,
}

impl FactorError {
    /// What this means for the element whose centre is at `position`.
    pub fn in_element(self, position: &[f64]) -> DiscError {
        match self {
            Self::NotFinite => DiscError::Overflow,
            Self::Singular | Self::NotPositiveDefinite => DiscError::SingularElement {
                position: position.to_vec(),
            },
        }
    }
}

/// `matrix⁻¹ right`, by LU with partial pivoting.
pub(crate) fn solve(matrix: &Matrix, right: &Matrix) -> Result<Matrix, FactorError> {
    let size = matrix.rows().len();
    let mut factors = finite(size, |i, j| matrix[(i, j)])?;
    let mut rows = vec![0usize; size];
    let scratch = lu_in_place_scratch::<usize, f64>(size, size, Par::Seq, Default::default());
    lu_in_place(
        factors.as_mut(),
        &mut rows,
        &mut vec![0; size],
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    );

    for k in 0..size {
        let eliminated = (0..k).map(|j| (factors[(k, j)] * factors[(j, k)]).abs());
        if !is_significant(factors[(k, k)].abs(), eliminated.sum(), size) {
            return Err(FactorError::Singular);
        }
    }

    let width = right.rows().next().map_or(0, <[f64]>::len);
    let mut solution = Mat::from_fn(size, width, |i, j| right[(rows[i], j)]);
    solve_unit_lower_triangular_in_place(factors.as_ref(), solution.as_mut(), Par::Seq);
    solve_upper_triangular_in_place(factors.as_ref(), solution.as_mut(), Par::Seq);
    Ok(Matrix::from_fn(size, width, |i, j| solution[(i, j)]))
}

/// `matrix⁻¹ columns`, for a symmetric positive definite matrix. All three go column by column.
pub(crate) fn solve_positive_definite(
    matrix: &[f64],
    columns: &[f64],
    size: usize,
) -> Result<Vec<f64>, FactorError> {
    let lower = cholesky(size, |i, j| matrix[j * size + i])?;

    let mut solution = columns.to_vec();
    let mut view = MatMut::from_column_major_slice_mut(&mut solution, size, columns.len() / size);
    solve_lower_triangular_in_place(lower.as_ref(), view.as_mut(), Par::Seq);
    solve_upper_triangular_in_place(lower.transpose(), view, Par::Seq);
    Ok(solution)
}

/// The upper triangular `Q = L⁻ᵀ` for `gram = LLᵀ`, so that `Qᵀ gram Q = I`, as Gram–Schmidt gives.
pub(crate) fn orthonormal_basis(gram: &Matrix) -> Result<Matrix, FactorError> {
    let size = gram.rows().len();
    let lower = cholesky(size, |i, j| gram[(i, j)])?;

    let mut inverse = Mat::identity(size, size);
    solve_lower_triangular_in_place(lower.as_ref(), inverse.as_mut(), Par::Seq);
    Ok(Matrix::from_fn(size, size, |i, j| inverse[(j, i)]))
}

/// A bound on the eigenvalues of a positive semi-definite matrix, by bisection from Gershgorin's.
pub(crate) fn eigenvalue_bound(symmetric: &Matrix) -> f64 {
    /// They leave a few thousandths of the first bound.
    const BISECTIONS: usize = 8;

    let sums = symmetric
        .rows()
        .map(|row| row.iter().map(|x| x.abs()).sum());
    let mut high = sums.fold(0.0, f64::max);
    let mut low = 0.0;
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (low + high);
        let shifted = |i, j| f64::from(i == j) * middle - symmetric[(i, j)];
        match cholesky(symmetric.rows().len(), shifted) {
            Ok(_) => high = middle,
            Err(_) => low = middle,
        }
    }
    high
}

/// A matrix whose lower triangle is the L of `LLᵀ`.
fn cholesky(size: usize, entry: impl Fn(usize, usize) -> f64) -> Result<Mat<f64>, FactorError> {
    let mut lower = finite(size, &entry)?;
    let scratch = cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default());
    cholesky_in_place(
        lower.as_mut(),
        Default::default(),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .map_err(|_| FactorError::NotPositiveDefinite)?;

    if (0..size).all(|k| is_significant(lower[(k, k)].powi(2), entry(k, k), size)) {
        Ok(lower)
    } else {
        Err(FactorError::NotPositiveDefinite)
    }
}

/// The square matrix with these entries, if they are all finite.
fn finite(size: usize, entry: impl Fn(usize, usize) -> f64) -> Result<Mat<f64>, FactorError> {
    if (0..size).all(|i| (0..size).all(|j| entry(i, j).is_finite())) {
        Ok(Mat::from_fn(size, size, entry))
    } else {
        Err(FactorError::NotFinite)
    }
}

/// Whether `pivot` is above the round-off in a sum of `count` terms whose sizes add up to `terms`.
/// Both scale with their row and column, so a matrix that is only badly scaled passes.
fn is_significant(pivot: f64, terms: f64, count: usize) -> bool {
    pivot > count as f64 * f64::EPSILON * terms
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matrix<const N: usize>(rows: [[f64; N]; N]) -> Matrix {
        Matrix::from_fn(N, N, |i, j| rows[i][j])
    }

    fn hilbert(size: usize) -> Matrix {
        Matrix::from_fn(size, size, |i, j| 1.0 / (i + j + 1) as f64)
    }

    fn distance(a: &Matrix, b: &Matrix) -> f64 {
        let difference = a.clone().plus(-1.0, b);
        difference.rows().flatten().map(|entry| entry.abs()).sum()
    }

    #[test]
    fn lu_pivots_and_takes_badly_scaled_rows() {
        let a = matrix([[0.0, 2e-30, 1e-30], [1.0, 1.0, 0.0], [3e30, 0.0, 1e30]]);
        let exact = Matrix::from_fn(3, 2, |i, j| (1 + i + 3 * j) as f64);
        assert!(distance(&solve(&a, &a.times(&exact)).unwrap(), &exact) < 1e-13);
    }

    #[test]
    fn cholesky_gives_the_known_inverse_of_hilberts_matrix() {
        let entries: Vec<f64> = hilbert(3).rows().flatten().copied().collect();
        let found = solve_positive_definite(&entries, &[1.0, 0.0, 0.0, 0.0, 0.0, 1.0], 3).unwrap();
        let exact = [9.0, -36.0, 30.0, 30.0, -180.0, 180.0];
        assert!((0..6).all(|k| (found[k] - exact[k]).abs() < 1e-10));
    }

    #[test]
    fn orthonormalised_monomials_are_legendres_polynomials() {
        let root3 = 3f64.sqrt();
        let root5 = 5f64.sqrt();
        let on_unit_interval = matrix([
            [1.0, -root3, root5],
            [0.0, 2.0 * root3, -6.0 * root5],
            [0.0, 0.0, 6.0 * root5],
        ]);
        assert!(distance(&orthonormal_basis(&hilbert(3)).unwrap(), &on_unit_interval) < 1e-11);
    }

    #[test]
    fn singular_matrices_are_refused() {
        let exactly = matrix([[1.0, 2.0, 0.0], [2.0, 4.0, 0.0], [0.0, 0.0, 1.0]]);
        let to_round_off = matrix([[0.1, 0.2, 0.3], [0.4, 0.5, 0.6], [0.7, 0.8, 0.9]]);
        for singular in [exactly, to_round_off, matrix([[0.0; 3]; 3])] {
            assert_eq!(
                solve(&singular, &Matrix::identity(3)),
                Err(FactorError::Singular)
            );
        }
    }

    #[test]
    fn indefinite_and_semi_definite_matrices_are_refused() {
        for corner in [-1.0, 1.0, 1.0 + f64::EPSILON] {
            let found = orthonormal_basis(&matrix([[1.0, 1.0], [1.0, corner]]));
            assert_eq!(found, Err(FactorError::NotPositiveDefinite));
        }
    }

    #[test]
    fn entries_that_are_not_finite_are_refused() {
        for bad in [f64::NAN, f64::INFINITY] {
            let a = matrix([[1.0, 0.0], [0.0, bad]]);
            assert_eq!(solve(&a, &a), Err(FactorError::NotFinite));
            assert_eq!(orthonormal_basis(&a), Err(FactorError::NotFinite));
        }
    }
}
