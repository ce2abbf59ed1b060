use std::f64::consts::FRAC_PI_2;
use std::ops::ControlFlow;

use num_complex::{Complex, Complex64};
use wh_time::{DrivenStepper, Period, Real, Step};

use crate::time_filter::{TimeFilter, record};

/// The ramp's share of a filter, unless it is set.
const DEFAULT_RAMP: f64 = 0.2;

/// One long WaveHoltz step from rest, which approximates `H⁻¹b`.
///
/// The forcing rises by a `sin²` ramp, and the result is `(2/N) Σ wⁿ exp(iθn)` over the last period.
/// This equals a filter over all the periods with a smooth window (compare Stolk, arXiv 2006.16861),
/// but accumulates in one period only.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SmoothFilter {
    periods: usize,
    ramp: f64,
}

impl SmoothFilter {
    /// A filter over `periods` periods, at least two, whose first fifth is the ramp.
    pub fn new(periods: usize) -> Self {
        Self {
            periods: periods.max(2),
            ramp: DEFAULT_RAMP,
        }
    }

    /// Makes the ramp this share, from 0 to 1, of the time before the last period.
    pub fn with_ramp(self, share: f64) -> Self {
        Self {
            ramp: share.clamp(0.0, 1.0),
            ..self
        }
    }

    /// The number of periods.
    pub fn periods(&self) -> usize {
        self.periods
    }

    /// The forcing and the weight of step `n`.
    pub fn step(&self, period: &Period, n: usize) -> Step {
        let settled = (self.periods - 1) * period.steps();
        let rise = ((n as f64 + 0.5) / (self.ramp * settled as f64)).min(1.0);
        let phase = period.phase(n);
        let weight = if n >= settled {
            phase * (2.0 / period.steps() as f64)
        } else {
            Complex64::ZERO
        };
        Step::new(phase.conj() * (FRAC_PI_2 * rise).sin().powi(2), weight)
    }

    /// Sets `out` to the filtered response to `b = scale · load`.
    ///
    /// `observer` is told of each batch of steps taken. If it breaks, `out` is left as it was.
    ///
    /// # Panics
    /// Unless `out` and `load` have one entry for each unknown.
    pub fn apply<T: Real>(
        &self,
        stepper: &mut (impl DrivenStepper<T> + ?Sized),
        out: &mut [Complex<T>],
        load: &[Complex<T>],
        scale: f64,
        observer: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.respond(stepper, out, load, scale, observer)
    }

    /// Goes on for `periods` more after [`apply`](Self::apply), and sets `out` to the later response.
    ///
    /// # Panics
    /// Unless `out` has one entry for each unknown.
    pub fn prolong<T: Real>(
        stepper: &mut (impl DrivenStepper<T> + ?Sized),
        out: &mut [Complex<T>],
        periods: usize,
        observer: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let steady = Self::new(periods).with_ramp(0.0);
        let steps = steady.schedule(stepper.drive_period());
        record(stepper, steps, out, observer)
    }
}

impl TimeFilter for SmoothFilter {
    fn schedule(&self, period: Period) -> impl Iterator<Item = Step> {
        (0..self.periods * period.steps()).map(move |n| self.step(&period, n))
    }
}
