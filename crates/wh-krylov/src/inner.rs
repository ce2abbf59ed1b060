use crate::vector::sum_over;
use crate::{Scalar, Wide};

/// An inner product. A solver sees its vectors' geometry, and other processes, only through this.
pub trait InnerProduct<T: Scalar> {
    /// `⟨x, y⟩`, conjugate-linear in x.
    fn dot(&self, x: &[T], y: &[T]) -> T::Wide;

    /// `√⟨x, x⟩`.
    fn norm(&self, x: &[T]) -> f64 {
        self.dot(x, x).real().sqrt()
    }
}

impl<T: Scalar, I: InnerProduct<T> + ?Sized> InnerProduct<T> for &I {
    fn dot(&self, x: &[T], y: &[T]) -> T::Wide {
        (**self).dot(x, y)
    }
}

/// `Σ x̄ᵢ yᵢ`. The sum is threaded, and the same for every thread count.
#[derive(Debug, Clone, Copy, Default)]
pub struct Euclidean;

impl<T: Scalar> InnerProduct<T> for Euclidean {
    fn dot(&self, x: &[T], y: &[T]) -> T::Wide {
        sum_over(x.len(), |range| {
            // Independent partial sums let the compiler use vectors.
            let ((xs, x_rest), (ys, y_rest)) =
                (x[range.clone()].as_chunks::<8>(), y[range].as_chunks::<8>());
            let mut sums = [T::Wide::default(); 8];
            for (x, y) in xs.iter().zip(ys) {
                for lane in 0..8 {
                    sums[lane] += x[lane].widen().conj() * y[lane].widen();
                }
            }
            sums.into_iter()
                .chain(
                    x_rest
                        .iter()
                        .zip(y_rest)
                        .map(|(x, y)| x.widen().conj() * y.widen()),
                )
                .sum()
        })
    }
}
