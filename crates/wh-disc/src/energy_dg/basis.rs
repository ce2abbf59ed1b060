//! An element's Legendre basis at its quadrature nodes.

use crate::polynomial::{gauss_legendre, legendre_series};

/// Gauss nodes beyond the basis's size, which keep the quadrature error of a varying medium below the
/// method's own.
const SPARE_NODES: usize = 3;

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
        let (nodes, weights): (Vec<f64>, Vec<f64>) =
            gauss_legendre(size + SPARE_NODES).into_iter().unzip();
        let (values, slopes) = nodes
            .iter()
            .flat_map(|&xi| legendre_series(xi).take(size))
            .unzip();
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
