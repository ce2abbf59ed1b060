//! Eigenvectors of a symmetric matrix, by cyclic Jacobi rotations.
//!
//! These vectors are a triangle's unknowns, which checkpoints store and on which the bounds for mass
//! scaling depend. An impedance edge's matrix has a large null space, in which any basis is valid,
//! and another eigensolver would choose another. So this one is kept in place of faer's.

use super::matrix::Matrix;

/// The share of the trace below which an entry is not worth a rotation: under the unit round-off.
const NEGLIGIBLE: f64 = 1e-17;

/// The most passes over the matrix. Convergence is quadratic, so this ends only a matrix with a NaN.
const MOST_PASSES: usize = 30;

/// The orthonormal eigenvectors of `symmetric`, as columns.
pub(crate) fn eigenvectors(symmetric: &Matrix) -> Matrix {
    let size = symmetric.rows().len();
    let negligible = NEGLIGIBLE * (0..size).map(|i| symmetric[(i, i)].abs()).sum::<f64>();
    let mut matrix = symmetric.clone();
    let mut vectors = Matrix::identity(size);

    for _ in 0..MOST_PASSES {
        let mut rotated = false;
        for (p, q) in (0..size).flat_map(|q| (0..q).map(move |p| (p, q))) {
            if matrix[(p, q)].abs() <= negligible {
                continue;
            }

            // The rotation by θ zeroes entry (p, q) if tan 2θ = 2 a_pq/(a_qq - a_pp).
            let tangent = 2.0 * matrix[(p, q)] / (matrix[(q, q)] - matrix[(p, p)]);
            let (sin, cos) = (0.5 * tangent.atan()).sin_cos();
            let rotate = |matrix: &mut Matrix, first: (usize, usize), second: (usize, usize)| {
                let x = matrix[first];
                let y = matrix[second];
                matrix[first] = cos * x - sin * y;
                matrix[second] = sin * x + cos * y;
            };

            (0..size).for_each(|k| rotate(&mut matrix, (p, k), (q, k)));
            (0..size).for_each(|k| rotate(&mut matrix, (k, p), (k, q)));
            (0..size).for_each(|k| rotate(&mut vectors, (k, p), (k, q)));
            matrix[(p, q)] = 0.0;
            matrix[(q, p)] = 0.0;
            rotated = true;
        }
        if !rotated {
            break;
        }
    }
    vectors
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_second_difference_gets_its_known_eigenvalues() {
        let size = 9;
        let matrix = Matrix::from_fn(size, size, |i, j| [2.0, -1.0, 0.0][i.abs_diff(j).min(2)]);
        let diagonal = matrix.in_basis(&eigenvectors(&matrix));
        assert!(diagonal.is_diagonal());

        let mut found: Vec<f64> = (0..size).map(|k| diagonal[(k, k)]).collect();
        found.sort_by(f64::total_cmp);
        for (k, found) in (1..).zip(found) {
            let exact = 2.0 - 2.0 * (std::f64::consts::PI * f64::from(k) / 10.0).cos();
            assert!((found - exact).abs() < 1e-14);
        }
    }
}
