//! The inner product of vectors that may be split over ranks.

use wh_disc::{Part, WaveOperator};
use wh_krylov::{Euclidean, InnerProduct, Scalar};

/// The Euclidean product over every rank's own entries.
#[derive(Debug, Clone)]
pub(crate) struct Global(Part);

impl Global {
    pub fn of(operator: &impl WaveOperator) -> Self {
        Self(operator.part().clone())
    }
}

impl<T: Scalar> InnerProduct<T> for Global {
    fn dot(&self, x: &[T], y: &[T]) -> T::Wide {
        let own = self.0.own(x.len());
        self.0
            .ranks()
            .gather(&[Euclidean.dot(&x[own.clone()], &y[own])])
            .into_iter()
            .sum()
    }
}
