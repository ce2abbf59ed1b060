use std::mem::discriminant;
use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard, PoisonError};

use wh_filter::strategy::Status;
use wh_krylov::Stop;

use crate::{Algorithm, Checkpoint, Warning};

pub(crate) type ProgressObserver<'a> = &'a mut dyn FnMut(&Progress) -> ControlFlow<()>;

pub(crate) fn keep_going(_: &Progress) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

/// A panic elsewhere is reported when its thread is joined, so a poisoned lock needs no second one.
pub(crate) fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Where a running solve stands.
#[derive(Debug, Clone, PartialEq)]
pub struct Progress<'a> {
    iteration: usize,
    residual: f64,
    time_steps: u64,
    checkpoint: Option<Checkpoint<'a>>,
}

impl<'a> Progress<'a> {
    pub(crate) fn of(status: Status<'a>) -> Self {
        Self {
            iteration: status.iteration,
            residual: status.residual,
            time_steps: status.time_steps,
            checkpoint: status.state.map(Checkpoint),
        }
    }

    /// The state after those iterations, if there is one to resume from. Only the automatic method's
    /// wave solves give one, from their second iteration on.
    pub fn checkpoint(&self) -> Option<&Checkpoint<'a>> {
        self.checkpoint.as_ref()
    }

    /// The outer iterations done.
    pub fn iteration(&self) -> usize {
        self.iteration
    }

    /// The relative residual after them.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// The time steps taken so far.
    pub fn time_steps(&self) -> u64 {
        self.time_steps
    }
}

/// What a solve did, and how far to trust it.
#[derive(Debug, Clone, PartialEq)]
pub struct Report {
    pub(crate) algorithm: Algorithm,
    pub(crate) stop: Stop,
    pub(crate) history: Vec<f64>,
    pub(crate) time_steps: u64,
    pub(crate) seconds: f64,
    pub(crate) warnings: Vec<Warning>,
}

impl Report {
    /// The way in which the solve ended. Its [`Plan`](crate::Plan) may have begun in another.
    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// Whether the recomputed residual met the tolerance, and the field has no [backward wave](Warning::BackwardWave).
    pub fn converged(&self) -> bool {
        self.stop == Stop::Converged
    }

    /// Why the solve ended.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// `‖b - Hu‖₂/‖b‖₂` for the field returned, recomputed in `f64`.
    pub fn residual(&self) -> f64 {
        self.history.last().copied().unwrap_or(f64::NAN)
    }

    /// The outer iterations.
    pub fn iterations(&self) -> usize {
        self.history.len().saturating_sub(1)
    }

    /// The time steps of all the wave solves. A solver's first report includes any search for modes, and
    /// frequencies that share wave solves share their steps.
    pub fn time_steps(&self) -> u64 {
        self.time_steps
    }

    /// What this solve found to doubt, beside the [`Summary`](crate::Summary)'s warnings.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The wall-clock time. A solver's first report includes its set-up.
    pub fn seconds(&self) -> f64 {
        self.seconds
    }

    /// The relative residual at the start and after each iteration.
    pub fn history(&self) -> &[f64] {
        &self.history
    }

    pub(crate) fn was_cancelled(&self) -> bool {
        self.stop == Stop::Cancelled
    }

    /// Notes the `reason` why the field is not the true one, whatever its residual.
    pub(crate) fn reject(&mut self, reason: Warning) {
        if self.converged() {
            self.stop = Stop::Rejected;
        }
        self.warnings.push(reason);
    }

    /// Adds the work and the warnings of a shot's `second` solve, and keeps the history and the end of the worse one.
    pub(crate) fn merge(&mut self, second: Self) {
        let badness = |report: &Self| {
            (
                report.was_cancelled(),
                !report.converged(),
                report.residual(),
            )
        };
        if badness(&second) > badness(self) {
            self.algorithm = second.algorithm;
            self.stop = second.stop;
            self.history = second.history;
        }
        self.time_steps += second.time_steps;
        self.seconds += second.seconds;
        for warning in second.warnings {
            if self
                .warnings
                .iter()
                .all(|known| discriminant(known) != discriminant(&warning))
            {
                self.warnings.push(warning);
            }
        }
    }
}
