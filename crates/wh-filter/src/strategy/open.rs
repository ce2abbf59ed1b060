//! The fast path: flexible GCR on `H u = b`, preconditioned by one long filtered wave solve.

use std::f64::consts::TAU;
use std::ops::ControlFlow;
use std::sync::Arc;

use num_complex::{Complex, Complex64};
use wh_krylov::{Gcr, Scalar, Stop};
use wh_time::disc::internal::DynHelmholtz;
use wh_time::internal::{AnyStepper, BoxedStepper, Budget, Purpose, StepperPlan};
use wh_time::{Real, TimeError};

use super::closed;
use super::contract::{Goal, Load, Observer, Outcome, State, Strategy};
use super::system::{OverRanks, Scaled, StoredSolution};
use super::wave_passes::{Ending, WavePasses};
use crate::passes::PassPlanner;

/// Passes without a gain after which a solve gives up.
const PATIENCE: usize = 12;

/// A problem is nearly closed when its waves would need this many times a closed solve's periods, and this many
/// times an open one's. The first allows for MINRES taking two wave solves for a complex field.
const TIMES_A_CLOSED_SOLVE: f64 = 4.0;
const TIMES_AN_OPEN_SOLVE: f64 = 5.0;

/// A region stays at rest until waves of this share of the tolerance reach it, in units of the largest forcing. If
/// they never do, a million nodes along its edge leave a tenth of the tolerance.
const NEGLIGIBLE: f64 = 1e-4;

/// Stored directions help where waves are trapped. All of them together hold about this many unknowns, which is
/// 256 MB in `f32`.
const STORED_UNKNOWNS: f64 = 16e6;
const FEWEST_DIRECTIONS: f64 = 2.0;
const MOST_DIRECTIONS: f64 = 40.0;

fn directions(unknowns: f64) -> usize {
    (STORED_UNKNOWNS / unknowns).clamp(FEWEST_DIRECTIONS, MOST_DIRECTIONS) as usize
}

/// Open waves need few directions, so a problem too large for the most starts with the fewest, and one that is too
/// large for more than those starts with one.
fn first_directions(unknowns: f64) -> usize {
    match directions(unknowns) as f64 {
        MOST_DIRECTIONS => MOST_DIRECTIONS as usize,
        FEWEST_DIRECTIONS => 1,
        _ => FEWEST_DIRECTIONS as usize,
    }
}

/// The memory of GCR for each of so many `unknowns`, during a pass: its residual, and two vectors for each
/// direction that it can come to hold, but for the image of a lone one. The first pass needs one vector.
pub fn bytes_an_unknown(unknowns: f64, max_iterations: usize, is_double: bool) -> f64 {
    let vectors = match first_directions(unknowns).min(max_iterations.saturating_sub(1)) {
        count @ (0 | 1) => 1 + count,
        count => 1 + 2 * count,
    };
    let value = if is_double {
        size_of::<Complex64>()
    } else {
        size_of::<Complex<f32>>()
    };
    (vectors * value) as f64
}

/// For waves that are `slowdown` times slower than true ones, and have `share` of the way across the domain to go.
pub(super) fn planner(operator: &dyn DynHelmholtz, slowdown: f64, share: f64) -> PassPlanner {
    let scales = operator.scales();
    let period = TAU / operator.omega();
    PassPlanner::new(
        slowdown * scales.crossing_time / period,
        share,
        0.5 * scales.mean_damping * period / slowdown,
    )
}

/// What this strategy wants of a stepper.
pub fn purpose(operator: &dyn DynHelmholtz, tolerance: f64) -> Purpose {
    Purpose {
        periods: planner(operator, 1.0, 1.0).expected_periods(tolerance),
        ..Purpose::default()
    }
}

/// The rough time of one solve, in nanoseconds on one core.
pub fn solve_cost(operator: &dyn DynHelmholtz, stepper: &StepperPlan, tolerance: f64) -> f64 {
    let periods = planner(operator, stepper.slowdown, 1.0).expected_cost(tolerance);
    periods / stepper.slowdown * stepper.period_cost()
}

/// Sets the strategy up. Trapped waves get more directions, or go to [`closed`], only if `budget` has room.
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

struct Open<T> {
    operator: Arc<dyn DynHelmholtz>,
    stepper: BoxedStepper<T>,
    slowdown: f64,
    /// GCR's directions at first, and once waves prove to be trapped.
    directions: [usize; 2],
    unit: f64,
    /// A guess at the periods of a closed solve, or `None` if there can be none.
    closed_periods: Option<f64>,
}

impl<T: Real> Open<T> {
    fn new(
        operator: &Arc<dyn DynHelmholtz>,
        plan: &StepperPlan,
        stepper: BoxedStepper<T>,
        budget: Budget,
    ) -> Self {
        let has_room = |bytes_an_unknown: f64| {
            let bytes = bytes_an_unknown * operator.size() as f64;
            !operator.part().ranks().any(bytes > budget.spare_bytes())
        };
        // It cannot step a PML.
        let can_hand_over = operator.memory().is_none() && has_room(closed::TAKE_OVER_BYTES);
        let unknowns = operator.part().total(operator.size()) as f64;
        let first = first_directions(unknowns);
        let most = directions(unknowns);
        let may_grow = most > first && has_room((2 * most * size_of::<Complex<T>>()) as f64);
        Self {
            operator: operator.clone(),
            stepper,
            slowdown: plan.slowdown,
            directions: [first, if may_grow { most } else { first }],
            unit: operator.typical_entry(),
            closed_periods: can_hand_over
                .then(|| plan.slowdown * closed::planner(&**operator).solve_periods(0)),
        }
    }
}

impl<T: Real> Strategy for Open<T>
where
    Complex<T>: Scalar<Wide = Complex64>,
    for<'a> Scaled<'a>: StoredSolution<Complex<T>>,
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
        let resumed = Outcome::resumed(system, start);
        let is_fresh = resumed.is_none();
        let mut outcome = resumed.unwrap_or_else(|| Outcome::at_zero(system));

        let planner = planner(
            operator,
            self.slowdown,
            operator.longest_journey(&load.values),
        );
        let open_periods = planner.expected_periods(goal.tolerance);
        let [mut directions, most_directions] = self.directions;
        self.stepper.neglect_below(NEGLIGIBLE * goal.tolerance);
        let mut passes = WavePasses {
            system,
            stepper: &mut self.stepper,
            planner,
            goal,
            longest: self.closed_periods.map(|closed_periods| {
                (TIMES_A_CLOSED_SOLVE * closed_periods).max(TIMES_AN_OPEN_SOLVE * open_periods)
            }),
            wants_directions: directions < most_directions,
            history: &mut outcome.history,
            time_steps: &mut outcome.time_steps,
            observer,
        };

        let mut flow = if is_fresh {
            passes.first_pass(&mut outcome.x)
        } else {
            ControlFlow::Continue(())
        };
        let ending = loop {
            if let ControlFlow::Break(ending) = flow {
                break ending;
            }
            let done = passes.history.len();
            let limits = goal.limits(done).patience(PATIENCE);
            let mut gcr = Gcr::with_inner_product(directions, OverRanks::of(operator));
            let statistics = gcr.solve(&mut outcome.x, &mut system, &mut passes, &limits, ());
            let stop = statistics.stop();
            let residual = statistics.residual();
            passes.history.truncate(done + statistics.iterations());
            if stop == Stop::Abandoned && !passes.is_nearly_closed(residual) {
                directions = most_directions;
                passes.wants_directions = false;
            } else {
                let residual_vector = Some(gcr.into_residual());
                flow = ControlFlow::Break(Ending {
                    stop,
                    residual,
                    residual_vector,
                });
            }
        };

        // What follows needs the memory of the waves: the field, or the next strategy.
        self.stepper.release();
        outcome.history.push(ending.residual);
        outcome.stop = ending.stop;
        outcome.residual_vector = ending.residual_vector.and_then(Scaled::if_single);
        outcome
    }
}
