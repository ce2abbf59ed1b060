use crate::vector::{dot, sum_over};
use crate::{Scalar, Wide};

/// An inner product. A solver sees its vectors' geometry, and other processes, only through this.
pub trait InnerProduct<T: Scalar> {
    /// `⟨x, y⟩`, conjugate-linear in x.
    fn dot(&self, x: &[T], y: &[T]) -> T::Wide;

    /// `√⟨x, x⟩`.
    fn norm(&self, x: &[T]) -> f64 {
        self.dot(x, x).real().sqrt()
    }

    /// Whether the product is defined for vectors of this length.
    fn accepts(&self, _len: usize) -> bool {
        true
    }
}

impl<T: Scalar, I: InnerProduct<T> + ?Sized> InnerProduct<T> for &I {
    fn dot(&self, x: &[T], y: &[T]) -> T::Wide {
        (**self).dot(x, y)
    }

    fn accepts(&self, len: usize) -> bool {
        (**self).accepts(len)
    }
}

/// `Σ x̄ᵢ yᵢ`. The sum is threaded, and the same for every thread count.
#[derive(Debug, Clone, Copy, Default)]
pub struct Euclidean;

impl<T: Scalar> InnerProduct<T> for Euclidean {
    fn dot(&self, x: &[T], y: &[T]) -> T::Wide {
        sum_over(x.len().min(y.len()), |range| {
            dot(&x[range.clone()], &y[range])
        })
    }
}

/// `Σ wᵢ x̄ᵢ yᵢ`, as for a diagonal mass matrix. The sum is the same for every thread count.
#[derive(Debug, Clone)]
pub struct Weighted {
    weights: Vec<f64>,
}

impl Weighted {
    /// The product with a copy of these weights, one for each entry, which must be positive.
    pub fn new(weights: &[f64]) -> Self {
        Self {
            weights: weights.to_vec(),
        }
    }
}

impl<T: Scalar> InnerProduct<T> for Weighted {
    /// NaN for vectors that have not one entry for each weight.
    fn dot(&self, x: &[T], y: &[T]) -> T::Wide {
        if x.len() != self.weights.len() || y.len() != x.len() {
            return f64::NAN.into();
        }
        let term = |w: f64, x: T, y: T| x.widen().conj() * y.widen() * w;
        sum_over(x.len(), |range| {
            let (ws, w_rest) = self.weights[range.clone()].as_chunks::<8>();
            let (xs, x_rest) = x[range.clone()].as_chunks::<8>();
            let (ys, y_rest) = y[range].as_chunks::<8>();
            let mut sums = [T::Wide::default(); 8];
            for ((w, x), y) in ws.iter().zip(xs).zip(ys) {
                for lane in 0..8 {
                    sums[lane] += term(w[lane], x[lane], y[lane]);
                }
            }
            let rest = (0..w_rest.len()).map(|i| term(w_rest[i], x_rest[i], y_rest[i]));
            sums.into_iter().chain(rest).sum()
        })
    }

    fn accepts(&self, len: usize) -> bool {
        len == self.weights.len()
    }
}
