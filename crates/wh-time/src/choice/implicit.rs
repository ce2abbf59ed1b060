//! The plan for the implicit stepper, and what it costs in nanoseconds on one core.

use std::sync::{Arc, LazyLock};

use wh_direct::cost;
use wh_disc::internal::DynHelmholtz;

use super::plan::{AnyStepper, Purpose, StepKind, StepOptions, StepperPlan};
use crate::{Implicit, ImplicitPlan, Period, TimeError};

/// The vector work of a step, for each unknown.
const VECTOR_TIME: f64 = 20.0;

/// The least entries that a factor has for each of the matrix: its own triangle in 1D, and with fill in 2D.
const LEAST_FILL: [f64; 2] = [0.5, 3.0];

/// The steps in which waves get as far as true ones do in a period, at [`ImplicitPlan::BEST_STEPS`].
const STEPS_FOR_A_PERIOD: f64 = 10.0;

fn step_time(fill: f64, size: f64) -> f64 {
    cost::substitution_time(fill) + VECTOR_TIME * size
}

/// What so many periods cost at the least, before the factor's size is known.
pub(super) fn least_cost(operator: &dyn DynHelmholtz, periods: f64) -> f64 {
    let entries = operator.entries();
    let fill = entries * LEAST_FILL[usize::from(operator.scales().dim > 1)];
    // Only the lower triangle is analysed.
    cost::analysis_time(0.5 * entries)
        + STEPS_FOR_A_PERIOD * periods * step_time(fill, operator.size() as f64)
}

/// The plan, and the time of its factorisation. That is put off until the first stepper is built.
pub(super) fn plan(
    operator: &Arc<dyn DynHelmholtz>,
    options: &StepOptions,
    purpose: Purpose,
) -> Result<(StepperPlan, f64), TimeError> {
    let period = Period::new(
        purpose.omega.unwrap_or(operator.omega()),
        options.steps_per_period.unwrap_or(ImplicitPlan::BEST_STEPS),
    )?;
    let waves = purpose.waves_of(operator);
    let analysed = ImplicitPlan::new(&waves, period)?;
    let slowdown = analysed.slowdown();
    let fill = analysed.factor_entries() as f64;
    let size = operator.size() as f64;
    options
        .budget
        .admit(cost::analysis_bytes(operator.entries()) + cost::factor_bytes(fill))?;

    let stepper = LazyLock::new(move || Implicit::with_plan(waves, analysed));
    let plan = StepperPlan {
        kind: StepKind::Implicit,
        is_double: true,
        period,
        slowdown,
        step_cost: step_time(fill, size),
        factor_bytes: cost::factorisation_bytes(operator.entries(), fill),
        analysis_bytes: cost::analysis_bytes(operator.entries()),
        build: Arc::new(move || Ok(AnyStepper::Double(Box::new((*stepper).clone()?)))),
    };
    Ok((plan, cost::elimination_time(fill, size)))
}
