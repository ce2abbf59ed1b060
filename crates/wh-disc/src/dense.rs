//! Small dense matrices, stored row by row.

use num_complex::Complex64;

/// Overwrites `right`, which has `size` rows, with `matrix⁻¹ right`, by elimination with pivoting.
pub(crate) fn solve(matrix: &mut [f64], right: &mut [f64], size: usize) {
    let width = right.len() / size;
    for pivot in 0..size {
        let magnitude = |row: &usize| matrix[row * size + pivot].abs();
        let best = (pivot..size)
            .max_by(|a, b| magnitude(a).total_cmp(&magnitude(b)))
            .unwrap_or(pivot);
        (0..size).for_each(|k| matrix.swap(pivot * size + k, best * size + k));
        (0..width).for_each(|k| right.swap(pivot * width + k, best * width + k));
        for row in (0..size).filter(|&row| row != pivot) {
            let factor = matrix[row * size + pivot] / matrix[pivot * size + pivot];
            (pivot..size).for_each(|k| matrix[row * size + k] -= factor * matrix[pivot * size + k]);
            (0..width).for_each(|k| right[row * width + k] -= factor * right[pivot * width + k]);
        }
    }
    for (row, values) in right.chunks_mut(width).enumerate() {
        values
            .iter_mut()
            .for_each(|value| *value /= matrix[row * size + row]);
    }
}

/// A small matrix.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Matrix {
    columns: usize,
    entries: Vec<f64>,
}

impl Matrix {
    pub fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut entries = Vec::with_capacity(rows * columns);
        (0..rows).for_each(|i| entries.extend((0..columns).map(|j| entry(i, j))));
        Self { columns, entries }
    }

    pub fn scalar(size: usize, value: f64) -> Self {
        Self::from_fn(size, size, |i, j| if i == j { value } else { 0.0 })
    }

    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.entries.chunks_exact(self.columns)
    }

    pub fn scaled_rows(&self, factor: impl Fn(usize) -> f64) -> Self {
        Self::from_fn(self.rows().len(), self.columns, |i, j| {
            factor(i) * self[(i, j)]
        })
    }

    /// `self + factor · other`.
    pub fn plus(mut self, factor: f64, other: &Self) -> Self {
        self.entries
            .iter_mut()
            .zip(&other.entries)
            .for_each(|(a, b)| *a += factor * b);
        self
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.columns, self.rows().len(), |i, j| self[(j, i)])
    }

    pub fn times(&self, other: &Self) -> Self {
        self.transposed().transposed_times(other)
    }

    /// `selfᵀ other`, over as many rows as both have.
    pub fn transposed_times(&self, other: &Self) -> Self {
        let mut entries = vec![0.0; self.columns * other.columns];
        for (left, right) in self.rows().zip(other.rows()) {
            for (out, factor) in entries
                .chunks_exact_mut(other.columns)
                .zip(left)
                .filter(|(_, factor)| **factor != 0.0)
            {
                out.iter_mut()
                    .zip(right)
                    .for_each(|(out, x)| *out += factor * x);
            }
        }
        Self {
            columns: other.columns,
            entries,
        }
    }

    /// `basisᵀ self basis`.
    pub fn in_basis(&self, basis: &Self) -> Self {
        basis.transposed_times(&self.times(basis))
    }

    /// `self x`.
    pub fn apply<V: Copy + std::iter::Sum + std::ops::Mul<f64, Output = V>>(
        &self,
        x: &[V],
    ) -> Vec<V> {
        self.rows()
            .map(|row| row.iter().zip(x).map(|(&a, &x)| x * a).sum())
            .collect()
    }

    /// `selfᵀ x`.
    pub fn apply_transposed(&self, x: &[Complex64]) -> Vec<Complex64> {
        (0..self.columns)
            .map(|j| self.rows().zip(x).map(|(row, x)| x * row[j]).sum())
            .collect()
    }

    /// Whether the entries off the diagonal are only rounding.
    pub fn is_diagonal(&self) -> bool {
        let trace: f64 = (0..self.columns).map(|i| self[(i, i)].abs()).sum();
        self.entries
            .iter()
            .enumerate()
            .all(|(k, a)| k % (self.columns + 1) == 0 || a.abs() <= 1e-14 * trace)
    }

    /// A triangular Q with `Qᵀ self Q = I`, for a symmetric positive definite matrix: Gram–Schmidt.
    pub fn orthonormal_basis(&self) -> Self {
        let size = self.columns;
        let mut rest = self.clone();
        let mut basis = Self::scalar(size, 1.0);
        for pivot in 0..size {
            for row in pivot + 1..size {
                let factor = rest[(row, pivot)] / rest[(pivot, pivot)];
                for matrix in [&mut rest, &mut basis] {
                    (0..size).for_each(|k| {
                        matrix.entries[row * size + k] -= factor * matrix.entries[pivot * size + k]
                    });
                }
            }
        }
        basis.scaled_rows(|i| rest[(i, i)].powf(-0.5)).transposed()
    }

    /// The orthonormal eigenvectors of a symmetric matrix, as columns, by Jacobi's rotations.
    pub fn eigenvectors(&self) -> Self {
        let size = self.columns;
        let mut matrix = self.clone();
        let mut vectors = Self::scalar(size, 1.0);
        let negligible = 1e-17 * (0..size).map(|i| self[(i, i)].abs()).sum::<f64>();
        for _ in 0..30 {
            let mut rotated = false;
            for (p, q) in (0..size).flat_map(|q| (0..q).map(move |p| (p, q))) {
                if matrix[(p, q)].abs() <= negligible {
                    continue;
                }
                let (sin, cos) = (0.5
                    * (2.0 * matrix[(p, q)] / (matrix[(q, q)] - matrix[(p, p)])).atan())
                .sin_cos();
                let rotate = |entries: &mut [f64], a: usize, b: usize| {
                    (entries[a], entries[b]) = (
                        cos * entries[a] - sin * entries[b],
                        sin * entries[a] + cos * entries[b],
                    );
                };
                (0..size).for_each(|k| rotate(&mut matrix.entries, p * size + k, q * size + k));
                (0..size).for_each(|k| rotate(&mut matrix.entries, k * size + p, k * size + q));
                (0..size).for_each(|k| rotate(&mut vectors.entries, k * size + p, k * size + q));
                (
                    matrix.entries[p * size + q],
                    matrix.entries[q * size + p],
                    rotated,
                ) = (0.0, 0.0, true);
            }
            if !rotated {
                break;
            }
        }
        vectors
    }
}

impl std::ops::Index<(usize, usize)> for Matrix {
    type Output = f64;

    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.entries[row * self.columns + column]
    }
}
