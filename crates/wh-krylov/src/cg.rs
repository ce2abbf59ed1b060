use std::ops::ControlFlow;

use crate::cycles::{Cycle, Cycles, End};
use crate::vector::{add_multiple, resize, update};
use crate::{Euclidean, InnerProduct, Limits, Observer, Operator, Statistics, Stop, Wide};

/// Conjugate gradients (Hestenes and Stiefel, 1952).
///
/// Iteration k minimises `⟨e, A e⟩` for the error e over k Krylov directions. A must be self-adjoint
/// and positive definite in the inner product; a direction with `⟨p, A p⟩ ≤ 0` is a
/// [`Stop::Breakdown`].
#[derive(Debug, Clone)]
pub struct Cg<T, I = Euclidean> {
    cycles: Cycles<T, I>,
    vectors: Vectors<T>,
}

#[derive(Debug, Clone, Default)]
struct Vectors<T> {
    /// The latest iterate. The residual does not fall steadily, so it may not be the best.
    iterate: Vec<T>,
    direction: Vec<T>,
    /// `A · direction`.
    image: Vec<T>,
}

impl<T: Wide> Cg<T> {
    /// A reusable workspace, with the Euclidean inner product.
    pub fn new() -> Self {
        Self::with_inner_product(Euclidean)
    }
}

impl<T: Wide> Default for Cg<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Wide, I: InnerProduct<T>> Cg<T, I> {
    /// A reusable workspace that takes all products and norms from `inner`.
    pub fn with_inner_product(inner: I) -> Self {
        Self {
            cycles: Cycles::new(inner),
            vectors: Vectors::default(),
        }
    }

    /// Improves the guess `x`. Whatever the reason for stopping, `x` is the finite iterate with the
    /// least residual. A zero `b` gives a zero `x`.
    pub fn solve(
        &mut self,
        x: &mut [T],
        operator: &mut impl Operator<T>,
        b: &[T],
        limits: &Limits,
        observer: impl Observer,
    ) -> &Statistics {
        self.cycles
            .solve(x, operator, b, limits, observer, |cycle| {
                self.vectors.run(cycle)
            })
    }
}

impl<T: Wide> Vectors<T> {
    fn run(
        &mut self,
        mut cycle: Cycle<T, impl InnerProduct<T>, impl Operator<T>, impl Observer>,
    ) -> End {
        for vector in [&mut self.iterate, &mut self.direction, &mut self.image] {
            resize(vector, cycle.x.len());
        }
        self.iterate.copy_from_slice(cycle.x);
        self.direction.copy_from_slice(cycle.residual);
        let mut norm = cycle.start_norm;
        let mut least_norm = cycle.start_norm;
        loop {
            cycle.operator.apply(&mut self.image, &self.direction);
            let curvature = cycle.inner.dot(&self.direction, &self.image).real();
            if !curvature.is_finite() {
                return End::Stopped(Stop::NotFinite);
            }
            if curvature <= 0.0 {
                return End::Stopped(Stop::Breakdown);
            }
            let length = T::from(norm * norm / curvature);
            add_multiple(&mut self.iterate, length, &self.direction);
            add_multiple(cycle.residual, -length, &self.image);

            let next_norm = cycle.inner.norm(cycle.residual);
            if next_norm < least_norm {
                least_norm = next_norm;
                cycle.x.copy_from_slice(&self.iterate);
            }
            if let ControlFlow::Break(end) = cycle.report(next_norm) {
                return end;
            }
            let ratio = (next_norm / norm).powi(2);
            update(&mut self.direction, cycle.residual, |p, r| {
                *p = r + *p * ratio
            });
            norm = next_norm;
        }
    }
}
