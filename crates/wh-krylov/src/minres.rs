use std::ops::ControlFlow;

use crate::cycles::{Cycle, Cycles, End};
use crate::vector::{add_multiple, resize, update};
use crate::{
    Euclidean, InnerProduct, Iterate, Limits, Observer, Operator, Preconditioner, Statistics, Stop,
    Wide,
};

/// The preconditioned minimum residual method (Paige and Saunders, 1975).
///
/// A must be self-adjoint in the inner product, and may be indefinite. The preconditioner B must be
/// one fixed, self-adjoint, positive definite map, close to `|A|⁻¹`. Iteration k minimises `⟨r, B r⟩`
/// over k Krylov directions, in memory that does not grow with k. The limits apply to `‖r‖` itself.
#[derive(Debug, Clone)]
pub struct Minres<T, I = Euclidean> {
    cycles: Cycles<T, I>,
    vectors: Vectors<T>,
}

#[derive(Debug, Clone, Default)]
struct Vectors<T> {
    /// The latest iterate. `‖r‖` does not fall steadily, so it may not be the best.
    iterate: Vec<T>,
    /// The last two Lanczos vectors, the newer first, and B times the newer. None is normalised.
    lanczos: [Vec<T>; 2],
    image: Vec<T>,
    /// The last two directions, the newer first.
    directions: [Vec<T>; 2],
    scratch: Vec<T>,
}

impl<T: Wide> Minres<T> {
    /// A reusable workspace, with the Euclidean inner product.
    pub fn new() -> Self {
        Self::with_inner_product(Euclidean)
    }
}

impl<T: Wide> Default for Minres<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Wide, I: InnerProduct<T>> Minres<T, I> {
    /// A reusable workspace that takes all products and norms from `inner`.
    pub fn with_inner_product(inner: I) -> Self {
        Self {
            cycles: Cycles::new(inner),
            vectors: Vectors::default(),
        }
    }

    /// Improves the guess `x`. Whatever the reason for stopping, `x` is the finite iterate with the
    /// least residual. The preconditioner is given Lanczos vectors in place of residuals.
    pub fn solve(
        &mut self,
        x: &mut [T],
        operator: &mut impl Operator<T>,
        preconditioner: &mut impl Preconditioner<T>,
        b: &[T],
        limits: &Limits,
        observer: impl Observer,
    ) -> &Statistics {
        self.cycles
            .solve(x, operator, b, limits, observer, |cycle| {
                let ControlFlow::Break(end) = self.vectors.run(cycle, preconditioner);
                end
            })
    }
}

impl<T: Wide> Vectors<T> {
    /// Applies B to the newer Lanczos vector v, and gives `√⟨v, B v⟩`.
    fn precondition(
        &mut self,
        cycle: &Cycle<T, impl InnerProduct<T>, impl Operator<T>, impl Observer>,
        preconditioner: &mut impl Preconditioner<T>,
    ) -> ControlFlow<End, f64> {
        let iterate = Iterate {
            solution: &*cycle.x,
            residual: &self.lanczos[0][..],
            progress: cycle.progress(),
        };
        preconditioner
            .apply(&mut self.scratch, &iterate)
            .map_break(|()| End::Stopped(Stop::Cancelled))?;
        match cycle.inner.dot(&self.lanczos[0], &self.scratch).real() {
            square if !square.is_finite() => ControlFlow::Break(End::Stopped(Stop::NotFinite)),
            square if square < 0.0 => ControlFlow::Break(End::Stopped(Stop::Breakdown)),
            square => ControlFlow::Continue(square.sqrt()),
        }
    }

    fn run(
        &mut self,
        mut cycle: Cycle<T, impl InnerProduct<T>, impl Operator<T>, impl Observer>,
        preconditioner: &mut impl Preconditioner<T>,
    ) -> ControlFlow<End, std::convert::Infallible> {
        let all = [&mut self.iterate, &mut self.image, &mut self.scratch];
        for vector in all
            .into_iter()
            .chain(&mut self.lanczos)
            .chain(&mut self.directions)
        {
            resize(vector, cycle.x.len());
            vector.fill(T::default());
        }
        self.iterate.copy_from_slice(cycle.x);
        self.lanczos[0].copy_from_slice(cycle.residual);
        let mut norm = self.precondition(&cycle, preconditioner)?;
        let mut older_norm = 1.0;
        let mut coupling = 0.0;
        // `±√⟨r, B r⟩`.
        let mut left = norm;
        let mut least = cycle.start_norm;
        // The last two Givens rotations, as cosine and sine.
        let [mut rotation, mut older_rotation] = [(1.0, 0.0); 2];
        loop {
            if norm == 0.0 {
                return ControlFlow::Break(End::Stopped(Stop::Breakdown));
            }

            // The Lanczos recurrence gives the next column of the tridiagonal matrix.
            std::mem::swap(&mut self.image, &mut self.scratch);
            cycle.operator.apply(&mut self.scratch, &self.image);
            let [newer, older] = &mut self.lanczos;
            update(older, &self.scratch, |v, product| {
                *v = product * (1.0 / norm) - *v * (coupling / older_norm)
            });
            let diagonal = cycle.inner.dot(&self.image, older).real() / norm;
            add_multiple(older, T::from(-diagonal / norm), newer);
            self.lanczos.swap(0, 1);
            let next_norm = self.precondition(&cycle, preconditioner)?;

            // The last two rotations act on that column, and a new one makes it upper triangular.
            let (c, s) = rotation;
            let far = older_rotation.1 * coupling;
            let near = c * older_rotation.0 * coupling + s * diagonal;
            let unrotated = c * diagonal - s * older_rotation.0 * coupling;
            let pivot = unrotated.hypot(next_norm);
            if pivot == 0.0 {
                return ControlFlow::Break(End::Stopped(Stop::Breakdown));
            }
            (older_rotation, rotation) = (rotation, (unrotated / pivot, next_norm / pivot));

            // The next direction, the iterate and its residual.
            let (c, s) = rotation;
            let [newer, older] = &mut self.directions;
            update(older, &self.image, |w, z| {
                *w = z * (1.0 / (norm * pivot)) - *w * (far / pivot)
            });
            add_multiple(older, T::from(-near / pivot), newer);
            add_multiple(&mut self.iterate, T::from(c * left), older);
            self.directions.swap(0, 1);
            update(cycle.residual, &self.lanczos[0], |r, v| {
                *r = *r * (s * s) - v * (c * left / pivot)
            });
            older_norm = norm;
            norm = next_norm;
            coupling = next_norm;
            left *= -s;

            let residual = cycle.inner.norm(cycle.residual);
            if residual < least {
                least = residual;
                cycle.x.copy_from_slice(&self.iterate);
            }
            cycle.report(residual)?;
        }
    }
}
