//! The fast path: flexible GCR on `H u = b`, preconditioned by one long filtered wave solve.

use std::f64::consts::TAU;
use std::ops::ControlFlow;
use std::sync::Arc;

use num_complex::{Complex, Complex64};
use rayon::prelude::*;
use wh_krylov::{Gcr, InnerProduct, Iterate, Preconditioner, Progress, Scalar, System};
use wh_time::disc::internal::{DynHelmholtz, SMALLEST_TASK};
use wh_time::internal::{AnyStepper, BoxedStepper, Budget, Purpose, StepperPlan};
use wh_time::{Real, TimeError};

use super::closed;
use super::contract::{Goal, Load, Observer, Outcome, State, Status, Strategy};
use super::system::{OverRanks, Scaled};
use crate::SmoothFilter;
use crate::passes::{Pass, PassPlanner};

/// Passes without a gain after which a solve gives up.
const PATIENCE: usize = 12;

/// A problem is nearly closed when its waves would need this many times a closed solve's periods, and this many
/// times an open one's. The first allows for MINRES taking two wave solves for a complex field.
const TIMES_A_CLOSED_SOLVE: f64 = 4.0;
const TIMES_AN_OPEN_SOLVE: f64 = 5.0;

/// Below this residual, a pass that gains nothing says nothing of the waves.
const ROUND_OFF: f64 = 1e-13;

/// Rounding in the waves leaves a residual of this many ε near the source, and this many `ε/θ²` for each unit of
/// the scaled solution's norm: a second difference over a short step cancels all but `θ²` of the wave.
const ROUNDING_AT_THE_SOURCE: f64 = 25.0;
const ROUNDING_IN_THE_FIELD: f64 = 2.0;

/// Stored directions help where waves are trapped. All of them together hold about this many unknowns, which is
/// 256 MB in `f32`.
const STORED_UNKNOWNS: f64 = 16e6;
const FEWEST_DIRECTIONS: f64 = 2.0;
const MOST_DIRECTIONS: f64 = 40.0;

fn directions(unknowns: f64) -> usize {
    (STORED_UNKNOWNS / unknowns).clamp(FEWEST_DIRECTIONS, MOST_DIRECTIONS) as usize
}

/// The memory of GCR for each of so many `unknowns`: its residual, and two vectors for each direction that it
/// can come to hold.
pub fn bytes_an_unknown(unknowns: f64, max_iterations: usize, is_double: bool) -> f64 {
    let vectors = 1 + 2 * directions(unknowns).min(max_iterations);
    let value = if is_double {
        size_of::<Complex64>()
    } else {
        size_of::<Complex<f32>>()
    };
    (vectors * value) as f64
}

/// For waves that are `slowdown` times slower than true ones.
pub(super) fn planner(operator: &dyn DynHelmholtz, slowdown: f64) -> PassPlanner {
    let scales = operator.scales();
    let period = TAU / operator.omega();
    PassPlanner::new(
        slowdown * scales.crossing_time / period,
        0.5 * scales.mean_damping * period / slowdown,
    )
}

/// What this strategy wants of a stepper.
pub fn purpose(operator: &dyn DynHelmholtz, tolerance: f64) -> Purpose {
    Purpose {
        periods: planner(operator, 1.0).expected_periods(tolerance),
        ..Purpose::default()
    }
}

/// The rough time of one solve, in nanoseconds on one core.
pub fn solve_cost(operator: &dyn DynHelmholtz, stepper: &StepperPlan, tolerance: f64) -> f64 {
    let periods = planner(operator, stepper.slowdown).expected_periods(tolerance);
    periods / stepper.slowdown * stepper.period_cost()
}

/// Sets the strategy up. It gives up on a nearly closed problem only if `budget` has room for [`closed`].
///
/// # Errors
/// The stepper cannot be built.
pub fn strategy(
    operator: &Arc<dyn DynHelmholtz>,
    plan: &StepperPlan,
    budget: Budget,
) -> Result<Box<dyn Strategy>, TimeError> {
    Ok(match plan.build()? {
        AnyStepper::Single(stepper) => Box::new(Open::new(operator, plan, stepper, budget)),
        AnyStepper::Double(stepper) => Box::new(Open::new(operator, plan, stepper, budget)),
    })
}

struct Open<T>
where
    Complex<T>: Scalar,
{
    operator: Arc<dyn DynHelmholtz>,
    stepper: BoxedStepper<T>,
    slowdown: f64,
    gcr: Gcr<Complex<T>, OverRanks>,
    unit: f64,
    /// A guess at the periods of a closed solve, or `None` if there can be none.
    closed_periods: Option<f64>,
}

fn workspace<T: Scalar>(operator: &dyn DynHelmholtz) -> Gcr<T, OverRanks> {
    let unknowns = operator.part().total(operator.size());
    Gcr::with_inner_product(directions(unknowns as f64), OverRanks::of(operator))
}

impl<T: Real> Open<T>
where
    Complex<T>: Scalar,
{
    fn new(
        operator: &Arc<dyn DynHelmholtz>,
        plan: &StepperPlan,
        stepper: BoxedStepper<T>,
        budget: Budget,
    ) -> Self {
        // It cannot step a PML.
        let closed_bytes = closed::TAKE_OVER_BYTES * operator.size() as f64;
        let can_hand_over = operator.memory().is_none()
            && !operator
                .part()
                .ranks()
                .any(closed_bytes > budget.spare_bytes());
        Self {
            operator: operator.clone(),
            stepper,
            slowdown: plan.slowdown,
            gcr: workspace(&**operator),
            unit: operator.typical_entry(),
            closed_periods: can_hand_over
                .then(|| plan.slowdown * closed::planner(&**operator).solve_periods(0)),
        }
    }
}

impl<T: Real> Strategy for Open<T>
where
    Complex<T>: Scalar<Wide = Complex64>,
    for<'a> Scaled<'a>: System<Complex<T>>,
{
    fn solve(
        &mut self,
        load: &Load,
        start: Option<State>,
        goal: Goal,
        observer: Observer,
    ) -> Outcome {
        let operator = &*self.operator;
        let mut system = load.system(operator, self.unit);
        let planner = planner(operator, self.slowdown);
        let open_periods = planner.expected_periods(goal.tolerance);
        let (mut outcome, planner) = match Outcome::resumed(system, start) {
            Some(resumed) => (resumed, planner.restarts_only()),
            None => (Outcome::at_zero(system), planner),
        };

        let done = outcome.history.len();
        let mut passes = Passes {
            system,
            stepper: &mut self.stepper,
            planner,
            tolerance: goal.tolerance,
            longest: self.closed_periods.map(|closed_periods| {
                (TIMES_A_CLOSED_SOLVE * closed_periods).max(TIMES_AN_OPEN_SOLVE * open_periods)
            }),
            history: &mut outcome.history,
            time_steps: &mut outcome.time_steps,
            observer,
        };
        let limits = goal.limits(done).patience(PATIENCE);
        let statistics = self
            .gcr
            .solve(&mut outcome.x, &mut system, &mut passes, &limits, ());
        outcome.history.truncate(done);
        outcome.history.extend(statistics.history());
        outcome.stop = statistics.stop();

        // What follows needs the memory of the directions: the backward error, or the next strategy.
        self.gcr = workspace(operator);
        outcome
    }
}

/// The wave solves of one GCR run.
struct Passes<'a, 'o, T> {
    system: Scaled<'a>,
    stepper: &'a mut BoxedStepper<T>,
    planner: PassPlanner,
    tolerance: f64,
    /// The periods still to go past which [`closed`] is faster.
    longest: Option<f64>,
    history: &'a mut Vec<f64>,
    time_steps: &'a mut u64,
    observer: Observer<'o>,
}

impl<T: Real> Passes<'_, '_, T> {
    /// The residual at which rounding in the waves stops a pass that is forced by the load itself.
    fn rounding_floor(&self, x: &[Complex64]) -> f64 {
        let epsilon = if size_of::<T>() == size_of::<f32>() {
            f32::EPSILON.into()
        } else {
            f64::EPSILON
        };
        let theta = self.stepper.drive_period().theta();
        let norm = OverRanks::of(self.system.operator).norm(x);
        ROUNDING_AT_THE_SOURCE * epsilon + ROUNDING_IN_THE_FIELD * epsilon / theta.powi(2) * norm
    }
}

impl<T: Real> Preconditioner<Complex<T>> for Passes<'_, '_, T>
where
    Complex<T>: Scalar<Wide = Complex64>,
{
    fn gives_up(&self, progress: &Progress) -> bool {
        let remaining = self
            .planner
            .remaining_periods(progress.residual(), self.tolerance);
        progress.residual() > ROUND_OFF
            && remaining
                .zip(self.longest)
                .is_some_and(|(remaining, longest)| remaining > longest)
    }

    fn apply(&mut self, out: &mut [Complex<T>], iterate: &Iterate<Complex<T>>) -> ControlFlow<()> {
        let residual = iterate.progress().residual();
        let x = iterate.solution();
        let floor = self.rounding_floor(x);
        let pass = self.planner.next_pass(residual, self.tolerance, floor);

        let state = State {
            values: x[self.system.operator.part().own(x.len())].into(),
            scale: self.system.scale(),
            history: self.history[..].into(),
            time_steps: *self.time_steps,
        };
        let mut count = |steps: usize| {
            *self.time_steps += steps as u64;
            (self.observer)(Status::after(
                state.clone(),
                residual,
                *self.time_steps - state.time_steps,
            ))
        };
        count(0)?;

        let stepper = &mut **self.stepper;
        match pass {
            Pass::Restart(filter) => {
                filter.apply(
                    stepper,
                    out,
                    iterate.residual(),
                    self.system.unit / residual,
                    count,
                )?;
            }
            Pass::Prolong(periods) => {
                SmoothFilter::prolong(stepper, out, periods, count)?;
                // The first pass solves for x itself, not for a correction.
                out.par_iter_mut()
                    .zip(x)
                    .with_min_len(SMALLEST_TASK)
                    .for_each(|(out, x)| {
                        *out = T::narrow_complex((T::widen_complex(*out) - x) / residual)
                    });
            }
        }
        self.history.push(residual);
        ControlFlow::Continue(())
    }
}
