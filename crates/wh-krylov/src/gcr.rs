use std::collections::VecDeque;
use std::convert::Infallible;
use std::ops::ControlFlow;

use crate::control::relative;
use crate::vector::{add_multiples, resize};
use crate::{
    Euclidean, InnerProduct, Iterate, Limits, Observer, Preconditioner, Scalar, Statistics, Stop,
    System,
};

/// Flexible, truncated generalised conjugate residuals (Eisenstat, Elman and Schultz, 1983).
///
/// Each iteration minimises the residual over a new preconditioned direction and the last few. The
/// directions are stored as `T`, which may be single precision: the solution is kept in double
/// precision and the true residual is recomputed in every iteration, so rounding never builds up.
#[derive(Debug, Clone)]
pub struct Gcr<T: Scalar, I = Euclidean> {
    inner: I,
    capacity: usize,
    directions: VecDeque<Direction<T>>,
    spare: Vec<Direction<T>>,
    residual: Vec<T>,
    statistics: Statistics,
}

#[derive(Debug, Clone, Default)]
struct Direction<T: Scalar> {
    step: Vec<T>,
    /// `A · step`, orthogonal to the other directions' images.
    image: Vec<T>,
    inverse_square: f64,
    /// Its multiple in the sum that is being formed.
    factor: T::Wide,
}

impl<T: Scalar> Gcr<T> {
    /// A reusable workspace of up to `directions` pairs of vectors, which are allocated as needed.
    pub fn new(directions: usize) -> Self {
        Self::with_inner_product(directions, Euclidean)
    }
}

impl<T: Scalar, I: InnerProduct<T>> Gcr<T, I> {
    /// As [`Gcr::new`], minimising the norm of `inner`.
    pub fn with_inner_product(directions: usize, inner: I) -> Self {
        let capacity = directions.max(1);
        let statistics = Statistics::new();
        Self {
            inner,
            capacity,
            directions: VecDeque::new(),
            spare: Vec::new(),
            residual: Vec::new(),
            statistics,
        }
    }

    /// Improves the guess `x`. Whatever the reason for stopping, `x` is the best solution found.
    pub fn solve(
        &mut self,
        x: &mut [T::Wide],
        system: &mut impl System<T>,
        preconditioner: &mut impl Preconditioner<T>,
        limits: &Limits,
        mut observer: impl Observer,
    ) -> &Statistics {
        self.statistics.restart();
        self.spare.extend(self.directions.drain(..));
        resize(&mut self.residual, x.len());
        let mut iterate = || -> ControlFlow<Stop, Infallible> {
            loop {
                system.residual(&mut self.residual, x);
                let residual = relative(self.inner.norm(&self.residual), system.right_side_norm());
                self.statistics.record(residual, limits, &mut observer)?;
                if preconditioner.gives_up(&self.statistics.progress()) {
                    return ControlFlow::Break(Stop::Abandoned);
                }

                let full = self.directions.len() == self.capacity;
                let mut new = if full {
                    self.directions.pop_front()
                } else {
                    self.spare.pop()
                }
                .unwrap_or_default();
                let outcome = self.improve(x, &mut new, system, preconditioner);
                self.directions.push_back(new);
                outcome?;
            }
        };
        let ControlFlow::Break(stop) = iterate();
        self.statistics.finish(stop)
    }

    /// `b - A x` as the last solve formed it for its verdict. The rest of the workspace is freed.
    #[doc(hidden)]
    pub fn into_residual(self) -> Vec<T> {
        self.residual
    }

    fn improve(
        &mut self,
        x: &mut [T::Wide],
        new: &mut Direction<T>,
        system: &mut impl System<T>,
        preconditioner: &mut impl Preconditioner<T>,
    ) -> ControlFlow<Stop> {
        resize(&mut new.step, x.len());
        // A lone direction is for problems that fill the memory, so its image makes way for the preconditioner.
        if self.capacity == 1 {
            new.image = Vec::new();
        }
        preconditioner
            .apply(
                &mut new.step,
                &Iterate {
                    solution: x,
                    residual: &self.residual,
                    progress: self.statistics.progress(),
                },
            )
            .map_break(|()| Stop::Cancelled)?;
        resize(&mut new.image, x.len());
        system.apply(&mut new.image, &new.step);

        // Gram–Schmidt on the images, and the same combination of the steps.
        for old in &mut self.directions {
            old.factor = self.inner.dot(&old.image, &new.image) * -old.inverse_square;
        }
        add_multiples(
            &mut new.image,
            self.directions
                .iter()
                .map(|old| (old.factor, &old.image[..])),
        );
        add_multiples(
            &mut new.step,
            self.directions
                .iter()
                .map(|old| (old.factor, &old.step[..])),
        );
        let norm = self.inner.norm(&new.image);
        new.inverse_square = norm.powi(-2);
        if !norm.is_finite() {
            return ControlFlow::Break(Stop::NotFinite);
        }
        if !new.inverse_square.is_finite() {
            return ControlFlow::Break(Stop::Breakdown);
        }

        // Rounding leaves a little of the residual along the old images, which only they can remove.
        for direction in self.directions.iter_mut().chain([&mut *new]) {
            direction.factor =
                self.inner.dot(&direction.image, &self.residual) * direction.inverse_square;
        }
        add_multiples(
            x,
            self.directions
                .iter()
                .chain([&*new])
                .map(|direction| (direction.factor, &direction.step[..])),
        );
        ControlFlow::Continue(())
    }
}
