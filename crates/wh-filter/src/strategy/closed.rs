//! Closed and nearly closed problems: MINRES on the [real form](RealForm) of `H u = b`, preconditioned by an
//! undamped wave solve.

use std::f64::consts::TAU;
use std::ops::ControlFlow;
use std::sync::Arc;

use num_complex::Complex64;
use wh_krylov::internal::{RealForm, Round, refine};
use wh_krylov::{InnerProduct, Iterate, Limits, Minres, Operator, Stop};
use wh_time::disc::internal::DynHelmholtz;
use wh_time::internal::{AnyStepper, BoxedStepper, Purpose, StepperPlan};
use wh_time::{Real, TimeError};

use super::contract::{Goal, Load, Observer, Outcome, State, Status, Strategy};
use super::system::{OverRanks, Scaled};
use crate::cavity::{CavityInverse, CavityPlanner};
use crate::{Deflation, SmoothFilter};

/// The real vectors of a round: eight in MINRES, its right side and solution, and both parts of the start.
const VECTORS: usize = 12;

/// For each unknown of an open problem that it takes over: a stepper, and vectors with both parts of the field.
pub(super) const TAKE_OVER_BYTES: f64 = 380.0;

/// The residual stays level while MINRES finds the nearest modes, so it gets this many iterations to gain.
const PATIENCE: usize = 150;

/// A smooth filter over this many beats of neighbouring modes tells them apart.
const BEATS_IN_A_SHARP_FILTER: f64 = 2.0;

/// The memory of a round's vectors and of the preconditioner's complex one, for each unknown.
pub(super) fn bytes_an_unknown(is_double: bool) -> f64 {
    let scratch = if is_double {
        size_of::<Complex64>()
    } else {
        2 * size_of::<f32>()
    };
    (VECTORS * size_of::<f64>() + scratch) as f64
}

pub(super) fn planner(operator: &dyn DynHelmholtz) -> CavityPlanner {
    let scales = operator.scales();
    CavityPlanner::new(
        scales.crossing_time * operator.omega() / TAU,
        scales.mode_spacing(),
    )
}

/// What this strategy wants of a stepper.
pub fn purpose(operator: &dyn DynHelmholtz) -> Purpose {
    Purpose {
        periods: planner(operator).solve_periods(0),
        undamped: true,
        ..Purpose::default()
    }
}

/// The rough time of one solve with so many `modes` deflated, in nanoseconds on one core.
pub fn solve_cost(operator: &dyn DynHelmholtz, stepper: &StepperPlan, modes: usize) -> f64 {
    planner(operator).solve_periods(modes) * stepper.period_cost()
}

/// Sets the strategy up.
///
/// # Errors
/// The stepper cannot be built.
pub fn strategy(
    operator: &Arc<dyn DynHelmholtz>,
    plan: &StepperPlan,
    deflation: Option<Arc<Deflation>>,
) -> Result<Box<dyn Strategy>, TimeError> {
    Ok(match plan.build()? {
        AnyStepper::Single(stepper) => Box::new(Closed::new(operator, plan, stepper, deflation)),
        AnyStepper::Double(stepper) => Box::new(Closed::new(operator, plan, stepper, deflation)),
    })
}

struct Closed<T> {
    operator: Arc<dyn DynHelmholtz>,
    stepper: BoxedStepper<T>,
    slowdown: f64,
    inverse: CavityInverse<T>,
    inner: OverRanks,
    minres: Minres<f64, OverRanks>,
    unit: f64,
}

impl<T: Real> Closed<T> {
    fn new(
        operator: &Arc<dyn DynHelmholtz>,
        plan: &StepperPlan,
        stepper: BoxedStepper<T>,
        deflation: Option<Arc<Deflation>>,
    ) -> Self {
        let inner = OverRanks::of(&**operator);
        Self {
            operator: operator.clone(),
            inverse: CavityInverse::new(&planner(&**operator), &*stepper, plan.slowdown, deflation),
            stepper,
            slowdown: plan.slowdown,
            minres: Minres::with_inner_product(inner.clone()),
            inner,
            unit: operator.typical_entry(),
        }
    }

    fn real_form(&self, residual: &[Complex64]) -> RealForm {
        if self.operator.scales().conserves_energy {
            RealForm::larger_part(residual, &self.inner)
        } else {
            RealForm::coupled(residual)
        }
    }

    /// One run of MINRES, on the real system that takes the most off the round's residual.
    fn correct(
        &mut self,
        round: Round<Complex64>,
        mut system: Scaled,
        goal: Goal,
        time_steps: &mut u64,
        observer: Observer,
    ) -> Stop {
        let Round {
            x,
            residual,
            history,
            ..
        } = round;
        let form = self.real_form(&residual);
        drop(residual);
        let norm = self.inner.norm(form.right_side());
        let start = x.to_vec();
        let done = history.len();
        let own = self.operator.part().own(x.len());
        let scale = system.scale();

        let mut product = |out: &mut [f64], d: &[f64]| {
            if form.is_coupled() {
                RealForm::coupled_product(out, d, |out, d| system.apply(out, d));
            } else {
                system.apply_real(out, d);
            }
        };
        let mut precondition = |out: &mut [f64], iterate: &Iterate<f64>| {
            let residual = form.whole_residual(norm * iterate.progress().residual());
            history.truncate(done + iterate.progress().iteration());
            form.correct(x, &start, iterate.solution());
            let state = State {
                values: x[own.clone()].into(),
                scale,
                history: history[..].into(),
                time_steps: *time_steps,
            };
            let mut count = |steps: usize| {
                *time_steps += steps as u64;
                observer(Status::after(
                    state.clone(),
                    residual,
                    *time_steps - state.time_steps,
                ))
            };

            let size = self.inner.norm(iterate.residual());
            let mut flow = count(0);
            if flow.is_continue() {
                flow = form.map_parts(out, iterate.residual(), |out, load| {
                    self.inverse
                        .apply(&mut *self.stepper, out, load, self.unit, size, &mut count)
                });
            }
            history.push(residual);
            flow
        };

        let limits = Limits::new(form.goal(goal.tolerance) / norm)
            .max_iterations(goal.max_iterations - done)
            .patience(PATIENCE);
        let mut solution = vec![0.0; form.right_side().len()];
        let statistics = self.minres.solve(
            &mut solution,
            &mut product,
            &mut precondition,
            form.right_side(),
            &limits,
            (),
        );
        history.truncate(done + statistics.iterations());
        form.correct(x, &start, &solution);
        statistics.stop()
    }

    /// A response under a filter that is long enough to part neighbouring modes.
    fn sharp_response(&mut self, load: &mut [Complex64]) -> usize {
        let norm = self.inner.norm(load);
        let narrow: Vec<_> = load.iter().map(|b| T::narrow_complex(b / norm)).collect();
        let periods =
            BEATS_IN_A_SHARP_FILTER * self.slowdown / self.operator.scales().mode_spacing();
        let filter = SmoothFilter::new(periods as usize).with_ramp(1.0);

        let mut response = narrow.clone();
        let _ = filter.apply(&mut *self.stepper, &mut response, &narrow, self.unit, go_on);
        for (value, response) in load.iter_mut().zip(response) {
            *value = T::widen_complex(response);
        }
        filter.periods() * self.stepper.drive_period().steps()
    }

    /// The preconditioner's own response.
    fn rough_response(&mut self, load: &mut [Complex64]) -> usize {
        let form = RealForm::larger_part(load, &self.inner);
        let size = self.inner.norm(form.right_side());

        let mut response = vec![0.0; load.len()];
        let _ = self.inverse.apply(
            &mut *self.stepper,
            &mut response,
            form.right_side(),
            self.unit,
            size,
            go_on,
        );
        for (value, response) in load.iter_mut().zip(response) {
            *value = (response / size).into();
        }
        self.inverse.steps()
    }
}

fn go_on(_steps: usize) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

impl<T: Real> Strategy for Closed<T> {
    fn solve(
        &mut self,
        load: &Load,
        start: Option<State>,
        goal: Goal,
        observer: Observer,
    ) -> Outcome {
        let operator = self.operator.clone();
        let inner = self.inner.clone();
        let system = load.system(&*operator, self.unit);
        let mut outcome = Outcome::starting(system, start);
        outcome.stop = refine(
            &mut outcome.x,
            &mut system.clone(),
            &inner,
            &goal.limits(0),
            &mut outcome.history,
            |round| self.correct(round, system, goal, &mut outcome.time_steps, observer),
        );
        outcome
    }

    fn amplify_resonance(&mut self, load: &mut [Complex64], is_sharp: bool) -> Option<u64> {
        let steps = if is_sharp {
            self.sharp_response(load)
        } else {
            self.rough_response(load)
        };
        Some(steps as u64)
    }
}
