//! The choice of a stepper.

use std::sync::Arc;

use wh_disc::kernel::{SimdLevel, Sweepable};
use wh_disc::{Undamped, WaveOperator};
use wh_time::{
    Correction, DrivenStepper, Implicit, ImplicitPlan, Leapfrog, Period, StepPlan, TiledLeapfrog,
};

use super::{Operator, cost};
use crate::{Error, Options, Stepping};

/// Rounding in the leapfrog grows with the square of the steps a period; past this, `f32` drowns.
const MOST_SINGLE_PRECISION_STEPS: usize = 300;

pub(crate) type Driven<T> = Box<dyn DrivenStepper<T> + Send>;

pub(crate) enum AnyStepper {
    Single(Driven<f32>),
    Double(Driven<f64>),
}

/// Evaluates `$body` with `$name` bound to the stepper, in whichever precision it has.
macro_rules! with_stepper {
    ($stepper:expr, |$name:pat_param| $body:expr) => {
        match $stepper {
            $crate::engine::AnyStepper::Single($name) => $body,
            $crate::engine::AnyStepper::Double($name) => $body,
        }
    };
}
pub(crate) use with_stepper;

/// What a stepper is wanted for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Demand {
    /// About how many periods of true waves it will run.
    pub periods: f64,
    /// Whether waves of every frequency must be true, so that no mass may be raised.
    pub true_mass: bool,
    pub undamped: bool,
    /// The frequency to suit the step to, if it is not the operator's.
    pub omega: Option<f64>,
    pub double_precision: bool,
}

/// A stepper that has been chosen, and can be built any number of times.
#[derive(Clone)]
pub(crate) struct Plan {
    pub period: Period,
    /// How many times slower than true ones its waves near ω are.
    pub slowdown: f64,
    /// The rough time of a step.
    step_cost: f64,
    pub build: Arc<dyn Fn() -> Result<AnyStepper, Error> + Send + Sync>,
}

impl Plan {
    /// The rough time in which its waves get as far as true ones do in a period.
    pub fn period_cost(&self) -> f64 {
        self.step_cost * self.period.steps() as f64 * self.slowdown
    }
}

/// How to plan an explicit stepper for one kind of operator.
pub(crate) type Explicit<O> = fn(&Arc<O>, &Options, Demand) -> Result<Plan, Error>;

/// The explicit stepper for an operator with a tuned kernel.
pub(crate) fn tuned<O: Operator + Sweepable>(
    operator: &Arc<O>,
    options: &Options,
    demand: Demand,
) -> Result<Plan, Error> {
    let omega = demand.omega.unwrap_or(operator.omega());
    let simd = options.simd.unwrap_or_else(SimdLevel::best);
    let steps = match options.steps_per_period {
        _ if demand.true_mass => StepPlan::with_true_mass(&**operator, omega)?,
        Some(steps) => StepPlan::with_period(&**operator, Period::new(omega, steps)?),
        None => StepPlan::new(&**operator, omega)?,
    };
    let is_double = demand.double_precision || steps.period().steps() > MOST_SINGLE_PRECISION_STEPS;
    let step_cost = cost::explicit_step(&**operator) * if is_double { 2.0 } else { 1.0 };
    let operator = operator.clone();
    let build = move || {
        let undamped = Undamped::new(&*operator);
        Ok(match (is_double, demand.undamped) {
            (false, false) => AnyStepper::Single(Box::new(
                TiledLeapfrog::new(&*operator, &steps).with_simd(simd),
            )),
            (false, true) => AnyStepper::Single(Box::new(
                TiledLeapfrog::<f32, O::Kernel<f32>>::new(&undamped, &steps).with_simd(simd),
            )),
            (true, false) => AnyStepper::Double(Box::new(
                TiledLeapfrog::new(&*operator, &steps).with_simd(simd),
            )),
            (true, true) => AnyStepper::Double(Box::new(
                TiledLeapfrog::<f64, O::Kernel<f64>>::new(&undamped, &steps).with_simd(simd),
            )),
        })
    };
    Ok(Plan {
        period: steps.period(),
        slowdown: steps.slowdown(),
        step_cost,
        build: Arc::new(build),
    })
}

fn view<O: Operator>(operator: &Arc<O>, demand: Demand) -> Arc<dyn WaveOperator + Send> {
    if demand.undamped {
        Arc::new(Undamped::new(operator.clone()))
    } else {
        operator.clone()
    }
}

/// The explicit stepper for any other operator, in double precision and without mass scaling.
pub(crate) fn plain<O: Operator>(
    operator: &Arc<O>,
    options: &Options,
    demand: Demand,
) -> Result<Plan, Error> {
    let period = match options.steps_per_period {
        Some(steps) => Period::new(operator.omega(), steps)?,
        None => Leapfrog::stable_period(operator, operator.omega(), Correction::Exact)?,
    };
    let stepper = Leapfrog::new(view(operator, demand), period, Correction::Exact)?;
    Ok(Plan {
        period,
        slowdown: 1.0,
        step_cost: cost::PLAIN_STEP * operator.size() as f64,
        build: Arc::new(move || Ok(AnyStepper::Double(Box::new(stepper.clone())))),
    })
}

/// The stepper that `options` names, or else the faster one.
pub(crate) fn choose<O: Operator>(
    operator: &Arc<O>,
    explicit: Explicit<O>,
    options: &Options,
    demand: Demand,
) -> Result<Plan, Error> {
    if options.stepping == Stepping::Implicit {
        return Ok(implicit(operator, options, demand, f64::INFINITY)?
            .expect("any cost beats an infinite one"));
    }
    let plan = explicit(operator, options, demand);
    let scales = operator.scales();
    // In 3D the factor is as large as the direct method's.
    if options.stepping == Stepping::Explicit
        || options.steps_per_period.is_some()
        || operator.memory().is_some()
        || scales.dim > 2
        || operator.part().is_split()
    {
        return plan;
    }
    let to_beat = plan
        .as_ref()
        .map_or(f64::MAX, |plan| demand.periods * plan.period_cost());
    if to_beat < cost::least_implicit(&**operator, demand.periods) {
        return plan;
    }
    implicit(operator, options, demand, to_beat)
        .ok()
        .flatten()
        .map_or(plan, Ok)
}

/// The implicit stepper, if its factor and its steps together cost less than `to_beat`.
fn implicit<O: Operator>(
    operator: &Arc<O>,
    options: &Options,
    demand: Demand,
    to_beat: f64,
) -> Result<Option<Plan>, Error> {
    let period = Period::new(
        demand.omega.unwrap_or(operator.omega()),
        options.steps_per_period.unwrap_or(ImplicitPlan::BEST_STEPS),
    )?;
    options.admit(cost::analysis_bytes(&**operator) as u64)?;
    let view = view(operator, demand);
    let analysed = ImplicitPlan::new(&view, period)?;
    let fill = analysed.factor_entries() as f64;
    let size = operator.size() as f64;
    let slowdown = analysed.slowdown();
    options.admit((cost::analysis_bytes(&**operator) + 9.0 * fill) as u64)?;
    let step_cost = cost::implicit_step(fill, size);
    if cost::elimination(fill, size) + demand.periods * slowdown * period.steps() as f64 * step_cost
        > to_beat
    {
        return Ok(None);
    }
    let stepper = Implicit::with_plan(view, analysed)?;
    Ok(Some(Plan {
        period,
        slowdown,
        step_cost,
        build: Arc::new(move || Ok(AnyStepper::Double(Box::new(stepper.clone())))),
    }))
}
