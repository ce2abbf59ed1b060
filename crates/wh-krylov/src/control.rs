//! When to stop, and what to tell the caller.

use std::fmt;
use std::ops::ControlFlow;

/// A residual has made a real gain once it is under this share of an earlier one.
pub(crate) const LEAST_GAIN: f64 = 0.99;

/// When an iteration ends.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Limits {
    pub(crate) tolerance: f64,
    pub(crate) max_iterations: usize,
    patience: Option<usize>,
}

impl Limits {
    /// Stops once `‖b - A x‖ ≤ tolerance · ‖b‖`, or after 1000 iterations.
    pub fn new(tolerance: f64) -> Self {
        Self {
            tolerance,
            max_iterations: 1000,
            patience: None,
        }
    }

    /// Sets the most iterations.
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self {
            max_iterations,
            ..self
        }
    }

    /// Gives up once this many iterations in a row have not lowered the residual by 1%.
    pub fn patience(self, iterations: usize) -> Self {
        Self {
            patience: Some(iterations),
            ..self
        }
    }
}

/// Why an iteration ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// The recomputed residual met the tolerance.
    Converged,
    /// The iterations ran out.
    MaxIterations,
    /// The residual stopped falling; see [`Limits::patience`].
    Stagnated,
    /// The method could not go on: the operator is singular, or lacks a property that it needs.
    Breakdown,
    /// An infinity or a NaN appeared. The solution is the best finite one.
    NotFinite,
    /// The observer or the preconditioner asked to stop.
    Cancelled,
    /// The solution, the right-hand side and the weights differ in length. Nothing was done.
    LengthMismatch,
    /// The preconditioner gave up in favour of another method; see
    /// [`Preconditioner::gives_up`](crate::Preconditioner::gives_up).
    Abandoned,
    /// The residual met the tolerance, but the caller found the solution to be false. No method here stops so by itself.
    Rejected,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Converged => "the residual met the tolerance",
            Self::MaxIterations => "the iterations ran out; raise max_iterations or loosen the tolerance",
            Self::Stagnated => "the residual stopped falling; the tolerance is below round-off, or the problem is nearly singular",
            Self::Breakdown => "the method broke down; the problem is singular or does not suit it",
            Self::NotFinite => "a value became infinite or NaN; check the size of the inputs",
            Self::Cancelled => "the solve was cancelled",
            Self::Abandoned => "the preconditioner gave up; go on from this solution by another method",
            Self::Rejected => "the residual met the tolerance, but the solution is not the true one; see its warning",
            Self::LengthMismatch => "the solution, the right-hand side and the weights differ in length; give each one entry for each unknown",
        })
    }
}

/// Where an iteration stands.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Progress {
    iteration: usize,
    residual: f64,
}

impl Progress {
    /// The iterations done.
    pub fn iteration(&self) -> usize {
        self.iteration
    }

    /// The method's own figure for `‖b - A x‖/‖b‖`.
    pub fn residual(&self) -> f64 {
        self.residual
    }
}

/// Hears of each iteration, and can cancel. Any closure `|progress| …` is one, and `()` is silent.
pub trait Observer {
    /// Called before the first iteration and after each one.
    fn observe(&mut self, progress: &Progress) -> ControlFlow<()>;
}

impl Observer for () {
    fn observe(&mut self, _: &Progress) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl<F: FnMut(&Progress) -> ControlFlow<()>> Observer for F {
    fn observe(&mut self, progress: &Progress) -> ControlFlow<()> {
        self(progress)
    }
}

/// What a solve did.
#[derive(Debug, Clone, PartialEq)]
pub struct Statistics {
    stop: Stop,
    history: Vec<f64>,
    /// The residual and the iteration at the last real gain.
    mark: (f64, usize),
    /// The residual of the solution returned, which need not be the last iterate.
    returned: Option<f64>,
}

impl Statistics {
    /// Why the solve ended.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// Whether the recomputed residual met the tolerance.
    pub fn converged(&self) -> bool {
        self.stop == Stop::Converged
    }

    /// The iterations done.
    pub fn iterations(&self) -> usize {
        self.history.len().saturating_sub(1)
    }

    /// `‖b - A x‖/‖b‖` for the solution returned.
    pub fn residual(&self) -> f64 {
        self.returned.unwrap_or(self.progress().residual)
    }

    /// The method's own figure for the relative residual, at the start and after each iteration.
    pub fn history(&self) -> &[f64] {
        &self.history
    }

    pub(crate) fn new() -> Self {
        Self {
            stop: Stop::Cancelled,
            history: Vec::new(),
            mark: (f64::INFINITY, 0),
            returned: None,
        }
    }

    pub(crate) fn restart(&mut self) {
        self.history.clear();
        self.mark = (f64::INFINITY, 0);
        self.returned = None;
    }

    pub(crate) fn progress(&self) -> Progress {
        Progress {
            iteration: self.iterations(),
            residual: self.history.last().copied().unwrap_or(f64::NAN),
        }
    }

    /// Records the next residual, and says whether to stop there.
    pub(crate) fn record(
        &mut self,
        residual: f64,
        limits: &Limits,
        observer: &mut impl Observer,
    ) -> ControlFlow<Stop> {
        self.history.push(residual);
        if residual < LEAST_GAIN * self.mark.0 {
            self.mark = (residual, self.iterations());
        }
        let cancelled = observer.observe(&self.progress()).is_break();
        ControlFlow::Break(if residual <= limits.tolerance {
            Stop::Converged
        } else if !residual.is_finite() {
            Stop::NotFinite
        } else if cancelled {
            Stop::Cancelled
        } else if self.iterations() >= limits.max_iterations {
            Stop::MaxIterations
        } else if limits
            .patience
            .is_some_and(|patience| self.iterations() - self.mark.1 >= patience)
        {
            Stop::Stagnated
        } else {
            return ControlFlow::Continue(());
        })
    }

    pub(crate) fn finish_at(&mut self, stop: Stop, residual: f64) -> &Self {
        self.returned = Some(residual);
        self.finish(stop)
    }

    pub(crate) fn finish(&mut self, stop: Stop) -> &Self {
        self.stop = stop;
        self
    }
}

/// `norm/reference`, where a zero residual of a zero right-hand side counts as zero.
pub(crate) fn relative(norm: f64, reference: f64) -> f64 {
    if norm == 0.0 { 0.0 } else { norm / reference }
}
