//! The fast path: flexible GCR on `H u = b`, preconditioned by one long filtered wave solve.

use std::ops::ControlFlow;
use std::sync::Arc;

use num_complex::{Complex, Complex64};
use rayon::prelude::*;
use wh_disc::Real;
use wh_filter::SmoothFilter;
use wh_filter::internal::{Pass, PassPlanner};
use wh_krylov::{Gcr, InnerProduct, Iterate, Limits, Scalar};

use super::stepping::{self, Demand, Driven, Explicit, Plan, with_stepper};
use super::system::{Scaled, unit_of};
use super::{
    Built, Engine, Global, Load, Observer, Operator, Preparation, closed, cost, symmetric,
};
use crate::{Checkpoint, Options, Progress, Report, Stop};

/// Passes without a gain after which a solve gives up.
const PATIENCE: usize = 12;

/// A problem is nearly closed when its waves would need this many times a closed solve's periods, and
/// this many times an open one's. The short recurrence takes two wave solves for a complex field.
const NEARLY_CLOSED: [f64; 2] = [4.0, 5.0];

/// Below this residual, a pass that gains nothing says nothing of the waves.
const ROUND_OFF: f64 = 1e-13;

struct Waves<O, T>
where
    Complex<T>: Scalar,
{
    operator: Arc<O>,
    explicit: Explicit<O>,
    plan: Plan,
    stepper: Driven<T>,
    planner: PassPlanner,
    gcr: Gcr<Complex<T>, Global>,
    options: Options,
    unit: f64,
    /// The residual that rounding in the waves leaves: near the source, and for each unit of the
    /// scaled solution's norm.
    rounding: [f64; 2],
}

/// For waves that are `slowdown` times slower than true ones.
pub(super) fn planner(scales: &wh_disc::Scales, omega: f64, slowdown: f64) -> PassPlanner {
    let period = std::f64::consts::TAU / omega;
    PassPlanner::new(
        slowdown * scales.crossing_time / period,
        0.5 * scales.mean_damping * period / slowdown,
    )
}

pub(super) fn engine<O: Operator>(
    operator: Arc<O>,
    explicit: Explicit<O>,
    options: &Options,
) -> Built {
    let periods =
        planner(&operator.scales(), operator.omega(), 1.0).expected_periods(options.tolerance);
    let plan = stepping::choose(
        &operator,
        explicit,
        options,
        Demand {
            periods,
            ..Demand::default()
        },
    )?;
    with_plan(operator, explicit, plan, options)
}

fn with_plan<O: Operator>(
    operator: Arc<O>,
    explicit: Explicit<O>,
    plan: Plan,
    options: &Options,
) -> Built {
    Ok(with_stepper!((plan.build)()?, |stepper| Box::new(
        Waves::new(operator, explicit, plan, stepper, options)
    )))
}

impl<T: Real, O: Operator> Waves<O, T>
where
    Complex<T>: Scalar,
{
    fn new(
        operator: Arc<O>,
        explicit: Explicit<O>,
        plan: Plan,
        stepper: Driven<T>,
        options: &Options,
    ) -> Self {
        let epsilon = if size_of::<T>() == 4 {
            f32::EPSILON.into()
        } else {
            f64::EPSILON
        };
        Self {
            rounding: [25.0 * epsilon, 2.0 * epsilon / plan.period.theta().powi(2)],
            planner: planner(&operator.scales(), operator.omega(), plan.slowdown),
            gcr: workspace(&*operator),
            options: options.clone(),
            unit: unit_of(&*operator),
            operator,
            explicit,
            plan,
            stepper,
        }
    }

    /// The periods still to go past which the short recurrence is faster. It cannot step a PML.
    fn hand_over_at(&self) -> f64 {
        let bytes = 2.0 * closed::BYTES_AN_UNKNOWN * self.operator.size() as f64;
        if self.operator.memory().is_some()
            || self
                .operator
                .part()
                .ranks()
                .any(bytes > cost::spare_bytes(&self.options))
        {
            return f64::NAN;
        }
        let closed = self.plan.slowdown
            * closed::planner(&self.operator.scales(), self.operator.omega()).solve_periods(0);
        (NEARLY_CLOSED[0] * closed)
            .max(NEARLY_CLOSED[1] * self.planner.expected_periods(self.options.tolerance))
    }
}

fn workspace<T: Scalar>(operator: &impl Operator) -> Gcr<T, Global> {
    Gcr::with_inner_product(
        directions(operator.part().total(operator.size()) as f64),
        Global::of(operator),
    )
}

/// Small problems can afford more stored directions, which help where waves are trapped.
fn directions(unknowns: f64) -> usize {
    (16e6 / unknowns).clamp(2.0, 40.0) as usize
}

/// The stepper's eight arrays, the residual, and two vectors for each direction.
pub(super) fn bytes_an_unknown(unknowns: f64) -> f64 {
    44.0 + 16.0 * directions(unknowns) as f64
}

impl<T: Real, O: Operator> Engine for Waves<O, T>
where
    Complex<T>: Scalar<Wide = Complex64>,
{
    fn twin(&self) -> Built {
        with_plan(
            self.operator.clone(),
            self.explicit,
            self.plan.clone(),
            &self.options,
        )
    }

    fn prepare_for(&mut self, solves: usize, _: Observer) -> Preparation {
        let one = self.planner.expected_periods(self.options.tolerance) / self.plan.slowdown
            * self.plan.period_cost();
        Preparation {
            replacement: symmetric::engine_if_faster(
                &self.operator,
                &self.options,
                solves,
                solves as f64 * one,
            ),
            time_steps: 0,
        }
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
        let inner = Global::of(&*self.operator);
        let own = self.operator.part().own(self.operator.size());
        let resumed = system.resume(checkpoint);
        let mut planner = if resumed.is_some() {
            self.planner.clone().restarts_only()
        } else {
            self.planner.clone()
        };
        let (mut x, mut history, mut time_steps) =
            resumed.unwrap_or_else(|| (system.zero_guess(), Vec::new(), 0));
        let done = history.len();
        let tolerance = self.options.tolerance;
        let hand_over_at = self.hand_over_at();
        let mut is_nearly_closed = false;
        let mut pass = |out: &mut [Complex<T>], iterate: &Iterate<Complex<T>>| {
            let at = iterate.progress();
            let x = iterate.solution();
            let steps_before = time_steps;
            history.push(at.residual());
            let earlier = &history[..history.len() - 1];
            let mut count = |steps: usize| {
                time_steps += steps as u64;
                let mut progress = Progress::new(earlier.len(), at.residual(), time_steps);
                progress.checkpoint = (!earlier.is_empty()).then(|| {
                    Checkpoint::new(
                        &x[own.clone()],
                        load.norm / self.unit,
                        earlier,
                        steps_before,
                    )
                });
                observer(&progress)
            };
            count(0)?;
            is_nearly_closed = planner
                .remaining_periods(at.residual(), tolerance)
                .is_some_and(|periods| periods > hand_over_at)
                && at.residual() > ROUND_OFF;
            if is_nearly_closed {
                return ControlFlow::Break(());
            }
            let floor = self.rounding[0] + self.rounding[1] * inner.norm(x);
            match planner.next_pass(at.residual(), tolerance, floor) {
                Pass::Restart(filter) => filter.apply(
                    &mut *self.stepper,
                    out,
                    iterate.residual(),
                    self.unit / at.residual(),
                    count,
                ),
                Pass::Prolong(periods) => {
                    SmoothFilter::prolong(&mut *self.stepper, out, periods, count)?;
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
        if is_nearly_closed && report.stop == Stop::Cancelled {
            self.gcr = workspace(&*self.operator);
            match closed::engine(self.operator.clone(), self.explicit, &self.options) {
                Ok(mut closed) => {
                    x.truncate(own.end);
                    x.drain(..own.start);
                    let so_far = Checkpoint::new(
                        x,
                        load.norm / self.unit,
                        &report.history[..report.iterations()],
                        time_steps,
                    );
                    return closed.solve(load, Some(so_far), observer);
                }
                Err(_) => report.stop = Stop::Stagnated,
            }
        }
        (system.unscale(x), report)
    }
}
