//! Several frequencies from the same wave solves, as a head start for their own solves.

use std::ops::ControlFlow;

use num_complex::{Complex, Complex64};
use wh_disc::Real;
use wh_filter::MultiFrequencyFilter;
use wh_filter::internal::Pass;
use wh_krylov::{Euclidean, InnerProduct};

use super::stepping::{Driven, Plan, with_stepper};
use super::{Load, Observer, waves};
use crate::discretised::Discretised;
use crate::{Checkpoint, Options, Progress};

/// Once a pass gains less than this, each frequency does better with its own directions.
const LEAST_GAIN: f64 = 2.0;

/// One frequency's solve so far, for the load `b/‖b‖`.
struct Voice<'a> {
    operator: &'a dyn Discretised,
    load: Load,
    x: Vec<Complex64>,
    residual: Vec<Complex64>,
    norm: f64,
    history: Vec<f64>,
}

impl Voice<'_> {
    /// Takes the multiple of `step` that leaves the least residual.
    fn advance(&mut self, step: &[Complex64]) {
        let mut image = vec![Complex64::ZERO; step.len()];
        self.operator.apply(&mut image, step);
        let factor = Euclidean.dot(&image, &self.residual) / Euclidean.norm(&image).powi(2);
        if factor.is_finite() {
            self.x
                .iter_mut()
                .zip(step)
                .for_each(|(x, step)| *x += factor * step);
            self.residual
                .iter_mut()
                .zip(image)
                .for_each(|(r, image)| *r -= factor * image);
        }
        self.history.push(std::mem::replace(
            &mut self.norm,
            Euclidean.norm(&self.residual),
        ));
    }
}

/// A checkpoint for each operator and its load. `plan` is for `lead`, whose frequency lies among theirs.
pub(crate) fn head_starts(
    lead: &dyn Discretised,
    plan: &Plan,
    problems: Vec<(&dyn Discretised, Load)>,
    options: &Options,
    observer: Observer,
) -> Option<Vec<Checkpoint<'static>>> {
    let voices = problems.into_iter().map(|(operator, load)| Voice {
        operator,
        x: vec![Complex64::ZERO; load.values.len()],
        residual: load.values.iter().map(|b| b / load.norm).collect(),
        load,
        norm: 1.0,
        history: Vec::new(),
    });
    let mut voices: Vec<Voice> = voices.collect();
    let time_steps = with_stepper!((plan.build)().ok()?, |stepper| iterate(
        lead,
        plan,
        stepper,
        &mut voices,
        options,
        observer
    ))?;
    let share = time_steps / voices.len() as u64;
    Some(
        voices
            .into_iter()
            .map(|voice| Checkpoint::new(voice.x, voice.load.norm, voice.history, share))
            .collect(),
    )
}

fn iterate<T: Real>(
    lead: &dyn Discretised,
    plan: &Plan,
    mut stepper: Driven<T>,
    voices: &mut [Voice],
    options: &Options,
    observer: Observer,
) -> Option<u64> {
    let omegas: Vec<f64> = voices.iter().map(|voice| voice.operator.omega()).collect();
    let filter = MultiFrequencyFilter::new(&*stepper, &omegas).ok()?;
    let mut planner = waves::planner(&lead.scales(), lead.omega(), plan.slowdown).restarts_only();
    let mut time_steps = 0;
    let mut before = f64::INFINITY;
    for iteration in 0..options.max_iterations {
        let worst = voices.iter().map(|voice| voice.norm).fold(0.0, f64::max);
        let pass = planner.next_pass(worst, options.tolerance, 0.0);
        let (Pass::Restart(settling), true) = (
            pass,
            worst > 0.99 * options.tolerance && LEAST_GAIN * worst < before,
        ) else {
            break;
        };
        let narrow = |voice: &Voice| {
            voice
                .residual
                .iter()
                .map(|r| T::narrow_complex(r / voice.norm.max(f64::MIN_POSITIVE)))
                .collect()
        };
        let mut values: Vec<Vec<Complex<T>>> = voices.iter().map(narrow).collect();
        let count = |steps: usize| {
            time_steps += steps as u64;
            observer(&Progress::new(iteration, worst, time_steps))
        };
        if let ControlFlow::Break(()) =
            filter.apply(&settling, &mut *stepper, &mut values, lead.unit(), count)
        {
            break;
        }
        for (voice, values) in voices.iter_mut().zip(values) {
            voice.advance(
                &values
                    .into_iter()
                    .map(|value| T::widen_complex(value) / lead.unit())
                    .collect::<Vec<_>>(),
            );
        }
        before = worst;
    }
    Some(time_steps)
}
