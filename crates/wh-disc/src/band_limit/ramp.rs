//! What the filter makes of a kink.

use std::sync::LazyLock;

use super::weights::{HALF_WIDTH, kernel};

/// Points of the quadrature in a cell. They give the ramp to about 1e-4 of a cell.
const POINTS_IN_A_CELL: usize = 32;

/// The filter as a quadrature rule: each point's offset in cells, and the sums up to it of the weights and of
/// their moments.
static RULE: LazyLock<Vec<[f64; 3]>> = LazyLock::new(|| {
    let offset = |point: usize| (point as f64 + 0.5) / POINTS_IN_A_CELL as f64 - HALF_WIDTH as f64;
    let offsets = (0..2 * HALF_WIDTH * POINTS_IN_A_CELL).map(offset);
    let total: f64 = offsets.clone().map(kernel).sum();
    let accumulate = |sums: &mut [f64; 3], offset: f64| {
        let weight = kernel(offset) / total;
        *sums = [offset, sums[1] + weight, sums[2] + weight * offset];
        Some(*sums)
    };
    offsets.scan([0.0; 3], accumulate).collect()
});

/// The filter of `max(x, 0)`, with x in cells.
pub(crate) fn smoothed_ramp(x: f64) -> f64 {
    let below = &RULE[..RULE.partition_point(|point| point[0] < x)];
    below
        .last()
        .map_or(0.0, |[_, weight, moment]| weight * x - moment)
}
