//! How far the waves of a load have to go.

use num_complex::Complex64;
use rayon::prelude::*;

use super::axes::{NODES_IN_A_JOB, grid_axis};
use super::operator::GridOperator;

impl GridOperator {
    /// The longest way from a loaded node to a corner of the grid, over its diagonal. Every rank must call it.
    pub(super) fn share_of_the_diagonal(&self, load: &[Complex64]) -> f64 {
        let lengths = [0, 1, 2].map(|slot| {
            grid_axis(&self.grid, slot).map_or(0.0, |axis| {
                let (low, high) = self.grid.extent(axis);
                high - low
            })
        });
        let to_the_far_end = |slot: usize, node: usize| {
            let axis = &self.axes[slot];
            let is_split = grid_axis(&self.grid, slot) == Some(0);
            let before = if is_split { self.slab.held.start } else { 0 };
            let nodes = (before + node).saturating_sub(axis.domain().start);
            let from_the_start = (nodes as f64 * axis.spacing).min(lengths[slot]);
            from_the_start.max(lengths[slot] - from_the_start)
        };

        let [_, rows, row_len] = self.shape();
        let journeys = load
            .par_chunks(row_len)
            .enumerate()
            .with_min_len(1 + NODES_IN_A_JOB / row_len)
            .filter_map(|(row, values)| {
                let is_loaded = |value: &Complex64| *value != Complex64::ZERO;
                let first = values.iter().position(is_loaded)?;
                let last = values.iter().rposition(is_loaded)?;
                let along = to_the_far_end(2, first).max(to_the_far_end(2, last));
                let across = [to_the_far_end(0, row / rows), to_the_far_end(1, row % rows)];
                Some(along.hypot(across[0]).hypot(across[1]))
            });
        let [longest] = self
            .slab
            .part
            .ranks()
            .max([journeys.reduce(|| 0.0, f64::max)]);
        longest / lengths.into_iter().fold(0.0, f64::hypot)
    }
}
