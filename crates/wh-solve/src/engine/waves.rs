//! The fast path: flexible GCR on `H u = b`, preconditioned by one long filtered wave solve.

use std::ops::ControlFlow;
use std::sync::Arc;

use num_complex::{Complex, Complex64};
use rayon::prelude::*;
use wh_disc::Real;
use wh_disc::kernel::{SimdLevel, Sweepable};
use wh_filter::{Pass, PassPlanner, SmoothFilter};
use wh_krylov::{Euclidean, Gcr, InnerProduct, Iterate, Limits, Scalar};
use wh_time::{Correction, DrivenStepper, Leapfrog, Period, StepPlan, TiledLeapfrog};

use super::system::Scaled;
use super::{Built, Engine, Load, Observer, Operator, symmetric};
use crate::{Checkpoint, Options, Progress, Report};

/// Rounding in the leapfrog grows with the square of the steps a period; past this, `f32` drowns.
const MOST_SINGLE_PRECISION_STEPS: usize = 300;

/// Passes without a gain after which a solve gives up.
const PATIENCE: usize = 12;

struct Waves<O, T, S>
where
    Complex<T>: Scalar,
{
    operator: Arc<O>,
    stepper: S,
    planner: PassPlanner,
    gcr: Gcr<Complex<T>>,
    options: Options,
    rebuild: fn(Arc<O>, &Options) -> Built,
    unit: f64,
    /// The residual that rounding in the waves leaves: near the source, and for each unit of the
    /// scaled solution's norm.
    rounding: [f64; 2],
}

/// The fast path for an operator with a tuned kernel.
pub(crate) fn tuned<O: Operator + Sweepable>(operator: Arc<O>, options: &Options) -> Built {
    let plan = match options.steps_per_period {
        Some(steps) => StepPlan::with_period(&*operator, Period::new(operator.omega(), steps)?),
        None => StepPlan::new(&*operator, operator.omega())?,
    };
    let simd = options.simd.unwrap_or_else(SimdLevel::best);
    Ok(if plan.period().steps() <= MOST_SINGLE_PRECISION_STEPS {
        around(
            TiledLeapfrog::<f32, _>::new(&*operator, &plan).with_simd(simd),
            operator,
            plan.slowdown(),
            options,
            tuned,
        )
    } else {
        around(
            TiledLeapfrog::<f64, _>::new(&*operator, &plan).with_simd(simd),
            operator,
            plan.slowdown(),
            options,
            tuned,
        )
    })
}

/// The same method for any other operator, in double precision and without mass scaling.
pub(crate) fn plain<O: Operator>(operator: Arc<O>, options: &Options) -> Built {
    let period = match options.steps_per_period {
        Some(steps) => Period::new(operator.omega(), steps)?,
        None => Leapfrog::stable_period(&operator, operator.omega(), Correction::Exact)?,
    };
    Ok(around(
        Leapfrog::new(operator.clone(), period, Correction::Exact)?,
        operator,
        1.0,
        options,
        plain,
    ))
}

fn around<T: Real, O: Operator>(
    stepper: impl DrivenStepper<T> + Send + 'static,
    operator: Arc<O>,
    slowdown: f64,
    options: &Options,
    rebuild: fn(Arc<O>, &Options) -> Built,
) -> Box<dyn Engine>
where
    Complex<T>: Scalar<Wide = Complex64>,
{
    let (scales, period) = (operator.scales(), stepper.drive_period().duration());
    let epsilon = if size_of::<T>() == 4 {
        f32::EPSILON.into()
    } else {
        f64::EPSILON
    };
    Box::new(Waves {
        rounding: [
            25.0 * epsilon,
            2.0 * epsilon / stepper.drive_period().theta().powi(2),
        ],
        stepper,
        planner: PassPlanner::new(
            slowdown * scales.crossing_time / period,
            0.5 * scales.mean_damping * period / slowdown,
        ),
        gcr: Gcr::new(directions(operator.size() as f64)),
        options: options.clone(),
        rebuild,
        unit: operator.omega().powi(2) * operator.mass()[operator.size() / 2],
        operator,
    })
}

/// Small problems can afford more stored directions, which help where waves are trapped.
fn directions(unknowns: f64) -> usize {
    (16e6 / unknowns).clamp(2.0, 40.0) as usize
}

/// The stepper's eight arrays, the residual, and two vectors for each direction.
pub(super) fn bytes_an_unknown(unknowns: f64) -> f64 {
    44.0 + 16.0 * directions(unknowns) as f64
}

impl<T: Real, S: DrivenStepper<T> + Send, O: Operator> Engine for Waves<O, T, S>
where
    Complex<T>: Scalar<Wide = Complex64>,
{
    fn twin(&self) -> Built {
        (self.rebuild)(self.operator.clone(), &self.options)
    }

    fn amplify_resonance(&mut self, load: &mut [Complex64]) -> Option<u64> {
        let norm = Euclidean.norm(load);
        let narrow: Vec<_> = load.iter().map(|b| T::narrow_complex(b / norm)).collect();
        let mut out = narrow.clone();
        let filter = SmoothFilter::new((2.0 / self.operator.scales().mode_spacing()) as usize)
            .with_ramp(1.0);
        let _ = filter.apply(&mut self.stepper, &mut out, &narrow, self.unit, |_| {
            ControlFlow::Continue(())
        });
        load.iter_mut()
            .zip(out)
            .for_each(|(b, out)| *b = T::widen_complex(out));
        Some((filter.periods() * self.stepper.drive_period().steps()) as u64)
    }

    fn for_many(&mut self, solves: usize, _: Observer) -> Option<Box<dyn Engine>> {
        let steps = self.planner.expected_periods(self.options.tolerance)
            * self.stepper.drive_period().steps() as f64;
        symmetric::engine_if_faster(&self.operator, &self.options, solves, steps)
    }

    fn solve(
        &mut self,
        load: &Load,
        checkpoint: Option<Checkpoint>,
        observer: Observer,
    ) -> (Vec<Complex64>, Report) {
        let mut system = Scaled {
            operator: &*self.operator,
            load,
            unit: self.unit,
        };
        let resumed = checkpoint.and_then(|from| {
            Some((
                system.guess(&from)?,
                from.history().to_vec(),
                from.time_steps(),
            ))
        });
        let mut planner = if resumed.is_some() {
            self.planner.clone().restarts_only()
        } else {
            self.planner.clone()
        };
        let (mut x, mut history, mut time_steps) =
            resumed.unwrap_or_else(|| (system.zero_guess(), Vec::new(), 0));
        let (done, tolerance) = (history.len(), self.options.tolerance);
        let mut pass = |out: &mut [Complex<T>], iterate: &Iterate<Complex<T>>| {
            let (at, x, steps_before) = (iterate.progress(), iterate.solution(), time_steps);
            history.push(at.residual());
            let earlier = &history[..history.len() - 1];
            let mut count = |steps: usize| {
                time_steps += steps as u64;
                let mut progress = Progress::new(earlier.len(), at.residual(), time_steps);
                progress.checkpoint = (!earlier.is_empty())
                    .then(|| Checkpoint::new(x, load.norm / self.unit, earlier, steps_before));
                observer(&progress)
            };
            count(0)?;
            let floor = self.rounding[0] + self.rounding[1] * Euclidean.norm(x);
            match planner.next_pass(at.residual(), tolerance, floor) {
                Pass::Restart(filter) => filter.apply(
                    &mut self.stepper,
                    out,
                    iterate.residual(),
                    self.unit / at.residual(),
                    count,
                ),
                Pass::Prolong(periods) => {
                    SmoothFilter::prolong(&mut self.stepper, out, periods, count)?;
                    // The first pass solves for x itself, not for a correction.
                    let correction = |(out, x): (&mut Complex<T>, &Complex64)| {
                        *out = T::narrow_complex((T::widen_complex(*out) - x) / at.residual())
                    };
                    out.par_iter_mut()
                        .zip(x)
                        .with_min_len(1 << 15)
                        .for_each(correction);
                    ControlFlow::Continue(())
                }
            }
        };
        let limits = Limits::new(tolerance)
            .max_iterations(self.options.max_iterations.saturating_sub(done))
            .patience(PATIENCE);
        let statistics = self.gcr.solve(&mut x, &mut system, &mut pass, &limits, ());
        let mut report = Report::new(statistics, time_steps);
        report.history.splice(..0, history.drain(..done));
        (system.unscale(x), report)
    }
}
