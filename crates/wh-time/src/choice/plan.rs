//! What a stepper is wanted for, and the one that was chosen.

use std::fmt;
use std::sync::Arc;

use wh_disc::internal::DynHelmholtz;
use wh_disc::kernel::SimdLevel;
use wh_disc::{Undamped, WaveOperator};

use super::budget::Budget;
use crate::{DrivenStepper, Period, TimeError};

/// A stepper whose waves are stored as `T`.
pub type BoxedStepper<T> = Box<dyn DrivenStepper<T> + Send>;

/// A stepper in either precision.
pub enum AnyStepper {
    /// In `f32`.
    Single(BoxedStepper<f32>),
    /// In `f64`.
    Double(BoxedStepper<f64>),
}

/// The two kinds of time step.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StepKind {
    /// The leapfrog.
    Explicit,
    /// A substitution with a Cholesky factor.
    Implicit,
}

/// What the caller has fixed. The rest is chosen.
#[derive(Debug, Clone, Copy, Default)]
pub struct StepOptions {
    /// The kind of step.
    pub kind: Option<StepKind>,
    /// The steps in a period.
    pub steps_per_period: Option<usize>,
    /// The instruction set.
    pub simd: Option<SimdLevel>,
    /// Whether the paper's iterations take its Taylor stepper where the step is too long for the tuned leapfrog.
    pub prefers_taylor: bool,
    /// The memory.
    pub budget: Budget,
}

/// What a stepper is wanted for.
#[derive(Debug, Clone, Copy, Default)]
pub struct Purpose {
    /// About how many periods of true waves it will run.
    pub periods: f64,
    /// Whether waves of every frequency must be true, so that no mass may be raised.
    pub true_mass: bool,
    /// Whether C is left out.
    pub undamped: bool,
    /// The frequency to suit the step to, if it is not the operator's.
    pub omega: Option<f64>,
    /// Whether the waves must be in `f64`.
    pub double_precision: bool,
}

impl Purpose {
    /// The operator whose waves are wanted.
    pub(super) fn waves_of(
        &self,
        operator: &Arc<dyn DynHelmholtz>,
    ) -> Arc<dyn WaveOperator + Send> {
        if self.undamped {
            Arc::new(Undamped::new(operator.clone()))
        } else {
            operator.clone()
        }
    }
}

/// A stepper that has been chosen, and can be built any number of times.
#[derive(Clone)]
pub struct StepperPlan {
    pub(super) kind: StepKind,
    pub(super) is_double: bool,
    /// The steps of one period.
    pub period: Period,
    /// How many times slower than true ones its waves near ω are.
    pub slowdown: f64,
    /// The rough time of a step, in nanoseconds on one core.
    pub(super) step_cost: f64,
    /// The bytes of the factor that its steppers share, and of any analysis that was made to choose it.
    pub(super) factor_bytes: f64,
    pub(super) analysis_bytes: f64,
    pub(super) build: Arc<dyn Fn() -> Result<AnyStepper, TimeError> + Send + Sync>,
}

impl StepperPlan {
    /// The rough time in which its waves get as far as true ones do in a period.
    pub fn period_cost(&self) -> f64 {
        self.step_cost * self.period.steps() as f64 * self.slowdown
    }

    /// Whether its waves are in `f64`.
    pub fn is_double(&self) -> bool {
        self.is_double
    }

    /// The peak memory of its set-up, and of `solves` that take so many bytes with it.
    pub fn bytes_with(&self, solves: f64) -> f64 {
        self.analysis_bytes.max(self.factor_bytes + solves)
    }

    /// A stepper at rest.
    ///
    /// # Errors
    /// An implicit stepper's matrix cannot be factorised.
    pub fn build(&self) -> Result<AnyStepper, TimeError> {
        (self.build)()
    }
}

impl fmt::Display for StepperPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.kind {
            StepKind::Explicit => "explicit",
            StepKind::Implicit => "implicit",
        };
        let precision = if self.is_double { "f64" } else { "f32" };
        write!(
            f,
            "{} {kind} steps a period in {precision}",
            self.period.steps()
        )
    }
}
