//! How far waves drift out of phase on coarse cells, and what would cure it.

use std::f64::consts::TAU;

use crate::fd::Central;
use crate::{GridOperator, GridScheme, Scales, Sipdg, Stencil};

/// The phase error across the domain, in radians, past which a field is in doubt. It is taken as if all the medium were
/// as slow as its slowest part, which can overstate it many times.
const PHASE_ERROR_LIMIT: f64 = 0.5;

/// The same for a fitted stencil, whose error is about level over all speeds, and so is not overstated.
const FITTED_PHASE_ERROR_LIMIT: f64 = 0.1;

/// Waves in a fitted stencil's band whose errors are averaged.
const WAVES_IN_A_BAND: u32 = 16;

/// Finer cells are tried in steps of this ratio, up to about 2,700 times finer.
const REFINEMENT_STEP: f64 = 1.02;
const REFINEMENT_STEPS: i32 = 400;

/// A discretisation, as far as its phase error goes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scheme {
    /// Finite differences.
    Grid(GridScheme),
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
            Self::Grid(scheme) => (scheme.order, 8, 2),
            Self::Radial => (2, 2, 2),
            Self::Mesh(degree) => (degree, Sipdg::MAX_DEGREE, 1),
        };
        let is_fitted = |order| {
            order > 2 && matches!(self, Self::Grid(scheme) if scheme.stencil == Stencil::Fitted)
        };
        let drift = |order: usize, refinement: f64| {
            let points = refinement * scales.points_per_wavelength;
            let error = match self {
                // A higher degree puts more points on the same triangles.
                Self::Mesh(_) => Sipdg::dispersion_error(order, points * order as f64 / own as f64),
                _ if is_fitted(order) => fitted_error(order, TAU / points),
                _ => GridOperator::dispersion_error(order, points),
            };
            omega * scales.crossing_time * error
        };
        let cures = |order, refinement| {
            drift(order, refinement)
                <= if is_fitted(order) {
                    FITTED_PHASE_ERROR_LIMIT
                } else {
                    PHASE_ERROR_LIMIT
                }
        };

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

/// The mean relative error in the wavenumber over the upper half of a fitted stencil's `band`, in radians a cell.
fn fitted_error(order: usize, band: f64) -> f64 {
    let stencil = Central::fitted(order / 2, band);
    let count = f64::from(WAVES_IN_A_BAND);
    let phases = (1..=WAVES_IN_A_BAND).map(|k| 0.5 * band * (1.0 + f64::from(k) / count));
    let errors = phases.map(|theta| stencil.dispersion_error(theta));
    // Past the widest band that is fitted, the error is not level, and that of the slowest wave stands out.
    (errors.sum::<f64>() / count).max(0.5 * stencil.dispersion_error(band))
}
