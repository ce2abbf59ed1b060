use crate::cycles::{Cycles, End};
use crate::vector::update;
use crate::{Euclidean, InnerProduct, Limits, Observer, Operator, Statistics, Wide};

/// The fixed-point iteration `x ← x + (b - A x)` (Richardson, 1911).
///
/// For `A = I - S` this is `x ← S x + b`, which converges if the spectral radius of S is below 1.
/// Each iteration costs one product, and its residual is the true one.
#[derive(Debug, Clone)]
pub struct FixedPoint<T, I = Euclidean> {
    cycles: Cycles<T, I>,
}

impl<T: Wide> FixedPoint<T> {
    /// A reusable workspace, with the Euclidean inner product.
    pub fn new() -> Self {
        Self::with_inner_product(Euclidean)
    }
}

impl<T: Wide> Default for FixedPoint<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Wide, I: InnerProduct<T>> FixedPoint<T, I> {
    /// A reusable workspace that takes all products and norms from `inner`.
    pub fn with_inner_product(inner: I) -> Self {
        Self {
            cycles: Cycles::new(inner),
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
                update(cycle.x, cycle.residual, |x, residual| *x += residual);
                End::Restart
            })
    }
}
