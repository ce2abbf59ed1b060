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

/// The state of a flexible iteration, as its preconditioner sees it.
#[derive(Debug, Clone, Copy)]
pub struct Iterate<'a, T: Scalar> {
    pub(crate) solution: &'a [T::Wide],
    pub(crate) residual: &'a [T],
    pub(crate) progress: Progress,
}

impl<'a, T: Scalar> Iterate<'a, T> {
    /// The solution so far.
    pub fn solution(&self) -> &'a [T::Wide] {
        self.solution
    }

    /// Its residual `b - A x`.
    pub fn residual(&self) -> &'a [T] {
        self.residual
    }

    /// The iterations done, and the residual's relative norm.
    pub fn progress(&self) -> &Progress {
        &self.progress
    }
}

/// An approximate inverse that may change from one iteration to the next.
pub trait Preconditioner<T: Scalar> {
    /// Sets `out ≈ A⁻¹ r` for the iterate's residual r, up to any factor. Breaking cancels the solve.
    fn apply(&mut self, out: &mut [T], iterate: &Iterate<T>) -> ControlFlow<()>;

    /// Whether another method would now be faster. [`Gcr`](crate::Gcr) asks before each application, and
    /// stops with [`Stop::Abandoned`](crate::Stop::Abandoned) if so.
    fn gives_up(&self, _progress: &Progress) -> bool {
        false
    }
}

impl<T: Scalar, F: FnMut(&mut [T], &Iterate<T>) -> ControlFlow<()>> Preconditioner<T> for F {
    fn apply(&mut self, out: &mut [T], iterate: &Iterate<T>) -> ControlFlow<()> {
        self(out, iterate)
    }
}
