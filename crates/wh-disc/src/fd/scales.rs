//! The physical scales of a problem on a grid.

use std::f64::consts::PI;

use wh_mesh::Grid;

use super::GridOperator;
use crate::medium::Overview;
use crate::{Scales, Sides};

pub(crate) fn scales(
    grid: &Grid,
    order: usize,
    medium: &Overview,
    sides: &Sides,
    omega: f64,
) -> Scales {
    let diagonal = (0..grid.dim())
        .map(|axis| grid.extent(axis))
        .fold(0.0, |sum, (low, high)| (high - low).hypot(sum));
    let coarsest = grid.spacing().iter().copied().fold(0.0, f64::max);
    let volume: f64 = (0..grid.dim())
        .map(|axis| grid.extent(axis))
        .map(|(low, high)| omega * (high - low))
        .product();

    let entries_in_a_row = 1 + order * grid.dim();
    let layers: f64 = GridOperator::extended_shape(grid, sides)
        .iter()
        .zip(grid.shape())
        .map(|(&all, &own)| 1.0 - own as f64 / all as f64)
        .sum();
    let links = if medium.has_uniform_stiffness {
        1.0
    } else {
        2.5
    };
    Scales {
        dim: grid.dim(),
        entries_in_a_row,
        step_cost: (0.65 + 0.07 * entries_in_a_row as f64)
            * (0.5 * grid.dim() as f64).max(1.0)
            * (links + 4.0 * layers),
        modes_below: volume * medium.mean_slowness_power
            / [PI, 4.0 * PI, 6.0 * PI * PI][grid.dim() - 1],
        crossing_time: diagonal * medium.mean_slowness,
        mean_damping: medium.mean_damping,
        points_per_wavelength: std::f64::consts::TAU * medium.slowest_speed / (omega * coarsest),
        conserves_energy: !medium.is_damped
            && !grid.sides().iter().any(|&side| sides.get(side).absorbs()),
    }
}
