//! The fast path: flexible GCR on `H u = b`, preconditioned by one long filtered wave solve.

use std::cell::{Cell, RefCell};

use num_complex::{Complex, Complex64};
use wh_disc::kernel::{SimdLevel, Sweepable};
use wh_disc::{Discretisation, Real};
use wh_filter::PassPlanner;
use wh_krylov::{Gcr, Limits, Scalar};
use wh_time::{DrivenStepper, Period, StepPlan, TiledLeapfrog};

use super::system::Scaled;
use super::{Engine, Load, Observer};
use crate::{Error, Options, Progress, Report};

/// Rounding in the leapfrog grows with the square of the steps a period; past this, `f32` drowns.
const MOST_SINGLE_PRECISION_STEPS: usize = 300;

/// Passes without a gain after which a solve gives up.
const PATIENCE: usize = 12;

struct Waves<T, S> {
    stepper: S,
    planner: PassPlanner,
    gcr: Gcr<Complex<T>>,
    options: Options,
    unit: f64,
}

pub(super) fn engine<O: Discretisation + Sweepable + 'static>(
    operator: &O,
    options: &Options,
) -> Result<Box<dyn Engine<O>>, Error> {
    let plan = match options.steps_per_period {
        Some(steps) => StepPlan::with_period(operator, Period::new(operator.omega(), steps)?),
        None => StepPlan::new(operator, operator.omega())?,
    };
    Ok(if plan.period().steps() <= MOST_SINGLE_PRECISION_STEPS {
        in_precision::<f32, O>(operator, &plan, options)
    } else {
        in_precision::<f64, O>(operator, &plan, options)
    })
}

fn in_precision<T: Real, O: Discretisation + Sweepable + 'static>(
    operator: &O,
    plan: &StepPlan,
    options: &Options,
) -> Box<dyn Engine<O>>
where
    Complex<T>: Scalar<Wide = Complex64>,
{
    let (scales, period) = (operator.scales(), plan.period().duration());
    Box::new(Waves {
        stepper: TiledLeapfrog::<T, _>::new(operator, plan)
            .with_simd(options.simd.unwrap_or_else(SimdLevel::best)),
        planner: PassPlanner::new(
            plan.slowdown() * scales.crossing_time / period,
            0.5 * scales.mean_damping * period / plan.slowdown(),
        ),
        gcr: Gcr::new(directions(operator.size() as f64)),
        options: options.clone(),
        unit: operator.omega().powi(2) * operator.mass()[operator.size() / 2],
    })
}

/// Small problems can afford more stored directions, which help where waves are trapped.
fn directions(unknowns: f64) -> usize {
    (16e6 / unknowns).clamp(4.0, 40.0) as usize
}

/// The stepper's eight arrays, the residual, and two vectors for each direction.
pub(super) fn bytes_an_unknown(unknowns: f64) -> f64 {
    44.0 + 16.0 * directions(unknowns) as f64
}

impl<T: Real, S: DrivenStepper<T> + Send, O: Discretisation> Engine<O> for Waves<T, S>
where
    Complex<T>: Scalar<Wide = Complex64>,
{
    fn solve(&mut self, operator: &O, load: &Load, observer: Observer) -> (Vec<Complex64>, Report) {
        let (time_steps, observer) = (Cell::new(0), RefCell::new(observer));
        let tell = |at: &wh_krylov::Progress| {
            observer.borrow_mut()(&Progress {
                iteration: at.iteration(),
                residual: at.residual(),
                time_steps: time_steps.get(),
            })
        };
        let (mut planner, tolerance) = (self.planner.clone(), self.options.tolerance);
        let mut pass =
            |out: &mut [Complex<T>], residual: &[Complex<T>], at: &wh_krylov::Progress| {
                let filter = planner.next_filter(at.residual(), tolerance);
                filter.apply(
                    &mut self.stepper,
                    out,
                    residual,
                    self.unit / at.residual(),
                    |steps| {
                        time_steps.set(time_steps.get() + steps as u64);
                        tell(at)
                    },
                )
            };
        let mut system = Scaled {
            operator,
            load,
            unit: self.unit,
        };
        let mut x = system.zero_guess();
        let limits = Limits::new(tolerance)
            .max_iterations(self.options.max_iterations)
            .patience(PATIENCE);
        let statistics = self
            .gcr
            .solve(&mut x, &mut system, &mut pass, &limits, &tell);
        (system.unscale(x), Report::new(statistics, time_steps.get()))
    }
}
