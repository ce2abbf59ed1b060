//! An operator's bounds on K, which are dear to find and large to keep.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use wh_disc::Ranks;

use crate::tiled::RowWeights;

/// The bounds B are found once for the choice of a step, and kept until a stepper is built from them. What
/// outlives that is their inverse in `f32`.
pub(super) struct Bounds {
    find: Box<dyn Fn() -> Vec<f64> + Send + Sync>,
    found: Mutex<Option<Arc<Vec<f64>>>>,
    weights: OnceLock<Arc<RowWeights<f32>>>,
}

impl Bounds {
    pub fn new(find: impl Fn() -> Vec<f64> + Send + Sync + 'static) -> Self {
        Self {
            find: Box::new(find),
            found: Mutex::new(None),
            weights: OnceLock::new(),
        }
    }

    /// B, which is kept for the next call.
    pub fn keep(&self) -> Arc<Vec<f64>> {
        let bounds = self.take();
        *self.found.lock().unwrap_or_else(PoisonError::into_inner) = Some(bounds.clone());
        bounds
    }

    /// B, which is not. No lock is held while threads find it, since they may take up another solve meanwhile.
    pub fn take(&self) -> Arc<Vec<f64>> {
        let found = self
            .found
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .take();
        found.unwrap_or_else(|| Arc::new((self.find)()))
    }

    /// The inverse of B, from `bounds` if they are at hand. Every rank must call it.
    pub fn weights(&self, bounds: Option<&[f64]>, ranks: &Ranks) -> Arc<RowWeights<f32>> {
        if let Some(weights) = self.weights.get() {
            return weights.clone();
        }
        let weights = match bounds {
            Some(bounds) => RowWeights::new(bounds, ranks),
            None => RowWeights::new(&self.take(), ranks),
        };
        self.weights.get_or_init(|| Arc::new(weights)).clone()
    }
}
