//! The paper's iterations on `A z = Π 0`, tightened until `H u = b` meets the tolerance.

use std::cell::Cell;
use std::sync::Arc;

use num_complex::Complex64;
use wh_disc::FirstOrderForm;
use wh_filter::{Filter, Form, WaveHoltz};
use wh_krylov::{Cg, Euclidean, FixedPoint, Gmres, InnerProduct, Limits, Stop, Weighted};
use wh_time::{Correction, Implicit, Leapfrog, Period, Stepper, Taylor};

use super::{Built, Engine, Load, Observer, Operator};
use crate::{Checkpoint, Method, Options, Progress, Report, Stepping};

/// With fewer steps, the one-period filter hardly damps the highest modes.
const FEWEST_STEPS: usize = 10;

const TAYLOR_TERMS: usize = 4;

struct Paper<O> {
    operator: Arc<O>,
    iteration: WaveHoltz<Box<dyn Stepper + Send>>,
    form: Form,
    taylor: bool,
    options: Options,
}

pub(super) fn engine<O: Operator>(operator: Arc<O>, options: &Options, taylor: bool) -> Built {
    let omega = operator.omega();
    let exact = Correction::Exact;
    let period = |stable: Period| {
        Period::new(
            omega,
            options
                .steps_per_period
                .unwrap_or(stable.steps().max(FEWEST_STEPS)),
        )
    };
    let stepper: Box<dyn Stepper + Send> = if options.stepping == Stepping::Implicit {
        Box::new(Implicit::new(
            operator.clone(),
            period(Period::new(omega, FEWEST_STEPS)?)?,
        )?)
    } else if taylor || operator.memory().is_some() {
        let system = FirstOrderForm::new(operator.clone());
        let period = period(Taylor::stable_period(&system, TAYLOR_TERMS, omega, exact)?)?;
        Box::new(Taylor::new(system, TAYLOR_TERMS, period, exact)?)
    } else {
        Box::new(Leapfrog::new(
            operator.clone(),
            period(Leapfrog::stable_period(&operator, omega, exact)?)?,
            exact,
        )?)
    };
    let form = if operator.scales().conserves_energy {
        Form::Simplified
    } else {
        Form::General
    };
    let iteration = WaveHoltz::new(stepper, form, Filter::default().peak_at_omega())?;
    Ok(Box::new(Paper {
        operator,
        iteration,
        form,
        taylor,
        options: options.clone(),
    }))
}

/// GMRES restarts only once its basis would pass about 2 GB.
fn restart(len: f64) -> usize {
    (2.5e8 / len).max(30.0) as usize
}

pub(super) fn bytes_an_unknown(unknowns: f64, options: &Options) -> f64 {
    let basis = if options.method == Method::Gmres {
        restart(2.0 * unknowns).min(options.max_iterations)
    } else {
        0
    };
    16.0 * (12 + basis) as f64
}

impl<O: Operator> Paper<O> {
    /// The inner product's weights for `len` entries. They give every part of a state the same unit.
    fn weights(&self, len: usize) -> Vec<f64> {
        let mass = self.operator.mass();
        let second = if self.form == Form::General {
            self.operator.omega().powi(-2)
        } else {
            1.0
        };
        let memory = std::iter::repeat(mass[mass.len() / 2]);
        mass.iter()
            .copied()
            .chain(mass.iter().map(|m| m * second))
            .chain(memory)
            .take(len)
            .collect()
    }

    /// `Π 0`. The simplified iteration is real, so a complex load stacks two of them.
    fn right_side(&mut self, load: &[Complex64]) -> Vec<f64> {
        if self.form == Form::General {
            return self.iteration.right_side(load);
        }
        let parts: [Vec<Complex64>; 2] = [
            load.iter().map(|b| b.re.into()).collect(),
            load.iter().map(|b| b.im.into()).collect(),
        ];
        let count = 1 + usize::from(load.iter().any(|b| b.im != 0.0));
        parts[..count]
            .iter()
            .flat_map(|part| self.iteration.right_side(part))
            .collect()
    }

    fn solution(&self, z: &[f64]) -> Vec<Complex64> {
        let (first, second) = z.split_at(self.iteration.size());
        let mut u = self.iteration.solution(first);
        u.iter_mut().zip(second).for_each(|(u, im)| u.im = *im);
        u
    }

    fn true_residual(&self, u: &[Complex64], load: &Load) -> f64 {
        let mut residual = vec![Complex64::ZERO; u.len()];
        self.operator.apply_with(&mut residual, u, |i, product| {
            (load.values[i] - product) / load.norm
        });
        Euclidean.norm(&residual)
    }
}

impl<O: Operator> Engine for Paper<O> {
    fn twin(&self) -> Built {
        engine(self.operator.clone(), &self.options, self.taylor)
    }

    fn solve(
        &mut self,
        load: &Load,
        _: Option<Checkpoint>,
        observer: Observer,
    ) -> (Vec<Complex64>, Report) {
        let steps_before = self.iteration.time_steps();
        let right = self.right_side(&load.values);
        let weights = self.weights(right.len());
        let mut z = vec![0.0; right.len()];
        let tolerance = self.options.tolerance;
        let time_steps = Cell::new(0);
        let mut history = vec![1.0];
        let mut inner_tolerance = 0.5 * tolerance;
        let mut best = f64::INFINITY;
        loop {
            let done = history.len() - 1;
            let limits =
                Limits::new(inner_tolerance).max_iterations(self.options.max_iterations - done);
            let mut a = |out: &mut [f64], z: &[f64]| {
                let size = self.iteration.size();
                out.chunks_mut(size)
                    .zip(z.chunks(size))
                    .for_each(|(out, z)| self.iteration.apply_a(out, z));
                time_steps.set(self.iteration.time_steps() - steps_before);
            };
            let tell = |at: &wh_krylov::Progress| {
                observer(&Progress::new(
                    done + at.iteration(),
                    at.residual(),
                    time_steps.get(),
                ))
            };
            let inner = Weighted::new(&weights);
            let statistics = match self.options.method {
                Method::Cg => Cg::with_inner_product(inner)
                    .solve(&mut z, &mut a, &right, &limits, tell)
                    .clone(),
                Method::Gmres => Gmres::with_inner_product(inner)
                    .restart(restart(z.len() as f64))
                    .solve(&mut z, &mut a, &right, &limits, tell)
                    .clone(),
                _ => FixedPoint::with_inner_product(inner)
                    .solve(&mut z, &mut a, &right, &limits, tell)
                    .clone(),
            };
            let u = self.solution(&z);
            let residual = self.true_residual(&u, load);
            history.extend(statistics.history().iter().skip(1));
            history.pop();
            history.push(residual);
            let stop = match statistics.stop() {
                _ if residual <= tolerance => Stop::Converged,
                Stop::Converged if residual < 0.9 * best => {
                    (best, inner_tolerance) =
                        (residual, 0.5 * statistics.residual() * tolerance / residual);
                    continue;
                }
                Stop::Converged => Stop::Stagnated,
                stop => stop,
            };
            return (
                u,
                Report {
                    stop,
                    history,
                    time_steps: self.iteration.time_steps() - steps_before,
                    seconds: 0.0,
                    warnings: Vec::new(),
                },
            );
        }
    }
}
