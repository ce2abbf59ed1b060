//! A small matrix, and its sums and products.

use num_complex::Complex64;

/// The share of the trace below which an entry off the diagonal is round-off from a few products.
const ROUND_OFF: f64 = 1e-14;

/// A small matrix, stored row by row.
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

    pub fn identity(size: usize) -> Self {
        Self::from_fn(size, size, |i, j| f64::from(i == j))
    }

    pub fn rows(&self) -> std::slice::ChunksExact<'_, f64> {
        self.entries.chunks_exact(self.columns)
    }

    /// `diag(factor) self`.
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

    /// `self other`.
    pub fn times(&self, other: &Self) -> Self {
        self.transposed().transposed_times(other)
    }

    /// `selfᵀ other`, over as many rows as both have: in a basis that is ordered by degree, the missing
    /// rows are zero. The reference matrices are block triangular, so zeros are skipped.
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
            .all(|(k, a)| k % (self.columns + 1) == 0 || a.abs() <= ROUND_OFF * trace)
    }
}

impl std::ops::Index<(usize, usize)> for Matrix {
    type Output = f64;

    fn index(&self, (row, column): (usize, usize)) -> &f64 {
        &self.entries[row * self.columns + column]
    }
}

impl std::ops::IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut f64 {
        &mut self.entries[row * self.columns + column]
    }
}
