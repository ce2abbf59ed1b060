use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::TimeError;

/// One period of the forcing, cut into N steps.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Period {
    omega: f64,
    steps: usize,
}

impl Period {
    /// The fewest steps that tell `exp(iωt)` from `exp(-iωt)` and from a constant.
    pub const MIN_STEPS: usize = 3;

    /// The most steps that a period may have.
    pub const MAX_STEPS: usize = 10_000_000;

    /// The period `2π/omega` in `steps` steps.
    ///
    /// # Errors
    /// `omega` is not positive and finite, or the steps are outside [`MIN_STEPS`](Self::MIN_STEPS) to
    /// [`MAX_STEPS`](Self::MAX_STEPS).
    pub fn new(omega: f64, steps: usize) -> Result<Self, TimeError> {
        if !(omega > 0.0 && omega.is_finite()) {
            Err(TimeError::Frequency(omega))
        } else if steps < Self::MIN_STEPS {
            Err(TimeError::TooFewSteps {
                steps,
                needed: Self::MIN_STEPS,
            })
        } else if steps > Self::MAX_STEPS {
            Err(TimeError::TooManySteps)
        } else {
            Ok(Self { omega, steps })
        }
    }

    /// The angular frequency ω.
    pub fn omega(&self) -> f64 {
        self.omega
    }

    /// The number of steps N.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The period `T = 2π/ω`.
    pub fn duration(&self) -> f64 {
        TAU / self.omega
    }

    /// The phase of one step, `θ = 2π/N`.
    pub fn theta(&self) -> f64 {
        TAU / self.steps as f64
    }

    /// `exp(iθn)`, which repeats exactly from period to period.
    pub fn phase(&self, n: usize) -> Complex64 {
        Complex64::cis(self.theta() * (n % self.steps) as f64)
    }

    /// `τ = 2 sin(θ/2)/ω`: the second difference over τ² is exact at ω.
    pub fn tau(&self) -> f64 {
        2.0 * (0.5 * self.theta()).sin() / self.omega
    }

    /// `σ = sin(θ)/ω`: the central difference over 2σ is exact at ω.
    pub fn sigma(&self) -> f64 {
        self.theta().sin() / self.omega
    }

    /// `tan(θ/2)/ω`: the trapezoid rule with this half step is exact at ω.
    pub fn half_step(&self) -> f64 {
        (0.5 * self.theta()).tan() / self.omega
    }
}
