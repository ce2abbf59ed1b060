use std::ops::ControlFlow;

use crate::{Progress, Scalar};

/// A linear map. Any closure `|out, x| …` is one.
pub trait Operator<T> {
    /// Sets `out = A x`.
    fn apply(&mut self, out: &mut [T], x: &[T]);
}

impl<T, F: FnMut(&mut [T], &[T])> Operator<T> for F {
    fn apply(&mut self, out: &mut [T], x: &[T]) {
        self(out, x);
    }
}

/// A system `A x = b` whose solution is kept in double precision, though `T` may be single.
pub trait System<T: Scalar>: Operator<T> {
    /// The norm of b.
    fn right_side_norm(&self) -> f64;

    /// Sets `out = b - A x`, formed in double precision and then rounded.
    fn residual(&mut self, out: &mut [T], x: &[T::Wide]);
}

/// An approximate inverse that may change from one iteration to the next.
pub trait Preconditioner<T> {
    /// Sets `out ≈ A⁻¹ residual`, up to any factor. Breaking cancels the solve.
    fn apply(&mut self, out: &mut [T], residual: &[T], progress: &Progress) -> ControlFlow<()>;
}

impl<T, F: FnMut(&mut [T], &[T], &Progress) -> ControlFlow<()>> Preconditioner<T> for F {
    fn apply(&mut self, out: &mut [T], residual: &[T], progress: &Progress) -> ControlFlow<()> {
        self(out, residual, progress)
    }
}
