use std::ops::ControlFlow;

use crate::cycles::{Cycle, Cycles, End};
use crate::hessenberg::Hessenberg;
use crate::vector::{add_multiple, resize, update};
use crate::{Euclidean, InnerProduct, Limits, Observer, Operator, Statistics, Stop, Wide};

/// Gram-Schmidt loses orthogonality as `ε/(the residual's fall)`, so past this fall it runs twice.
const DEEP_FALL: f64 = 1e-8;

/// It also runs twice when the first pass leaves less than this share of a vector.
const CANCELLATION: f64 = 1e-4;

/// Generalised minimal residuals (Saad and Schultz, 1986).
///
/// Iteration k minimises `‖b - A x‖` over k Krylov directions. The basis grows by one vector in each
/// iteration, and is kept orthogonal by modified Gram-Schmidt, with a second pass only where rounding
/// calls for it. Unless [`restart`](Self::restart) is set, the basis is dropped only when the true
/// residual belies the recurrence. An A that is singular on the basis is a [`Stop::Breakdown`].
#[derive(Debug, Clone)]
pub struct Gmres<T, I = Euclidean> {
    cycles: Cycles<T, I>,
    arnoldi: Arnoldi<T>,
    cycle_length: usize,
}

#[derive(Debug, Clone, Default)]
struct Arnoldi<T> {
    /// Orthonormal vectors, and after them any that earlier cycles left.
    basis: Vec<Vec<T>>,
    hessenberg: Hessenberg<T>,
}

impl<T: Wide> Gmres<T> {
    /// A reusable workspace, with the Euclidean inner product.
    pub fn new() -> Self {
        Self::with_inner_product(Euclidean)
    }
}

impl<T: Wide> Default for Gmres<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Wide, I: InnerProduct<T>> Gmres<T, I> {
    /// A reusable workspace that takes all products and norms from `inner`.
    pub fn with_inner_product(inner: I) -> Self {
        Self {
            cycles: Cycles::new(inner),
            arnoldi: Arnoldi::default(),
            cycle_length: usize::MAX,
        }
    }

    /// Restarts after this many iterations, at least 1, which bounds the memory but slows convergence.
    pub fn restart(self, iterations: usize) -> Self {
        Self {
            cycle_length: iterations.max(1),
            ..self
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
            .solve(x, operator, b, limits, observer, |mut cycle| {
                let end = self.arnoldi.build(&mut cycle, self.cycle_length);
                let Arnoldi { basis, hessenberg } = &mut self.arnoldi;
                for (&length, vector) in hessenberg.solve().iter().zip(basis) {
                    add_multiple(cycle.x, length, vector);
                }
                end
            })
    }
}

impl<T: Wide> Arnoldi<T> {
    /// Grows the basis from the residual, whose storage then holds each new vector.
    fn build(
        &mut self,
        cycle: &mut Cycle<T, impl InnerProduct<T>, impl Operator<T>, impl Observer>,
        cycle_length: usize,
    ) -> End {
        let mut remainder = cycle.start_norm;
        self.hessenberg.start(remainder);
        loop {
            let last = self.hessenberg.columns();
            if last == self.basis.len() {
                self.basis.push(Vec::new());
            }
            let vector = &mut self.basis[last];
            let scale = remainder.recip();
            resize(vector, cycle.x.len());
            update(vector, cycle.residual, |unit, entry| *unit = entry * scale);
            cycle.operator.apply(cycle.residual, vector);
            let image_norm = cycle.inner.norm(cycle.residual);
            if !image_norm.is_finite() {
                return End::Stopped(Stop::NotFinite);
            }

            let is_deep = self.hessenberg.residual() < DEEP_FALL * cycle.start_norm;
            let basis = &self.basis[..=last];
            let column = self.hessenberg.new_column();
            remainder = orthogonalise(cycle.residual, column, basis, cycle.inner);
            if is_deep || remainder < CANCELLATION * image_norm {
                remainder = orthogonalise(cycle.residual, column, basis, cycle.inner);
            }
            if !self.hessenberg.accept_column(remainder, image_norm) {
                return End::Stopped(Stop::Breakdown);
            }

            // A maps the basis into its own span, which therefore holds the solution.
            if remainder <= f64::EPSILON * image_norm {
                return End::Claim;
            }
            if last + 1 == cycle_length {
                return End::Restart;
            }
            if let ControlFlow::Break(end) = cycle.report(self.hessenberg.residual()) {
                return end;
            }
        }
    }
}

/// Moves the parts of `vector` along `basis` to `overlaps`, and returns the norm of the rest.
fn orthogonalise<T: Wide>(
    vector: &mut [T],
    overlaps: &mut [T],
    basis: &[Vec<T>],
    inner: &impl InnerProduct<T>,
) -> f64 {
    for (total, unit) in overlaps.iter_mut().zip(basis) {
        let overlap = inner.dot(unit, vector);
        add_multiple(vector, -overlap, unit);
        *total += overlap;
    }
    inner.norm(vector)
}
