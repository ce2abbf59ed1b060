//! The choice of a stepper, of its precision and of its steps a period.

mod budget;
mod explicit;
mod implicit;
mod plan;

use std::borrow::Cow;
use std::sync::Arc;

use wh_direct::cost::analysis_bytes;
use wh_disc::internal::DynHelmholtz;
use wh_disc::kernel::Sweepable;

pub use self::budget::Budget;
pub use self::plan::{AnyStepper, BoxedStepper, Purpose, StepKind, StepOptions, StepperPlan};
use crate::TimeError;

type PlanExplicit = dyn Fn(&StepOptions, Purpose) -> Result<StepperPlan, TimeError> + Send + Sync;

type StiffnessBounds = dyn Fn() -> Vec<f64> + Send + Sync;

/// The steppers that one operator can have.
#[derive(Clone)]
pub struct Steppers {
    operator: Arc<dyn DynHelmholtz>,
    explicit: Arc<PlanExplicit>,
    stiffness_bounds: Option<Arc<StiffnessBounds>>,
    options: StepOptions,
}

impl Steppers {
    /// With the tuned leapfrog on `kernels`, which is `operator` under its own type.
    pub fn tuned<O: Sweepable + Send + 'static>(
        operator: Arc<dyn DynHelmholtz>,
        kernels: Arc<O>,
        options: StepOptions,
    ) -> Self {
        let own = operator.clone();
        let bounded = kernels.clone();
        Self {
            stiffness_bounds: Some(Arc::new(move || bounded.stiffness_bounds())),
            explicit: Arc::new(move |options, purpose| {
                explicit::tuned(&*own, &kernels, options, purpose)
            }),
            operator,
            options,
        }
    }

    /// With the plain leapfrog, in double precision and without mass scaling.
    pub fn plain(operator: Arc<dyn DynHelmholtz>, options: StepOptions) -> Self {
        let own = operator.clone();
        Self {
            explicit: Arc::new(move |options, purpose| explicit::plain(&own, options, purpose)),
            stiffness_bounds: None,
            operator,
            options,
        }
    }

    /// The operator that they step.
    pub fn operator(&self) -> &Arc<dyn DynHelmholtz> {
        &self.operator
    }

    /// The size of each row of K, up to a common factor: its own bound if the operator has one, or else its mass.
    pub fn row_scales(&self) -> Cow<'_, [f64]> {
        match &self.stiffness_bounds {
            Some(bounds) => bounds().into(),
            None => self.operator.mass().into(),
        }
    }

    /// What the caller has fixed.
    pub fn options(&self) -> &StepOptions {
        &self.options
    }

    /// The explicit stepper.
    ///
    /// # Errors
    /// No step fits the operator and the options.
    pub fn explicit(&self, purpose: Purpose) -> Result<StepperPlan, TimeError> {
        (self.explicit)(&self.options, purpose)
    }

    /// The stepper that the options name, or else the one that is expected to be faster.
    ///
    /// # Errors
    /// No step fits the operator and the options, or an implicit stepper is named and over the budget.
    pub fn choose(&self, purpose: Purpose) -> Result<StepperPlan, TimeError> {
        let operator = &*self.operator;
        if self.options.kind == Some(StepKind::Implicit) {
            return self.implicit(purpose).map(|(plan, _)| plan);
        }

        let explicit = self.explicit(purpose);
        // In 3D the factor is as large as the direct method's.
        let is_settled = self.options.kind.is_some()
            || self.options.steps_per_period.is_some()
            || operator.memory().is_some()
            || operator.part().is_split()
            || operator.scales().dim > 2;
        let to_beat = explicit
            .as_ref()
            .map_or(f64::MAX, |plan| purpose.periods * plan.period_cost());
        if is_settled || to_beat < implicit::least_cost(operator, purpose.periods) {
            return explicit;
        }

        match self.implicit(purpose) {
            Ok((plan, set_up)) if set_up + purpose.periods * plan.period_cost() <= to_beat => {
                Ok(plan)
            }
            Ok((rejected, _)) => explicit.map(|plan| StepperPlan {
                analysis_bytes: rejected.analysis_bytes,
                ..plan
            }),
            Err(_) => explicit,
        }
    }

    fn implicit(&self, purpose: Purpose) -> Result<(StepperPlan, f64), TimeError> {
        self.options
            .budget
            .admit(analysis_bytes(self.operator.entries()))?;
        implicit::plan(&self.operator, &self.options, purpose)
    }
}
