//! The outer loop that fixed point, CG, MINRES and GMRES share.
//!
//! A method runs in cycles, each of which starts from a true residual. The loop recomputes the
//! residual after each cycle, and keeps the best solution that it has verified.

use std::ops::ControlFlow;

use crate::vector::{resize, update};
use crate::{InnerProduct, Limits, Observer, Operator, Progress, Statistics, Stop, Wide};

/// Below this `‖b‖`, the square of a residual's norm could underflow and pass for convergence.
const SMALLEST_RIGHT_SIDE: f64 = 1e-140;

/// How many false claims of convergence in a row, with no gain, show that round-off is reached.
const FRUITLESS_CLAIMS: usize = 3;

/// Why a cycle ended.
pub(crate) enum End {
    /// The cycle is full. Its last iteration is not yet recorded.
    Restart,
    /// The recurrence has nothing left to gain. Its last iteration is not yet recorded.
    Claim,
    /// The solve must end. Each iteration is recorded.
    Stopped(Stop),
}

/// What a method works with during one cycle.
pub(crate) struct Cycle<'a, T, I, A, O> {
    pub x: &'a mut [T],
    /// `b - A x` at the start, and then the method's to overwrite.
    pub residual: &'a mut [T],
    /// The norm of that first residual, which is positive and finite.
    pub start_norm: f64,
    pub inner: &'a I,
    pub operator: &'a mut A,
    right_side_norm: f64,
    statistics: &'a mut Statistics,
    limits: &'a Limits,
    observer: &'a mut O,
}

impl<T, I, A, O: Observer> Cycle<'_, T, I, A, O> {
    pub fn progress(&self) -> Progress {
        self.statistics.progress()
    }

    /// Ends an iteration whose recurrence gives this norm for the residual.
    pub fn report(&mut self, norm: f64) -> ControlFlow<End> {
        let residual = norm / self.right_side_norm;
        if residual <= self.limits.tolerance || norm <= f64::EPSILON * self.start_norm {
            return ControlFlow::Break(End::Claim);
        }
        self.statistics
            .record(residual, self.limits, self.observer)
            .map_break(End::Stopped)
    }
}

/// The workspace of the outer loop.
#[derive(Debug, Clone)]
pub(crate) struct Cycles<T, I> {
    inner: I,
    residual: Vec<T>,
    best: Vec<T>,
    statistics: Statistics,
}

impl<T: Wide, I: InnerProduct<T>> Cycles<T, I> {
    pub fn new(inner: I) -> Self {
        Self {
            inner,
            residual: Vec::new(),
            best: Vec::new(),
            statistics: Statistics::new(),
        }
    }

    /// Calls `method`, which improves x, until a reason to stop appears.
    pub fn solve<A: Operator<T>, O: Observer>(
        &mut self,
        x: &mut [T],
        operator: &mut A,
        b: &[T],
        limits: &Limits,
        mut observer: O,
        mut method: impl FnMut(Cycle<'_, T, I, A, O>) -> End,
    ) -> &Statistics {
        self.statistics.restart();
        if x.len() != b.len() || !self.inner.accepts(b.len()) {
            return self.statistics.finish(Stop::LengthMismatch);
        }
        let right_side_norm = self.inner.norm(b);
        if right_side_norm == 0.0 && is_zero(b) {
            x.fill(T::default());
            let _ = self.statistics.record(0.0, limits, &mut observer);
            return self.statistics.finish(Stop::Converged);
        }
        if !(SMALLEST_RIGHT_SIDE..f64::INFINITY).contains(&right_side_norm) {
            return self.statistics.finish(Stop::NotFinite);
        }
        let guess_norm = self.inner.norm(x);
        if !guess_norm.is_finite() {
            x.fill(T::default());
            return self.statistics.finish_at(Stop::NotFinite, 1.0);
        }

        resize(&mut self.residual, b.len());
        let mut norm = if guess_norm == 0.0 && is_zero(x) {
            self.residual.copy_from_slice(b);
            right_side_norm
        } else {
            self.recompute(x, operator, b)
        };
        self.best.clear();
        self.best.extend_from_slice(x);
        let mut best_norm = norm;
        let mut fruitless = 0;
        let mut end = End::Restart;
        let stop = loop {
            let residual = norm / right_side_norm;
            if let End::Stopped(stop) = end {
                let converged = residual <= limits.tolerance;
                break if converged { Stop::Converged } else { stop };
            }
            if let Some(stop) = self
                .statistics
                .record(residual, limits, &mut observer)
                .break_value()
            {
                break stop;
            }
            if fruitless == FRUITLESS_CLAIMS || norm == 0.0 {
                break Stop::Stagnated;
            }
            end = method(Cycle {
                x,
                residual: &mut self.residual,
                start_norm: norm,
                inner: &self.inner,
                operator,
                right_side_norm,
                statistics: &mut self.statistics,
                limits,
                observer: &mut observer,
            });
            // A singular operator can hide an infinite entry of x from the residual.
            norm = if self.inner.norm(x).is_finite() {
                self.recompute(x, operator, b)
            } else {
                f64::NAN
            };
            if norm < best_norm {
                best_norm = norm;
                fruitless = 0;
                self.best.copy_from_slice(x);
            } else if matches!(end, End::Claim) {
                fruitless += 1;
            }
        };
        x.copy_from_slice(&self.best);
        self.statistics.finish_at(stop, best_norm / right_side_norm)
    }

    /// Stores `b - A x`, and returns its norm.
    fn recompute(&mut self, x: &[T], operator: &mut impl Operator<T>, b: &[T]) -> f64 {
        operator.apply(&mut self.residual, x);
        update(&mut self.residual, b, |product, b| *product = b - *product);
        self.inner.norm(&self.residual)
    }
}

fn is_zero<T: Wide>(vector: &[T]) -> bool {
    vector.iter().all(|&entry| entry == T::default())
}
