use wh_time::{Period, Stepper};

use crate::FilterError;

/// With fewer steps a period `tan θ` is not positive.
const FEWEST_STEPS_FOR_A_PEAK: usize = 5;

/// Dividing by a smaller cosine would cost the modified quadrature half its digits.
const LEAST_COSINE: f64 = 1e-8;

/// How the filter's integral becomes a sum.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Quadrature {
    /// The trapezoid rule.
    #[default]
    Trapezoid,
    /// The trapezoid rule times `cos(ωtₙ)/cos(ω̄tₙ)`, for a stepper with the paper's modified forcing.
    /// The fixed point is exact, but at a few steps a period the filter can exceed 1 and diverge.
    Modified,
}

/// The real filter `(2/(PT)) ∫ (cos ωt - ¼) z(t) dt` over P periods. The default is the paper's.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Filter {
    periods: usize,
    quadrature: Quadrature,
    peak_at_omega: bool,
}

impl Default for Filter {
    fn default() -> Self {
        Self {
            periods: 1,
            quadrature: Quadrature::Trapezoid,
            peak_at_omega: false,
        }
    }
}

impl Filter {
    /// Filters over this many periods, at least one.
    pub fn periods(self, periods: usize) -> Self {
        Self {
            periods: periods.max(1),
            ..self
        }
    }

    /// Sets the quadrature.
    pub fn quadrature(self, quadrature: Quadrature) -> Self {
        Self { quadrature, ..self }
    }

    /// Replaces ¼ by `α/2`, `α = tan(θ/2)/tan θ`, which keeps the discrete filter's peak at ω however
    /// few the steps.
    pub fn peak_at_omega(self) -> Self {
        Self {
            peak_at_omega: true,
            ..self
        }
    }

    pub(crate) fn period_count(&self) -> usize {
        self.periods
    }

    /// The constant that is subtracted from the cosine.
    pub(crate) fn constant(&self, period: Period) -> f64 {
        if self.peak_at_omega {
            0.5 * (0.5 * period.theta()).tan() / period.theta().tan()
        } else {
            0.25
        }
    }

    /// The weight of each of the `PN + 1` time levels of `stepper`.
    ///
    /// # Errors
    /// The quadrature does not suit the stepper's forcing or is singular, or the steps are too few for a peak at ω.
    pub fn weights(&self, stepper: &impl Stepper) -> Result<Vec<f64>, FilterError> {
        let period = stepper.period();
        if self.peak_at_omega && period.steps() < FEWEST_STEPS_FOR_A_PEAK {
            return Err(FilterError::TooFewSteps(period.steps()));
        }
        let modified = stepper.forcing_step() != period.theta();
        if modified && self.quadrature != Quadrature::Modified {
            return Err(FilterError::ModifiedForcing);
        }

        let steps = self.periods * period.steps();
        let weight = |n: usize| {
            let cosine = period.phase(n).re;
            let forcing = (stepper.forcing_step() * n as f64).cos();
            if modified && forcing.abs() < LEAST_COSINE {
                return Err(FilterError::SingularQuadrature(n));
            }
            Ok(2.0
                * trapezoid(n, steps)
                * (cosine - self.constant(period))
                * if modified { cosine / forcing } else { 1.0 })
        };
        (0..=steps).map(weight).collect()
    }
}

/// The trapezoid rule's weight of level `n` in a mean over `steps` steps.
pub(crate) fn trapezoid(n: usize, steps: usize) -> f64 {
    (if n == 0 || n == steps { 0.5 } else { 1.0 }) / steps as f64
}
