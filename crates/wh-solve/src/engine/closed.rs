//! Closed and nearly closed problems: MINRES, preconditioned by an undamped wave solve.
//!
//! With no losses H is real, and each part of the load is solved for on its own. With some, `conj(H u)`
//! is a real symmetric map of the two parts of u, which are solved for together.

use std::ops::ControlFlow;
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;
use wh_disc::{Real, Scales};
use wh_filter::{CavityInverse, CavityPlanner, Deflation, SmoothFilter};
use wh_krylov::{InnerProduct, Iterate, Limits, Minres, Operator as _, System};

use super::stepping::{self, Demand, Driven, Explicit, Plan, with_stepper};
use super::system::{Scaled, unit_of};
use super::{Built, Engine, Global, Load, Observer, Operator, Preparation, deflating, symmetric};
use crate::{Checkpoint, Options, Progress, Report, Stop};

/// The residual stays level while the iteration finds the nearest modes, so it gets this long.
const PATIENCE: usize = 150;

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
    let (planner, unit) = (
        planner(&operator.scales(), operator.omega()),
        unit_of(&*operator),
    );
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

/// A solve so far, in the scaled system.
struct State<'a, 'o> {
    x: Vec<Complex64>,
    history: Vec<f64>,
    time_steps: u64,
    load: &'a Load,
    observer: Observer<'o>,
}

/// A real system for a correction to x.
struct Correction {
    right_side: Vec<f64>,
    /// The factor on a real correction. Without one, the vectors hold real and imaginary parts in turn.
    phase: Option<Complex64>,
    /// The norm of the residual that this correction leaves alone.
    rest: f64,
}

impl<T: Real, O: Operator> Closed<O, T> {
    /// The system that takes the most off `residual`.
    fn correction(&self, residual: &[Complex64]) -> Correction {
        if !self.operator.scales().conserves_energy {
            return Correction {
                right_side: residual.iter().flat_map(|r| [r.re, -r.im]).collect(),
                phase: None,
                rest: 0.0,
            };
        }
        let parts: [Vec<f64>; 2] = [
            residual.iter().map(|r| r.re).collect(),
            residual.iter().map(|r| r.im).collect(),
        ];
        let product = |i: usize, j: usize| self.inner.dot(&parts[i], &parts[j]);
        let phase = Complex64::new(product(0, 0) - product(1, 1), 2.0 * product(0, 1)).sqrt();
        let phase = if phase.norm() > 0.0 {
            phase / phase.norm()
        } else {
            Complex64::ONE
        };
        let (right_side, rest): (Vec<f64>, Vec<f64>) = residual
            .iter()
            .map(|r| r * phase.conj())
            .map(|r| (r.re, r.im))
            .unzip();
        Correction {
            right_side,
            phase: Some(phase),
            rest: self.inner.norm(&rest),
        }
    }

    fn correct(
        &mut self,
        state: &mut State,
        Correction {
            right_side,
            phase,
            rest,
        }: Correction,
    ) -> Stop {
        let Self {
            operator,
            stepper,
            inverse,
            inner,
            unit,
            options,
            ..
        } = self;
        let (operator, unit, size) = (&**operator, *unit, inner.norm(&right_side));
        let mut system = Scaled {
            operator,
            load: state.load,
            unit,
        };
        let mut product = |out: &mut [f64], x: &[f64]| {
            if phase.is_some() {
                return system.apply_real(out, x);
            }
            system.apply(
                bytemuck::cast_slice_mut::<_, Complex64>(out),
                bytemuck::cast_slice(x),
            );
            out.par_chunks_mut(2)
                .with_min_len(1 << 15)
                .for_each(|parts| parts[1] = -parts[1]);
        };
        let start = state.x.clone();
        let add = |x: &mut [Complex64], correction: &[f64]| {
            let term = |i: usize| {
                phase.map_or_else(
                    || Complex64::new(correction[2 * i], correction[2 * i + 1]),
                    |phase| phase * correction[i],
                )
            };
            x.par_iter_mut()
                .enumerate()
                .with_min_len(1 << 15)
                .for_each(|(i, x)| *x = start[i] + term(i));
        };
        let (done, mut part) = (state.history.len(), [(); 2].map(|()| Vec::new()));
        let mut precondition = |out: &mut [f64], iterate: &Iterate<f64>| {
            let (at, steps_before) = (iterate.progress(), state.time_steps);
            let residual = (size * at.residual()).hypot(rest);
            state.history.truncate(done + at.iteration());
            add(&mut state.x, iterate.solution());
            let mut count = |steps: usize| {
                state.time_steps += steps as u64;
                let mut progress = Progress::new(state.history.len(), residual, state.time_steps);
                progress.checkpoint = (!state.history.is_empty()).then(|| {
                    Checkpoint::new(
                        &state.x[operator.part().own(operator.size())],
                        state.load.norm / unit,
                        &state.history,
                        steps_before,
                    )
                });
                (state.observer)(&progress)
            };
            let (load, scales) = (iterate.residual(), [unit, inner.norm(iterate.residual())]);
            let flow = count(0);
            let flow = if flow.is_break() {
                flow
            } else if phase.is_some() {
                inverse.apply(&mut **stepper, out, load, scales, count)
            } else {
                (0..2).try_for_each(|offset| {
                    let [given, found] = &mut part;
                    *given = load[offset..].iter().step_by(2).copied().collect();
                    found.resize(given.len(), 0.0);
                    inverse.apply(&mut **stepper, found, given, scales, &mut count)?;
                    out[offset..]
                        .iter_mut()
                        .step_by(2)
                        .zip(found)
                        .for_each(|(out, value)| *out = *value);
                    ControlFlow::Continue(())
                })
            };
            state.history.push(residual);

            flow
        };
        let tolerance = options.tolerance;
        let goal = if rest < 0.7 * tolerance {
            0.99 * (tolerance * tolerance - rest * rest).sqrt()
        } else {
            0.7 * tolerance
        };
        let limits = Limits::new(goal / size)
            .max_iterations(options.max_iterations - done)
            .patience(PATIENCE);
        let mut correction = vec![0.0; right_side.len()];
        let statistics = self.minres.solve(
            &mut correction,
            &mut product,
            &mut precondition,
            &right_side,
            &limits,
            (),
        );
        state.history.truncate(done + statistics.iterations());
        add(&mut state.x, &correction);
        statistics.stop()
    }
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
        let (operator, options) = (self.operator.clone(), self.options.clone());
        let deflated = self
            .deflation
            .as_ref()
            .map_or(0, |deflation| deflation.frequencies().len());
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
            let (mut out, periods) = (
                narrow.clone(),
                2.0 * self.plan.slowdown / self.operator.scales().mode_spacing(),
            );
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
        let (mut response, size) = (vec![0.0; load.len()], self.inner.norm(&right_side));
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
        let (mut stop, mut before) = (Stop::Converged, f64::INFINITY);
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
