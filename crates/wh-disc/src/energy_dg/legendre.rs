//! Legendre polynomials on `[-1, 1]`, and Gauss quadrature.

use std::f64::consts::PI;

/// The pairs `(Pₖ(ξ), Pₖ'(ξ))` for `k = 0, 1, …`.
pub(super) fn legendre(xi: f64) -> impl Iterator<Item = (f64, f64)> {
    let (mut k, mut previous, mut value, mut slope) = (0.0, 0.0, 1.0, 0.0);
    std::iter::repeat_with(move || {
        let pair = (value, slope);
        slope = (k + 1.0) * value + xi * slope;
        (previous, value) = (
            value,
            ((2.0 * k + 1.0) * xi * value - k * previous) / (k + 1.0),
        );
        k += 1.0;
        pair
    })
}

/// The first `size` polynomials at the nodes of a Gauss rule.
#[derive(Debug, Clone)]
pub(super) struct Basis {
    pub size: usize,
    pub nodes: Vec<f64>,
    weights: Vec<f64>,
    /// The polynomials and their slopes, node by node.
    values: Vec<f64>,
    slopes: Vec<f64>,
}

impl Basis {
    pub fn new(size: usize) -> Self {
        // The spare nodes keep the quadrature error of a varying medium below the method's own.
        let count = size + 3;
        let top = |xi| legendre(xi).nth(count).unwrap_or_default();
        let root = |k: usize| {
            let guess = -(PI * (k as f64 + 0.75) / (count as f64 + 0.5)).cos();
            (0..8).fold(guess, |xi, _| {
                let (value, slope) = top(xi);
                xi - value / slope
            })
        };
        let nodes: Vec<f64> = (0..count).map(root).collect();
        let weights = nodes
            .iter()
            .map(|&xi| 2.0 / ((1.0 - xi * xi) * top(xi).1.powi(2)))
            .collect();
        let (values, slopes) = nodes.iter().flat_map(|&xi| legendre(xi).take(size)).unzip();
        Self {
            size,
            nodes,
            weights,
            values,
            slopes,
        }
    }

    /// `∫ f Pₖ dξ`, for f given at each node.
    pub fn moment<T>(&self, k: usize, f: &[T]) -> T
    where
        T: Copy + std::ops::Mul<f64, Output = T> + std::iter::Sum,
    {
        (0..f.len())
            .map(|q| f[q] * (self.weights[q] * self.values[q * self.size + k]))
            .sum()
    }

    /// The matrix `∫ f Pᵢ Pⱼ dξ`.
    pub fn mass(&self, f: impl Fn(usize) -> f64) -> Vec<f64> {
        self.gram(&self.values, f)
    }

    /// The matrix `∫ f Pᵢ' Pⱼ' dξ`.
    pub fn stiffness(&self, f: impl Fn(usize) -> f64) -> Vec<f64> {
        self.gram(&self.slopes, f)
    }

    fn gram(&self, table: &[f64], f: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut matrix = vec![0.0; self.size * self.size];
        for (q, at_node) in table.chunks(self.size).enumerate() {
            let weight = self.weights[q] * f(q);
            for (row, left) in matrix.chunks_mut(self.size).zip(at_node) {
                row.iter_mut()
                    .zip(at_node)
                    .for_each(|(entry, right)| *entry += weight * left * right);
            }
        }
        matrix
    }
}
