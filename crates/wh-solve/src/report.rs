use wh_krylov::{Statistics, Stop};

use crate::{Checkpoint, Warning};

/// Where a running solve stands.
#[derive(Debug, Clone, PartialEq)]
pub struct Progress<'a> {
    iteration: usize,
    residual: f64,
    time_steps: u64,
    pub(crate) checkpoint: Option<Checkpoint<'a>>,
}

impl<'a> Progress<'a> {
    pub(crate) fn new(iteration: usize, residual: f64, time_steps: u64) -> Self {
        Self {
            iteration,
            residual,
            time_steps,
            checkpoint: None,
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
    pub(crate) stop: Stop,
    pub(crate) history: Vec<f64>,
    pub(crate) time_steps: u64,
    pub(crate) seconds: f64,
    pub(crate) warnings: Vec<Warning>,
}

impl Report {
    pub(crate) fn new(statistics: &Statistics, time_steps: u64) -> Self {
        Self {
            stop: statistics.stop(),
            history: statistics.history().to_vec(),
            time_steps,
            seconds: 0.0,
            warnings: Vec::new(),
        }
    }

    /// Whether the recomputed residual met the tolerance.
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
}
