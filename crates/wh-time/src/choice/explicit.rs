//! Plans for the two leapfrogs.

use std::sync::Arc;

use wh_disc::internal::DynHelmholtz;
use wh_disc::kernel::{GradedBounds, SimdLevel, Sweepable};
use wh_disc::{Real, Undamped};

use super::bounds::Bounds;
use super::plan::{AnyStepper, BoxedStepper, Purpose, StepKind, StepOptions, StepperPlan};
use crate::tiled::{LocalFrequencies, RowWeights};
use crate::{Correction, Leapfrog, Period, StepPlan, TiledLeapfrog, TimeError};

/// Nanoseconds on one core for one unknown in a tuned `f32` step of the five-point stencil, and in a step of the
/// plain leapfrog. `cargo bench -p wh-benches` measures the first. They are constants, so that a plan does not
/// depend on the machine's speed.
const TUNED_STEP_TIME: f64 = 0.35;
const PLAIN_STEP_TIME: f64 = 6.0;

/// Rounding in the leapfrog grows with the square of the steps a period; past this, `f32` drowns.
const MOST_SINGLE_PRECISION_STEPS: usize = 300;

pub(super) fn tuned<O: Sweepable + Send + 'static>(
    operator: &dyn DynHelmholtz,
    kernels: &Arc<O>,
    bounds: &Arc<Bounds>,
    options: &StepOptions,
    purpose: Purpose,
) -> Result<StepperPlan, TimeError> {
    let omega = purpose.omega.unwrap_or(operator.omega());
    let is_free =
        !purpose.true_mass && purpose.omega.is_none() && options.steps_per_period.is_none();
    let frequencies = match graded_bounds(&**kernels, is_free) {
        Some(graded) => LocalFrequencies::graded(&**kernels, graded),
        None => LocalFrequencies::new(&**kernels, &bounds.keep()),
    };
    let steps = match options.steps_per_period {
        _ if purpose.true_mass => frequencies.plan_with_true_mass(omega)?,
        Some(steps) => frequencies.plan(Period::new(omega, steps)?),
        None => frequencies.fastest_plan(omega)?,
    };
    let is_double =
        purpose.double_precision || steps.period().steps() > MOST_SINGLE_PRECISION_STEPS;
    let single_cost = TUNED_STEP_TIME * operator.scales().step_cost * operator.size() as f64;

    let simd = options.simd.unwrap_or_else(SimdLevel::best);
    let kernels = kernels.clone();
    let shared = bounds.clone();
    let build = move || {
        let graded = graded_bounds(&*kernels, is_free);
        let uniform;
        let bounds: &[f64] = match graded {
            Some(graded) => &graded.bounds,
            None => {
                uniform = shared.take();
                &uniform
            }
        };
        let ranks = kernels.part().ranks();
        Ok(if is_double {
            let weights = Arc::new(RowWeights::new(bounds, ranks));
            AnyStepper::Double(tiled(&*kernels, &steps, bounds, weights, simd, purpose))
        } else {
            let weights = match graded {
                Some(_) => Arc::new(RowWeights::new(bounds, ranks)),
                None => shared.weights(Some(bounds), ranks),
            };
            AnyStepper::Single(tiled(&*kernels, &steps, bounds, weights, simd, purpose))
        })
    };
    Ok(StepperPlan {
        kind: StepKind::Explicit,
        is_double,
        period: steps.period(),
        slowdown: steps.slowdown(),
        step_cost: single_cost * if is_double { 2.0 } else { 1.0 },
        factor_bytes: 0.0,
        analysis_bytes: 0.0,
        build: Arc::new(build),
    })
}

/// Those of `kernels`, which serve only if the step `is_free` to raise masses for waves near the operator's own ω.
fn graded_bounds(kernels: &impl Sweepable, is_free: bool) -> Option<&GradedBounds> {
    is_free.then(|| kernels.graded_bounds()).flatten()
}

fn tiled<T: Real, O: Sweepable + 'static>(
    kernels: &O,
    steps: &StepPlan,
    bounds: &[f64],
    weights: Arc<RowWeights<T>>,
    simd: SimdLevel,
    purpose: Purpose,
) -> BoxedStepper<T> {
    let stepper: TiledLeapfrog<T, O::Kernel<T>> = if purpose.undamped {
        TiledLeapfrog::with_bounds(&Undamped::new(kernels), steps, bounds, weights)
    } else {
        TiledLeapfrog::with_bounds(kernels, steps, bounds, weights)
    };
    Box::new(stepper.with_simd(simd))
}

pub(super) fn plain(
    operator: &Arc<dyn DynHelmholtz>,
    options: &StepOptions,
    purpose: Purpose,
) -> Result<StepperPlan, TimeError> {
    let waves = purpose.waves_of(operator);
    let period = match options.steps_per_period {
        Some(steps) => Period::new(operator.omega(), steps)?,
        None => Leapfrog::stable_period(&waves, operator.omega(), Correction::Exact)?,
    };
    let stepper = Leapfrog::new(waves, period, Correction::Exact)?;
    Ok(StepperPlan {
        kind: StepKind::Explicit,
        is_double: true,
        period,
        slowdown: 1.0,
        step_cost: PLAIN_STEP_TIME * operator.size() as f64,
        factor_bytes: 0.0,
        analysis_bytes: 0.0,
        build: Arc::new(move || Ok(AnyStepper::Double(Box::new(stepper.clone())))),
    })
}
