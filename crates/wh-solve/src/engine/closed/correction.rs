//! One run of MINRES, on the real system that takes the most off a complex residual.

use std::ops::ControlFlow;

use num_complex::Complex64;
use rayon::prelude::*;
use wh_disc::Real;
use wh_krylov::{InnerProduct, Iterate, Limits, Operator as _};

use super::Closed;
use crate::engine::system::Scaled;
use crate::engine::{Load, Observer, Operator};
use crate::{Checkpoint, Progress, Stop};

/// The residual stays level while the iteration finds the nearest modes, so it gets this long.
const PATIENCE: usize = 150;

/// A solve so far, in the scaled system.
pub(super) struct State<'a, 'o> {
    pub x: Vec<Complex64>,
    pub history: Vec<f64>,
    pub time_steps: u64,
    pub load: &'a Load,
    pub observer: Observer<'o>,
}

/// A real system for a correction to x.
pub(super) struct Correction {
    pub right_side: Vec<f64>,
    /// The factor on a real correction. Without one, the vectors hold real and imaginary parts in turn.
    phase: Option<Complex64>,
    /// The norm of the residual that this correction leaves alone.
    rest: f64,
}

impl<T: Real, O: Operator> Closed<O, T> {
    /// The system that takes the most off `residual`.
    pub(super) fn correction(&self, residual: &[Complex64]) -> Correction {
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

    pub(super) fn correct(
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
        let operator = &**operator;
        let unit = *unit;
        let size = inner.norm(&right_side);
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
        let done = state.history.len();
        let mut part = [(); 2].map(|()| Vec::new());
        let mut precondition = |out: &mut [f64], iterate: &Iterate<f64>| {
            let at = iterate.progress();
            let steps_before = state.time_steps;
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
            let load = iterate.residual();
            let scales = [unit, inner.norm(iterate.residual())];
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
