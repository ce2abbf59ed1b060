//! The choice of a stepper, of its precision and of its steps a period.

mod bounds;
mod budget;
mod explicit;
mod implicit;
mod plan;

use std::sync::Arc;

use wh_direct::cost::analysis_bytes;
use wh_disc::internal::DynHelmholtz;
use wh_disc::kernel::Sweepable;

use self::bounds::Bounds;
pub use self::budget::Budget;
pub use self::plan::{AnyStepper, BoxedStepper, Purpose, StepKind, StepOptions, StepperPlan};
use crate::TimeError;
use crate::tiled::RowWeights;

type PlanExplicit = dyn Fn(&StepOptions, Purpose) -> Result<StepperPlan, TimeError> + Send + Sync;

/// The steppers that one operator can have.
#[derive(Clone)]
pub struct Steppers {
    operator: Arc<dyn DynHelmholtz>,
    explicit: Arc<PlanExplicit>,
    bounds: Arc<Bounds>,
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
        let bounds = Arc::new(Bounds::new(move || bounded.stiffness_bounds()));
        Self {
            bounds: bounds.clone(),
            explicit: Arc::new(move |options, purpose| {
                explicit::tuned(&*own, &kernels, &bounds, options, purpose)
            }),
            operator,
            options,
        }
    }

    /// With the plain leapfrog, in double precision and without mass scaling.
    pub fn plain(operator: Arc<dyn DynHelmholtz>, options: StepOptions) -> Self {
        let own = operator.clone();
        let weighed = operator.clone();
        Self {
            explicit: Arc::new(move |options, purpose| explicit::plain(&own, options, purpose)),
            bounds: Arc::new(Bounds::new(move || weighed.mass().to_vec())),
            operator,
            options,
        }
    }

    /// The operator that they step.
    pub fn operator(&self) -> &Arc<dyn DynHelmholtz> {
        &self.operator
    }

    /// The inverse size of each row of K: by its own bound if the operator has one, or else by its mass. Every rank
    /// must call it.
    pub fn row_weights(&self) -> Arc<RowWeights<f32>> {
        self.bounds.weights(None, self.operator.part().ranks())
    }

    /// What the caller has fixed.
    pub fn options(&self) -> &StepOptions {
        &self.options
    }

    /// The same steppers, with so many steps a period.
    pub fn with_steps(&self, steps: usize) -> Self {
        let mut steppers = self.clone();
        steppers.options.steps_per_period = Some(steps);
        steppers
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
