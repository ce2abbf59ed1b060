//! The matrices of one element.

use std::sync::Arc;

use super::basis::Basis;
use crate::dense::{FactorError, solve_positive_definite};
use crate::polynomial::legendre_series;
use crate::sampled_medium::SampledMedium;

/// The outward normals at an element's left and right edges.
pub(super) const NORMALS: [f64; 2] = [-1.0, 1.0];

/// Matrices on `[-1, 1]`, stored column by column, for a, m and η relative to an element's scales.
/// Elements in which the medium is constant share them, which keeps a product in the cache.
#[derive(Debug)]
pub(super) struct Matrices {
    pub mass: Vec<f64>,
    pub stiffness: Vec<f64>,
    /// `-M⁻¹K`.
    pub force: Vec<f64>,
    /// `-M⁻¹C`, unless that is `-I`.
    pub drag: Option<Vec<f64>>,
    /// For each edge, `K⁻¹ n P'` with a zero mean, and `M⁻¹ n P`.
    pub wave_lifts: Vec<f64>,
    pub velocity_lifts: Vec<f64>,
}

impl Matrices {
    /// The matrices for a constant medium.
    pub fn uniform(basis: &Basis) -> Result<Self, FactorError> {
        Self::new(
            basis.mass(|_| 1.0),
            basis.stiffness(|_| 1.0),
            None,
            basis.size,
        )
    }

    fn new(
        mass: Vec<f64>,
        stiffness: Vec<f64>,
        damping: Option<Vec<f64>>,
        size: usize,
    ) -> Result<Self, FactorError> {
        let negated = |matrix: &[f64]| matrix.iter().map(|entry| -entry).collect::<Vec<_>>();
        let (values, slopes): (Vec<f64>, Vec<f64>) = NORMALS
            .iter()
            .flat_map(|&n| {
                legendre_series(n)
                    .take(size)
                    .map(move |(value, slope)| (n * value, n * slope))
            })
            .unzip();

        // K's first row is empty, and takes the equation for the mean.
        let mut pinned = stiffness.clone();
        pinned[0] = 1.0;

        let solve =
            |matrix: &[f64], columns: &[f64]| solve_positive_definite(matrix, columns, size);
        Ok(Self {
            force: solve(&mass, &negated(&stiffness))?,
            drag: damping
                .map(|damping| solve(&mass, &negated(&damping)))
                .transpose()?,
            wave_lifts: solve(&pinned, &slopes)?,
            velocity_lifts: solve(&mass, &values)?,
            mass,
            stiffness,
        })
    }
}

/// An element of width h, as factors on its matrices. `a₀` and `m₀` are the medium at its first node.
#[derive(Debug, Clone)]
pub(super) struct Element {
    pub matrices: Arc<Matrices>,
    /// `2/(m₀h)`.
    pub inverse_mass: f64,
    /// `2a₀/h`.
    pub stiffness: f64,
    /// The largest η.
    pub damping: f64,
    /// `a/a₀` at each edge.
    pub edge_stiffness: [f64; 2],
}

impl Element {
    /// The element whose samples of `medium`, from `first` on, are its Gauss nodes and then its edges.
    pub fn new(
        basis: &Basis,
        uniform: &Arc<Matrices>,
        medium: &SampledMedium,
        first: usize,
        width: f64,
    ) -> Result<Self, FactorError> {
        let nodes = basis.nodes.len();
        let a = |q: usize| medium.stiffness(first + q) / medium.stiffness(first);
        let m = |q: usize| medium.mass(first + q) / medium.mass(first);
        let eta = |q: usize| medium.damping.at(first + q);

        let damping = (0..nodes).map(eta).fold(0.0, f64::max);
        let drag = (0..nodes)
            .any(|q| eta(q) != damping)
            .then(|| basis.mass(|q| m(q) * eta(q) / damping));
        let matrices = if drag.is_none() && (0..nodes).all(|q| a(q) == 1.0 && m(q) == 1.0) {
            uniform.clone()
        } else {
            Arc::new(Matrices::new(
                basis.mass(m),
                basis.stiffness(a),
                drag,
                basis.size,
            )?)
        };

        Ok(Self {
            matrices,
            inverse_mass: 2.0 / (medium.mass(first) * width),
            stiffness: 2.0 * medium.stiffness(first) / width,
            damping,
            edge_stiffness: [a(nodes), a(nodes + 1)],
        })
    }

    /// Whether no factor has overflowed or vanished.
    pub fn is_in_range(&self) -> bool {
        let [left, right] = self.edge_stiffness;
        let matrices = &self.matrices;
        [self.inverse_mass * self.stiffness, left, right]
            .iter()
            .all(|factor| factor.is_normal())
            && self.damping.is_finite()
            && matrices
                .force
                .iter()
                .chain(&matrices.wave_lifts)
                .all(|entry| entry.is_finite())
    }
}
