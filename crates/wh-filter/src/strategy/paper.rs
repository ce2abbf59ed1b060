//! The paper's iterations on `A z = Π 0`, tightened until `H u = b` meets the tolerance.

use std::cell::Cell;
use std::sync::Arc;

use num_complex::Complex64;
use wh_krylov::internal::{Round, refine};
use wh_krylov::{Cg, Euclidean, FixedPoint, Gmres, Limits, Progress, Statistics, Weighted};
use wh_time::disc::FirstOrderForm;
use wh_time::disc::internal::{Combination, DynHelmholtz};
use wh_time::internal::{AnyStepper, Purpose, RestartedLeapfrog, StepKind, Steppers};
use wh_time::{Correction, Implicit, Leapfrog, Period, Stepper, Taylor, TimeError};

use super::contract::{Goal, Load, Observer, Outcome, State, Status, Strategy};
use crate::{Filter, FilterError, Form, WaveHoltz};

/// With fewer steps a period, the one-period filter hardly damps the highest modes.
const FEWEST_STEPS: usize = 10;

/// The paper's Taylor stepper for SIPDG has order 4.
const TAYLOR_TERMS: usize = 4;

/// The residual of `A z = Π 0` only roughly follows the true one, so it aims this much lower.
const MARGIN: f64 = 0.5;

/// GMRES restarts once its basis would pass this many `f64` entries, which is 2 GB, but keeps this many vectors.
const BASIS_ENTRIES: f64 = 2.5e8;
const SHORTEST_BASIS: f64 = 30.0;

/// The states that the stepper and the Krylov method keep beside that basis, and a state's bytes an unknown.
const STATES: usize = 15;
const STATE_BYTES: f64 = 16.0;

/// How `A z = Π 0` is solved.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Acceleration {
    /// `z ← Π z`.
    None,
    /// Conjugate gradients, for a problem that conserves energy.
    Cg,
    /// GMRES.
    Gmres,
}

fn basis_length(len: f64) -> usize {
    (BASIS_ENTRIES / len).max(SHORTEST_BASIS) as usize
}

/// The memory of a solve for each of so many `unknowns`, beside the operator's.
pub fn bytes_an_unknown(unknowns: f64, acceleration: Acceleration, max_iterations: usize) -> f64 {
    let basis = match acceleration {
        Acceleration::Gmres => basis_length(2.0 * unknowns).min(max_iterations),
        _ => 0,
    };
    STATE_BYTES * (STATES + basis) as f64
}

/// The leapfrog on the operator's own kernel, unless the steps asked for would raise its mass.
fn tuned_leapfrog(steppers: &Steppers) -> Result<Option<Box<dyn Stepper + Send>>, TimeError> {
    let purpose = |true_mass| Purpose {
        true_mass,
        double_precision: true,
        ..Purpose::default()
    };
    let fewest = steppers.explicit(purpose(true))?.period.steps();
    let asked = steppers.options().steps_per_period;
    let steps = asked.unwrap_or(fewest.max(FEWEST_STEPS));
    if steps < fewest {
        return Ok(None);
    }
    let plan = steppers.with_steps(steps).explicit(purpose(false))?;
    Ok(match plan.build()? {
        AnyStepper::Double(driven) => {
            let operator = steppers.operator().clone();
            Some(Box::new(RestartedLeapfrog::new(operator, driven)))
        }
        AnyStepper::Single(_) => None,
    })
}

/// The implicit stepper if the options name it, or else the tuned leapfrog where it will do, or else a plain stepper.
///
/// # Errors
/// No step fits the operator and the options.
pub fn stepper(steppers: &Steppers) -> Result<Box<dyn Stepper + Send>, TimeError> {
    let operator = steppers.operator();
    let options = steppers.options();
    let is_implicit = options.kind == Some(StepKind::Implicit);
    if !is_implicit
        && operator.memory().is_none()
        && let Some(tuned) = tuned_leapfrog(steppers)?
    {
        return Ok(tuned);
    }

    let omega = operator.omega();
    let exact = Correction::Exact;
    let period = |stable_steps: usize| {
        Period::new(
            omega,
            options
                .steps_per_period
                .unwrap_or(stable_steps.max(FEWEST_STEPS)),
        )
    };
    Ok(if is_implicit {
        Box::new(Implicit::new(operator.clone(), period(0)?)?)
    } else if options.prefers_taylor || operator.memory().is_some() {
        let system = FirstOrderForm::new(operator.clone());
        let stable = Taylor::stable_period(&system, TAYLOR_TERMS, omega, exact)?;
        Box::new(Taylor::new(
            system,
            TAYLOR_TERMS,
            period(stable.steps())?,
            exact,
        )?)
    } else {
        let stable = Leapfrog::stable_period(operator, omega, exact)?;
        Box::new(Leapfrog::new(
            operator.clone(),
            period(stable.steps())?,
            exact,
        )?)
    })
}

/// Sets the strategy up.
///
/// # Errors
/// The stepper has too few steps a period for the filter.
pub fn strategy(
    operator: &Arc<dyn DynHelmholtz>,
    stepper: Box<dyn Stepper + Send>,
    acceleration: Acceleration,
) -> Result<Box<dyn Strategy>, FilterError> {
    let form = if operator.scales().conserves_energy {
        Form::Simplified
    } else {
        Form::General
    };
    Ok(Box::new(Paper {
        operator: operator.clone(),
        iteration: WaveHoltz::new(stepper, form, Filter::default().peak_at_omega())?,
        form,
        acceleration,
    }))
}

struct Paper {
    operator: Arc<dyn DynHelmholtz>,
    iteration: WaveHoltz<Box<dyn Stepper + Send>>,
    form: Form,
    acceleration: Acceleration,
}

impl Paper {
    /// The inner product for `len` entries. Its weights give every part of a state the same unit.
    fn inner_product(&self, len: usize) -> Weighted {
        let mass = self.operator.mass();
        let second = if self.form == Form::General {
            self.operator.omega().powi(-2)
        } else {
            1.0
        };
        let memory = std::iter::repeat(mass[mass.len() / 2]);
        let weights = mass
            .iter()
            .copied()
            .chain(mass.iter().map(|m| m * second))
            .chain(memory);
        Weighted::new(&weights.take(len).collect::<Vec<_>>())
    }

    /// `Π 0`. The simplified iteration is real, so a complex load stacks two of them.
    fn right_side(&mut self, load: &[Complex64]) -> Vec<f64> {
        if self.form == Form::General {
            return self.iteration.right_side(load);
        }
        let real: Vec<Complex64> = load.iter().map(|b| b.re.into()).collect();
        let mut stacked = self.iteration.right_side(&real);
        if load.iter().any(|b| b.im != 0.0) {
            let imaginary: Vec<Complex64> = load.iter().map(|b| b.im.into()).collect();
            stacked.extend(self.iteration.right_side(&imaginary));
        }
        stacked
    }

    fn solution(&self, z: &[f64]) -> Vec<Complex64> {
        let (first, second) = z.split_at(self.iteration.size());
        let mut u = self.iteration.solution(first);
        u.iter_mut().zip(second).for_each(|(u, im)| u.im = *im);
        u
    }

    /// Improves z. `observer` hears of each iteration, with the time steps that the stepper has ever taken.
    fn iterate(
        &mut self,
        z: &mut [f64],
        right_side: &[f64],
        limits: &Limits,
        observer: &mut dyn FnMut(&Progress, u64) -> std::ops::ControlFlow<()>,
    ) -> Statistics {
        let inner = self.inner_product(z.len());
        let size = self.iteration.size();
        let time_steps = Cell::new(self.iteration.time_steps());
        let mut a = |out: &mut [f64], z: &[f64]| {
            for (out, z) in out.chunks_mut(size).zip(z.chunks(size)) {
                self.iteration.apply_a(out, z);
            }
            time_steps.set(self.iteration.time_steps());
        };
        let tell = |at: &Progress| observer(at, time_steps.get());
        match self.acceleration {
            Acceleration::None => FixedPoint::with_inner_product(inner)
                .solve(z, &mut a, right_side, limits, tell)
                .clone(),
            Acceleration::Cg => Cg::with_inner_product(inner)
                .solve(z, &mut a, right_side, limits, tell)
                .clone(),
            Acceleration::Gmres => Gmres::with_inner_product(inner)
                .restart(basis_length(z.len() as f64))
                .solve(z, &mut a, right_side, limits, tell)
                .clone(),
        }
    }
}

impl Strategy for Paper {
    fn solve(
        &mut self,
        load: &Load,
        start: Option<State>,
        goal: Goal,
        observer: Observer,
    ) -> Outcome {
        let operator = self.operator.clone();
        // With this unit, x is u itself.
        let mut system = load.system(&*operator, load.norm);
        let mut outcome = Outcome::starting(system, start);
        let steps_done = outcome.time_steps;
        let steps_before = self.iteration.time_steps();

        // The iteration finds the correction to the guess, which is usually zero.
        let guess = outcome.x.clone();
        let mut remainder = system.zeros();
        let terms = Combination {
            load: Some((&load.values, 1.0)),
            product_factor: -1.0,
        };
        operator.combine(&mut remainder, &guess, terms);
        let right_side = self.right_side(&remainder);
        drop(remainder);
        let mut z = vec![0.0; right_side.len()];
        let mut own_residual = 1.0;

        // Each round asks the paper's residual to fall by as much as the true one still has to.
        let improve = |round: Round<Complex64>| {
            let done = round.history.len();
            let tolerance = MARGIN * own_residual * goal.tolerance / round.relative_residual;
            let limits = Goal { tolerance, ..goal }.limits(done);
            let statistics = self.iterate(&mut z, &right_side, &limits, &mut |at, time_steps| {
                observer(Status::new(
                    done + at.iteration(),
                    at.residual(),
                    steps_done + time_steps - steps_before,
                ))
            });
            own_residual = statistics.residual();

            let later = statistics.history().iter().skip(1).copied();
            let before_each = std::iter::once(round.relative_residual).chain(later);
            round
                .history
                .extend(before_each.take(statistics.iterations()));
            for ((x, guess), correction) in round.x.iter_mut().zip(&guess).zip(self.solution(&z)) {
                *x = guess + correction;
            }
            statistics.stop()
        };

        outcome.stop = refine(
            &mut outcome.x,
            &mut system,
            &Euclidean,
            &goal.limits(0),
            &mut outcome.history,
            improve,
        );
        outcome.time_steps += self.iteration.time_steps() - steps_before;
        outcome
    }
}
