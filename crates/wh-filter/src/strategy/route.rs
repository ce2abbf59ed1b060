//! From a choice to a finished solve: the set-up that all solves share, a strategy for each thread, and what
//! follows a strategy's own run.

use std::sync::Arc;

use num_complex::Complex64;
use wh_direct::{DirectError, LbltAnalysis, Lu};
use wh_krylov::Stop;
use wh_time::TimeError;
use wh_time::internal::{StepperPlan, Steppers};

use super::backward_error::{self, BackwardError};
use super::contract::{Goal, Load, Observer, Outcome, State, Strategy};
use super::factored::{self, Substitution};
use super::paper::{self, Acceleration};
use super::resonance::{self, Resonance};
use super::{closed, deflating, open};
use crate::{Deflation, FilterError};

/// A way to solve that has been chosen, but not yet paid for.
pub enum Route {
    /// [`open`], with this stepper.
    Open(StepperPlan),
    /// [`closed`], with this stepper and so many modes deflated.
    Closed(StepperPlan, usize),
    /// [`factored`], by the symmetric factor of this matrix.
    Lblt(Box<LbltAnalysis>),
    /// [`factored`], by LU.
    Lu,
    /// [`paper`].
    Paper(Acceleration),
}

/// Why a route could not be taken.
#[derive(Debug)]
pub enum Setback {
    /// The search for modes could not run. The route works without them.
    NoModes,
    /// The symmetric factor is inaccurate or too large. Waves or LU may still work.
    Lblt,
    /// The LU factorisation failed.
    Lu(DirectError),
}

/// Why a strategy could not be built.
#[derive(Debug)]
pub enum BuildError {
    /// No stepper fits.
    Stepper(TimeError),
    /// The filter does not fit the stepper.
    Filter(FilterError),
}

/// A route with the dear things that it needs: modes or a factor.
pub enum Prepared {
    /// As [`Route::Open`].
    Open(StepperPlan),
    /// As [`Route::Closed`].
    Closed(StepperPlan, Option<Arc<Deflation>>),
    /// With either factor.
    Factored(Substitution),
    /// As [`Route::Paper`].
    Paper(Acceleration),
}

impl Route {
    /// Makes what the route needs, unless that is `modes`, and gives the time steps of any search.
    ///
    /// # Errors
    /// See [`Setback`].
    pub fn prepare(
        self,
        steppers: &Steppers,
        modes: Option<Arc<Deflation>>,
        observer: Observer,
    ) -> Result<(Prepared, u64), Setback> {
        let operator = steppers.operator();
        let prepared = match self {
            Self::Open(stepper) => Prepared::Open(stepper),
            Self::Closed(stepper, count) if count == 0 || modes.is_some() => {
                Prepared::Closed(stepper, modes)
            }
            Self::Closed(stepper, count) => {
                let (modes, steps) = deflating::find(steppers, operator.omega(), count, observer)
                    .ok_or(Setback::NoModes)?;
                return Ok((Prepared::Closed(stepper, Some(modes)), steps));
            }
            Self::Lblt(analysis) => {
                let factors = analysis.factorise().map_err(|_| Setback::Lblt)?;
                Prepared::Factored(Arc::new(move |values| factors.solve(values)))
            }
            Self::Lu => {
                let factors = Lu::new(operator.size(), &|add| operator.for_each_entry(add))
                    .map_err(Setback::Lu)?;
                Prepared::Factored(Arc::new(move |values| factors.solve(values)))
            }
            Self::Paper(acceleration) => Prepared::Paper(acceleration),
        };
        Ok((prepared, 0))
    }
}

impl Prepared {
    /// The stepper and the modes, if these are wave solves that another route could improve on.
    pub fn waves(&self) -> Option<(StepperPlan, Option<Arc<Deflation>>)> {
        match self {
            Self::Open(stepper) => Some((stepper.clone(), None)),
            Self::Closed(stepper, modes) => Some((stepper.clone(), modes.clone())),
            Self::Factored(_) | Self::Paper(_) => None,
        }
    }

    /// A strategy for one thread's solves.
    ///
    /// # Errors
    /// The stepper or the filter cannot be built.
    pub fn strategy(&self, steppers: &Steppers) -> Result<Box<dyn Strategy>, BuildError> {
        let operator = steppers.operator();
        match self {
            Self::Open(stepper) => open::strategy(operator, stepper, steppers.options().budget)
                .map_err(BuildError::Stepper),
            Self::Closed(stepper, modes) => {
                closed::strategy(operator, stepper, modes.clone()).map_err(BuildError::Stepper)
            }
            Self::Factored(substitute) => Ok(factored::strategy(operator, substitute)),
            Self::Paper(acceleration) => {
                let stepper = paper::stepper(steppers).map_err(BuildError::Stepper)?;
                paper::strategy(operator, stepper, *acceleration).map_err(BuildError::Filter)
            }
        }
    }
}

/// A finished solve.
#[derive(Debug)]
pub struct Solved {
    /// u, with its halo.
    pub unknowns: Vec<Complex64>,
    /// How it ended.
    pub outcome: Outcome,
    /// The residual beside the field.
    pub backward_error: BackwardError,
    /// Whether open waves proved to be trapped, so that [`closed`] took over.
    pub was_trapped: bool,
    /// An eigenfrequency that puts the field in doubt.
    pub resonance: Option<Resonance>,
}

impl Solved {
    /// The solution for no load, of so many unknowns.
    pub fn zero(size: usize) -> Self {
        Self {
            unknowns: vec![Complex64::ZERO; size],
            outcome: Outcome {
                x: Vec::new(),
                scale: 1.0,
                residual_vector: None,
                stop: Stop::Converged,
                history: vec![0.0],
                time_steps: 0,
            },
            backward_error: BackwardError {
                reached: 0.0,
                wanted: 0.0,
            },
            was_trapped: false,
            resonance: None,
        }
    }
}

/// Runs `strategy` until both measures of the residual are small, hands trapped waves over to [`closed`], and
/// looks for a resonance.
pub fn solve(
    steppers: &Steppers,
    strategy: &mut dyn Strategy,
    load: &Load,
    start: Option<State>,
    goal: Goal,
    observer: Observer,
) -> Solved {
    let operator = steppers.operator();
    let mut successor: Option<Box<dyn Strategy>> = None;
    let mut run = |start: Option<State>, goal: Goal| {
        if let Some(closed) = &mut successor {
            return closed.solve(load, start, goal, observer);
        }
        let mut outcome = strategy.solve(load, start, goal, observer);
        if outcome.stop == Stop::Abandoned {
            let stepper = steppers.choose(closed::purpose(&**operator));
            successor = stepper
                .and_then(|stepper| closed::strategy(operator, &stepper, None))
                .ok();
            if let Some(closed) = &mut successor {
                return closed.solve(load, Some(outcome.into_state(&**operator)), goal, observer);
            }
            outcome.stop = Stop::Stagnated;
        }
        outcome
    };

    let first = run(start, goal);
    let resume = |outcome: Outcome, goal| run(Some(outcome.into_state(&**operator)), goal);
    let (mut outcome, backward_error) =
        backward_error::tighten(steppers, load, goal, first, resume);

    let unknowns = outcome.take_unknowns();
    let resonance = resonance::look_for(&**operator, strategy, load, &unknowns, &mut outcome);
    Solved {
        unknowns,
        outcome,
        backward_error,
        was_trapped: successor.is_some(),
        resonance,
    }
}
