//! Several frequencies from the same wave solves, as a head start for their own solves.

use num_complex::{Complex, Complex64};
use wh_krylov::{Euclidean, InnerProduct};
use wh_time::Real;
use wh_time::disc::internal::{Combination, DynHelmholtz};
use wh_time::internal::{AnyStepper, BoxedStepper, StepperPlan};

use super::contract::{Goal, Load, Observer, State, Status};
use super::open;
use crate::MultiFrequencyFilter;

/// Once a pass gains less than this factor, each frequency does better with its own directions.
const LEAST_GAIN: f64 = 2.0;

/// The residuals here come from a recurrence, so they aim at this share of the tolerance.
const MARGIN: f64 = 0.99;

/// One frequency's solve so far, for the load `b/‖b‖`.
struct PartialSolve<'a> {
    operator: &'a dyn DynHelmholtz,
    load_norm: f64,
    x: Vec<Complex64>,
    residual: Vec<Complex64>,
    residual_norm: f64,
    history: Vec<f64>,
}

impl<'a> PartialSolve<'a> {
    fn new(operator: &'a dyn DynHelmholtz, load: Load) -> Self {
        Self {
            operator,
            load_norm: load.norm,
            x: vec![Complex64::ZERO; load.values.len()],
            residual: load.values.iter().map(|b| b / load.norm).collect(),
            residual_norm: 1.0,
            history: Vec::new(),
        }
    }

    fn unit_residual<T: Real>(&self) -> Vec<Complex<T>> {
        let norm = self.residual_norm.max(f64::MIN_POSITIVE);
        self.residual
            .iter()
            .map(|r| T::narrow_complex(r / norm))
            .collect()
    }

    /// Takes the multiple of `step` that leaves the least residual.
    fn advance(&mut self, step: &[Complex64]) {
        let mut image = vec![Complex64::ZERO; step.len()];
        self.operator
            .combine(&mut image, step, Combination::PRODUCT);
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
        self.history.push(self.residual_norm);
        self.residual_norm = Euclidean.norm(&self.residual);
    }
}

/// A state for each operator and its load. `plan` is for `lead`, whose frequency lies among theirs.
pub fn head_starts(
    lead: &dyn DynHelmholtz,
    plan: &StepperPlan,
    problems: Vec<(&dyn DynHelmholtz, Load)>,
    goal: Goal,
    observer: Observer,
) -> Option<Vec<State<'static>>> {
    let mut solves: Vec<_> = problems
        .into_iter()
        .map(|(operator, load)| PartialSolve::new(operator, load))
        .collect();
    let time_steps = match plan.build().ok()? {
        AnyStepper::Single(stepper) => iterate(lead, plan, stepper, &mut solves, goal, observer),
        AnyStepper::Double(stepper) => iterate(lead, plan, stepper, &mut solves, goal, observer),
    }?;

    let share = time_steps / solves.len() as u64;
    let state = |solve: PartialSolve| State {
        values: solve.x.into(),
        scale: solve.load_norm,
        history: solve.history.into(),
        time_steps: share,
    };
    Some(solves.into_iter().map(state).collect())
}

/// Improves all `solves` for as long as that gains well, and gives the time steps taken.
fn iterate<T: Real>(
    lead: &dyn DynHelmholtz,
    plan: &StepperPlan,
    mut stepper: BoxedStepper<T>,
    solves: &mut [PartialSolve],
    goal: Goal,
    observer: Observer,
) -> Option<u64> {
    let omegas: Vec<f64> = solves.iter().map(|solve| solve.operator.omega()).collect();
    let filter = MultiFrequencyFilter::new(&*stepper, &omegas).ok()?;
    let unit = lead.typical_entry();
    let mut planner = open::planner(lead, plan.slowdown, 1.0);
    let mut time_steps = 0;
    let mut before = f64::INFINITY;

    for iteration in 0..goal.max_iterations {
        let worst = solves
            .iter()
            .map(|solve| solve.residual_norm)
            .fold(0.0, f64::max);
        if worst <= MARGIN * goal.tolerance || LEAST_GAIN * worst >= before {
            break;
        }
        before = worst;
        let settling = planner.next_restart(worst, goal.tolerance);

        let mut values: Vec<_> = solves
            .iter()
            .map(PartialSolve::unit_residual::<T>)
            .collect();
        let count = |steps: usize| {
            time_steps += steps as u64;
            observer(Status::new(iteration, worst, time_steps))
        };
        if filter
            .apply(&settling, &mut *stepper, &mut values, unit, count)
            .is_break()
        {
            break;
        }
        for (solve, response) in solves.iter_mut().zip(values) {
            let step: Vec<_> = response
                .into_iter()
                .map(|value| T::widen_complex(value) / unit)
                .collect();
            solve.advance(&step);
        }
    }
    Some(time_steps)
}
