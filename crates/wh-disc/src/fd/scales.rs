//! The physical scales of a problem on a grid.

use wh_mesh::Grid;

use super::axes::extended_shape;
use super::overview::Overview;
use crate::scales::WEYL_DIVISORS;
use crate::{Scales, Sides};

// A rough model of the tuned kernel's time for one unknown and one step. Its unit is that time for
// the five-point stencil, for which `STEP_COST + 5 · ENTRY_COST = 1`.

/// The stepper's update, which does not depend on the stencil.
const STEP_COST: f64 = 0.65;

/// Each entry in a row of K.
const ENTRY_COST: f64 = 0.07;

/// The factor for a varying `a`, whose links are read from memory.
const VARYING_LINKS_FACTOR: f64 = 2.5;

/// What a node adds to that factor for each PML that it lies in, with its two memory variables.
const LAYER_FACTOR: f64 = 2.0;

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
    // The volume times ωᵈ.
    let scaled_volume: f64 = (0..grid.dim())
        .map(|axis| grid.extent(axis))
        .map(|(low, high)| omega * (high - low))
        .product();

    let entries_in_a_row = 1 + order * grid.dim();
    let share_in_layers: f64 = extended_shape(grid, sides)
        .iter()
        .zip(grid.shape())
        .map(|(&all, &own)| 1.0 - own as f64 / all as f64)
        .sum();
    let links = if medium.has_uniform_stiffness {
        1.0
    } else {
        VARYING_LINKS_FACTOR
    };
    // In 3D, less of a stencil stays in the cache.
    let cache_factor = (0.5 * grid.dim() as f64).max(1.0);

    Scales {
        dim: grid.dim(),
        entries_in_a_row,
        step_cost: (STEP_COST + ENTRY_COST * entries_in_a_row as f64)
            * cache_factor
            * (links + LAYER_FACTOR * share_in_layers),
        modes_below: scaled_volume * medium.mean_slowness_power / WEYL_DIVISORS[grid.dim() - 1],
        crossing_time: diagonal * medium.mean_slowness,
        mean_damping: medium.mean_damping,
        points_per_wavelength: std::f64::consts::TAU * medium.slowest_speed / (omega * coarsest),
        conserves_energy: !medium.is_damped
            && !grid.sides().iter().any(|&side| sides.get(side).absorbs()),
    }
}
