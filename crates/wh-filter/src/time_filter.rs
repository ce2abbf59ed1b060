//! What every filter of waves from rest has in common.

use std::ops::ControlFlow;

use num_complex::Complex;
use wh_time::{DrivenStepper, Period, Real, Step};

/// A filter of waves that start from rest: a factor on the forcing and a weight in the response, for each step.
///
/// Implement [`schedule`](Self::schedule), and the filter runs on every [`DrivenStepper`].
pub trait TimeFilter {
    /// The steps of one application, for a stepper with this `period`.
    fn schedule(&self, period: Period) -> impl Iterator<Item = Step>;

    /// Sets `out` to the filtered response to `b = scale · load`.
    ///
    /// `observer` is told of each batch of steps taken. If it breaks, `out` is left as it was.
    ///
    /// # Panics
    /// Unless `out` and `load` have one entry for each unknown.
    fn respond<T: Real>(
        &self,
        stepper: &mut (impl DrivenStepper<T> + ?Sized),
        out: &mut [Complex<T>],
        load: &[Complex<T>],
        scale: f64,
        observer: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        stepper.start(load, scale);
        let steps = self.schedule(stepper.drive_period());
        record(stepper, steps, out, observer)
    }
}

/// Takes `steps` in batches, tells `observer` the length of each, and then writes the response to `out`.
pub(crate) fn record<T: Real>(
    stepper: &mut (impl DrivenStepper<T> + ?Sized),
    mut steps: impl Iterator<Item = Step>,
    out: &mut [Complex<T>],
    mut observer: impl FnMut(usize) -> ControlFlow<()>,
) -> ControlFlow<()> {
    loop {
        let batch: Vec<Step> = steps.by_ref().take(stepper.steps_at_once()).collect();
        if batch.is_empty() {
            stepper.take_response(out);
            return ControlFlow::Continue(());
        }
        stepper.advance(&batch);
        observer(batch.len())?;
    }
}
