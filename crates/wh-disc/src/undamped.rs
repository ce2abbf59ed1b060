use std::ops::Deref;

use crate::kernel::Sweepable;
use crate::{MemoryVariables, Part, Real, WaveOperator};

/// The operator that a reference or an `Arc` points to, with `C = 0`. Impedance sides become rigid.
#[derive(Debug, Clone)]
pub struct Undamped<P>(P);

impl<P> Undamped<P> {
    /// A view of `operator`.
    pub fn new(operator: P) -> Self {
        Self(operator)
    }
}

impl<P: Deref<Target: WaveOperator> + Sync> WaveOperator for Undamped<P> {
    fn mass(&self) -> &[f64] {
        self.0.mass()
    }

    fn apply_stiffness(&self, out: &mut [f64], w: &[f64]) {
        self.0.apply_stiffness(out, w);
    }

    fn for_each_stiffness_entry(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        self.0.for_each_stiffness_entry(visit);
    }

    fn memory(&self) -> Option<&dyn MemoryVariables> {
        self.0.memory()
    }

    fn part(&self) -> &Part {
        self.0.part()
    }

    fn max_omega(&self) -> f64 {
        self.0.max_omega()
    }
}

impl<P: Deref<Target: Sweepable> + Sync> Sweepable for Undamped<P> {
    type Kernel<T: Real> = <P::Target as Sweepable>::Kernel<T>;

    fn stiffness_bounds(&self) -> Vec<f64> {
        self.0.stiffness_bounds()
    }

    fn kernel<T: Real>(&self, bounds: &[f64], half_step: f64) -> Self::Kernel<T> {
        self.0.kernel(bounds, half_step)
    }
}
