//! One-dimensional searches for steps and stability limits.

use crate::{Period, TimeError};

/// Even probes that bracket the first failure. They are far closer than the symbols' wiggles.
const PROBES: u32 = 2000;

/// More than enough to shrink that bracket to one `f64`.
const BISECTIONS: usize = 100;

/// The first point of `(0, end]` at which `holds` fails, or `None` if it holds throughout.
pub(crate) fn first_failure(end: f64, holds: impl Fn(f64) -> bool) -> Option<f64> {
    let probe = |k: u32| end * f64::from(k) / f64::from(PROBES);
    let failed = (1..=PROBES).find(|&k| !holds(probe(k)))?;
    let mut low = probe(failed - 1);
    let mut high = probe(failed);
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (low + high);
        if holds(middle) {
            low = middle
        } else {
            high = middle
        }
    }
    Some(low)
}

/// The period in the fewest steps at which `stable` holds, given that it holds for all more.
pub(crate) fn fewest_steps(
    omega: f64,
    stable: impl Fn(Period) -> bool,
) -> Result<Period, TimeError> {
    let mut low = Period::MIN_STEPS - 1;
    let mut high = Period::MAX_STEPS;
    if !stable(Period::new(omega, high)?) {
        return Err(TimeError::TooManySteps);
    }
    while high - low > 1 {
        let middle = low + (high - low) / 2;
        if stable(Period::new(omega, middle)?) {
            high = middle
        } else {
            low = middle
        }
    }
    Period::new(omega, high)
}

/// Refuses `period` unless `stable` holds for it.
pub(crate) fn require_stable(
    period: Period,
    stable: impl Fn(Period) -> bool,
) -> Result<(), TimeError> {
    if stable(period) {
        return Ok(());
    }
    Err(TimeError::TooFewSteps {
        steps: period.steps(),
        needed: fewest_steps(period.omega(), stable)?.steps(),
    })
}
