//! Closed and nearly closed problems: MINRES, preconditioned by an undamped wave solve.
//!
//! With no losses H is real, and each part of the load is solved for on its own. With some, `conj(H u)`
//! is a real symmetric map of the two parts of u, which are solved for together.

mod correction;

use std::ops::ControlFlow;
use std::sync::Arc;

use num_complex::Complex64;
use wh_disc::{Real, Scales};
use wh_filter::internal::{CavityInverse, CavityPlanner};
use wh_filter::{Deflation, SmoothFilter};
use wh_krylov::{InnerProduct, Minres, System};

use self::correction::{Correction, State};
use super::stepping::{self, Demand, Driven, Explicit, Plan, with_stepper};
use super::system::{Scaled, unit_of};
use super::{Built, Engine, Global, Load, Observer, Operator, Preparation, deflating, symmetric};
use crate::{Checkpoint, Options, Report, Stop};

/// The stepper's arrays, and the real vectors of MINRES.
pub(super) const BYTES_AN_UNKNOWN: f64 = 190.0;

struct Closed<O, T> {
    operator: Arc<O>,
    explicit: Explicit<O>,
    plan: Plan,
    stepper: Driven<T>,
    inverse: CavityInverse<T>,
    deflation: Option<Arc<Deflation>>,
    inner: Global,
    minres: Minres<f64, Global>,
    options: Options,
    unit: f64,
}

pub(super) fn planner(scales: &Scales, omega: f64) -> CavityPlanner {
    CavityPlanner::new(
        scales.crossing_time * omega / std::f64::consts::TAU,
        scales.mode_spacing(),
    )
}

pub(super) fn engine<O: Operator>(
    operator: Arc<O>,
    explicit: Explicit<O>,
    options: &Options,
) -> Built {
    let periods = planner(&operator.scales(), operator.omega()).solve_periods(0);
    let plan = stepping::choose(
        &operator,
        explicit,
        options,
        Demand {
            periods,
            undamped: true,
            ..Demand::default()
        },
    )?;
    with_plan(operator, explicit, plan, None, options)
}

fn with_plan<O: Operator>(
    operator: Arc<O>,
    explicit: Explicit<O>,
    plan: Plan,
    deflation: Option<Arc<Deflation>>,
    options: &Options,
) -> Built {
    let planner = planner(&operator.scales(), operator.omega());
    let unit = unit_of(&*operator);
    Ok(with_stepper!((plan.build)()?, |stepper| {
        let inverse = CavityInverse::new(&planner, &*stepper, plan.slowdown, deflation.clone());
        let inner = Global::of(&*operator);
        Box::new(Closed {
            operator,
            explicit,
            plan,
            stepper,
            inverse,
            deflation,
            minres: Minres::with_inner_product(inner.clone()),
            inner,
            options: options.clone(),
            unit,
        })
    }))
}

impl<T: Real, O: Operator> Engine for Closed<O, T> {
    fn twin(&self) -> Built {
        with_plan(
            self.operator.clone(),
            self.explicit,
            self.plan.clone(),
            self.deflation.clone(),
            &self.options,
        )
    }

    fn deflate(&mut self, deflation: Arc<Deflation>) {
        let planner = planner(&self.operator.scales(), self.operator.omega());
        self.inverse = CavityInverse::new(
            &planner,
            &*self.stepper,
            self.plan.slowdown,
            Some(deflation.clone()),
        );
        self.deflation = Some(deflation);
    }

    fn prepare_for(&mut self, solves: usize, observer: Observer) -> Preparation {
        let operator = self.operator.clone();
        let options = self.options.clone();
        let deflated = self
            .deflation
            .as_ref()
            .map_or(0, |deflation| deflation.omegas().len());
        let one = planner(&operator.scales(), operator.omega()).solve_periods(deflated)
            * self.plan.period_cost();
        let mut preparation = Preparation {
            replacement: symmetric::engine_if_faster(
                &operator,
                &options,
                solves,
                solves as f64 * one,
            ),
            time_steps: 0,
        };
        if preparation.replacement.is_none()
            && self.deflation.is_none()
            && let Some((deflation, time_steps)) = deflating::search_if_it_pays(
                &operator,
                self.explicit,
                &options,
                &[operator.omega()],
                solves,
                observer,
            )
        {
            self.deflate(deflation);
            preparation.time_steps = time_steps;
        }
        preparation
    }

    fn amplify_resonance(&mut self, load: &mut [Complex64], is_sharp: bool) -> Option<u64> {
        if is_sharp {
            let norm = self.inner.norm(load);
            let narrow: Vec<_> = load.iter().map(|b| T::narrow_complex(b / norm)).collect();
            let mut out = narrow.clone();
            let periods = 2.0 * self.plan.slowdown / self.operator.scales().mode_spacing();
            let filter = SmoothFilter::new(periods as usize).with_ramp(1.0);
            let _ = filter.apply(&mut *self.stepper, &mut out, &narrow, self.unit, |_| {
                ControlFlow::Continue(())
            });
            load.iter_mut()
                .zip(out)
                .for_each(|(b, out)| *b = T::widen_complex(out));
            return Some((filter.periods() * self.plan.period.steps()) as u64);
        }
        let Correction { right_side, .. } = self.correction(load);
        let mut response = vec![0.0; load.len()];
        let size = self.inner.norm(&right_side);
        let _ = self.inverse.apply(
            &mut *self.stepper,
            &mut response,
            &right_side,
            [self.unit, size],
            |_| ControlFlow::Continue(()),
        );
        load.iter_mut()
            .zip(response)
            .for_each(|(value, response)| *value = (response / size).into());
        Some(self.inverse.steps() as u64)
    }

    fn solve(
        &mut self,
        load: &Load,
        checkpoint: Option<Checkpoint>,
        observer: Observer,
    ) -> (Vec<Complex64>, Report) {
        let operator = self.operator.clone();
        let mut system = Scaled {
            operator: &*operator,
            load,
            unit: self.unit,
        };
        let resumed = system.resume(checkpoint);
        let (x, history, time_steps) =
            resumed.unwrap_or_else(|| (system.zero_guess(), Vec::new(), 0));
        let mut state = State {
            x,
            history,
            time_steps,
            load,
            observer,
        };
        let mut stop = Stop::Converged;
        let mut before = f64::INFINITY;
        let stop = loop {
            let mut residual = system.zero_guess();
            system.residual(&mut residual, &state.x);
            let norm = self.inner.norm(&residual);
            let ending = match stop {
                _ if norm <= self.options.tolerance => Some(Stop::Converged),
                _ if state.history.len() >= self.options.max_iterations => {
                    Some(Stop::MaxIterations)
                }
                Stop::Converged => (norm > 0.99 * before).then_some(Stop::Stagnated),
                other => Some(other),
            };
            if let Some(ending) = ending {
                state.history.push(norm);
                break ending;
            }
            let correction = self.correction(&residual);
            drop(residual);
            (stop, before) = (self.correct(&mut state, correction), norm);
        };
        (
            system.unscale(state.x),
            Report {
                stop,
                history: state.history,
                time_steps: state.time_steps,
                seconds: 0.0,
                warnings: Vec::new(),
            },
        )
    }
}
