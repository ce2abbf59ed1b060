//! A diagonal bound on K, from which the time step follows.

use rayon::prelude::*;

use super::axes::{NODES_IN_A_JOB, fill_nodal, stride};
use super::operator::GridOperator;
use super::stiffness::Stiffness;

impl GridOperator {
    /// A diagonal B with `K ≤ B`: the axes' eigenvalue bounds if `a` is uniform, else Gershgorin's.
    pub(super) fn bounds(&self) -> Vec<f64> {
        let mut bounds = vec![0.0; self.mass.len()];
        if let Stiffness::Uniform(a) = self.stiffness {
            let bound = a * self.unit_bound;
            fill_nodal(&self.axes, &mut bounds, |volume, _| volume * bound);
        } else {
            let rows = bounds
                .par_iter_mut()
                .enumerate()
                .with_min_len(NODES_IN_A_JOB);
            rows.for_each(|(index, bound)| *bound = self.gershgorin_bound(index));
        }
        bounds
    }

    /// K's diagonal entry in row `index`, plus the sizes of that row's other entries.
    #[inline]
    fn gershgorin_bound(&self, index: usize) -> f64 {
        let at = self.indices(index);
        let mut bound = self.spring_at(index);
        for (slot, axis) in self.axes.iter().enumerate() {
            let stride = stride(&self.axes, slot);
            let mut diagonal = 0.0;
            let mut rest = 0.0;
            for (_, low, k) in axis.neighbours(at[slot]) {
                let link = self.link(slot, index - (at[slot] - low) * stride, low, k);
                diagonal += link;
                rest += link.abs();
            }
            bound += (diagonal + rest) * self.area(slot, at) / axis.spacing;
        }
        bound
    }
}
