//! How far waves drift out of phase on coarse cells, and what would cure it.

use crate::{GridOperator, Scales, Sipdg};

/// The phase error across the domain, in radians, past which a field is in doubt.
const PHASE_ERROR_LIMIT: f64 = 0.5;

/// Finer cells are tried in steps of this ratio, up to about 2,700 times finer.
const REFINEMENT_STEP: f64 = 1.02;
const REFINEMENT_STEPS: i32 = 400;

/// A discretisation, as far as its phase error goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scheme {
    /// Finite differences of this order.
    Grid(usize),
    /// Finite volumes in the radius, which have order 2 only.
    Radial,
    /// SIPDG of this degree.
    Mesh(usize),
}

/// A phase error that puts a field in doubt.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PhaseError {
    /// The drift across the domain at the coarsest resolution.
    pub radians: f64,
    /// How many times finer cells would cure it.
    pub refinement: f64,
    /// The lowest order or degree that would cure it on the present cells.
    pub higher: Option<usize>,
}

impl Scheme {
    /// The phase error at `omega`, if it is large enough to matter.
    pub fn phase_error(self, scales: &Scales, omega: f64) -> Option<PhaseError> {
        let (own, highest, stride) = match self {
            Self::Grid(order) => (order, 8, 2),
            Self::Radial => (2, 2, 2),
            Self::Mesh(degree) => (degree, Sipdg::MAX_DEGREE, 1),
        };
        let drift = |order: usize, refinement: f64| {
            let points = refinement * scales.points_per_wavelength;
            let error = match self {
                // A higher degree puts more points on the same triangles.
                Self::Mesh(_) => Sipdg::dispersion_error(order, points * order as f64 / own as f64),
                _ => GridOperator::dispersion_error(order, points),
            };
            omega * scales.crossing_time * error
        };
        let cures = |order, refinement| drift(order, refinement) <= PHASE_ERROR_LIMIT;

        (!cures(own, 1.0)).then(|| PhaseError {
            radians: drift(own, 1.0),
            refinement: (1..REFINEMENT_STEPS)
                .map(|step| REFINEMENT_STEP.powi(step))
                .find(|&refinement| cures(own, refinement))
                .unwrap_or(f64::INFINITY),
            higher: (own..=highest)
                .step_by(stride)
                .find(|&order| cures(order, 1.0)),
        })
    }
}
