//! The physical scales of an elastic problem, and how far its waves have to go.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rayon::prelude::*;
use wh_mesh::Grid;

use super::medium::{Array, Averaged};
use super::staggered::Staggered;
use crate::scales::WEYL_DIVISORS;
use crate::slab::Slab;
use crate::{Scales, Sides};

/// The tuned kernel's time for one unknown and one step, in that of the five-point stencil: this, and this much for each
/// tap of a difference along each axis.
const STEP_COST: f64 = 1.2;
const TAP_COST: f64 = 0.15;

pub(super) fn lengths(grid: &Grid) -> impl Iterator<Item = f64> + Clone {
    (0..grid.dim())
        .map(|axis| grid.extent(axis))
        .map(|(low, high)| high - low)
}

/// The mean of `term` over the nodes of all ranks.
fn mean(array: &Array<f32>, slab: &Slab, term: impl Fn(f64) -> f64 + Sync) -> f64 {
    let plane_len = array.span.len() / array.span.shape[0];
    let of_plane = |plane: usize| {
        let values = &array.values[array.span.number([plane, 0, 0])..][..plane_len];
        values.iter().map(|&value| term(value.into())).sum::<f64>() / plane_len as f64
    };
    let own: Vec<f64> = slab.own.clone().into_par_iter().map(of_plane).collect();
    let [sum, planes] = slab.part.ranks().sum([own.iter().sum(), own.len() as f64]);
    sum / planes
}

pub(super) fn scales(medium: &Averaged, slab: &Slab, sides: &Sides, omega: f64) -> Scales {
    let grid = &medium.setting.grid;
    let dim = grid.dim();
    let order = 2 * medium.setting.reach;
    let [fast, slow] = &medium.speeds;
    let coarsest = grid.spacing().iter().copied().fold(0.0, f64::max);
    let mean_damping = omega * mean(&medium.least_loss, slab, |loss| loss);
    // There is one P wave, and an S wave for each other axis.
    let [of_p, of_s] =
        [fast, slow].map(|speeds| mean(speeds, slab, |speed| (omega / speed).powi(dim as i32)));
    let is_open = grid.sides().iter().any(|&side| sides.get(side).is_pml());
    Scales {
        dim,
        entries_in_a_row: dim * (2 * order - 1) + (dim - 1) * order * order,
        step_cost: STEP_COST + TAP_COST * (dim * order) as f64,
        modes_below: lengths(grid).product::<f64>() * (of_p + (dim - 1) as f64 * of_s)
            / WEYL_DIVISORS[dim - 1],
        crossing_time: lengths(grid).fold(0.0, f64::hypot) * mean(slow, slab, f64::recip),
        mean_damping,
        points_per_wavelength: TAU * medium.slowest / (omega * coarsest),
        conserves_energy: !is_open && mean_damping == 0.0 && medium.losses.is_empty(),
    }
}

impl Staggered {
    /// The longest way from a loaded unknown to a corner of the grid, over its diagonal. Every rank must call it.
    pub fn share_of_the_diagonal(&self, load: &[Complex64]) -> f64 {
        let journey = |unknown: usize| {
            let (_, at) = self.frame.component_and_place(unknown);
            let along = self.frame.axes.iter().zip(at).map(|(axis, index)| {
                let node = axis.in_medium(false, index as isize);
                axis.spacing * node.max(axis.grid_nodes - 1 - node) as f64
            });
            along.fold(0.0, f64::hypot)
        };
        let width = self.frame.width();
        let journeys = load
            .par_chunks(width)
            .enumerate()
            .filter_map(|(line, values)| {
                let is_loaded = |value: &Complex64| *value != Complex64::ZERO;
                let ends = [
                    values.iter().position(is_loaded)?,
                    values.iter().rposition(is_loaded)?,
                ];
                Some(journey(line * width + ends[0]).max(journey(line * width + ends[1])))
            });
        let [longest] = self
            .slab
            .part
            .ranks()
            .max([journeys.reduce(|| 0.0, f64::max)]);
        longest / lengths(&self.grid).fold(0.0, f64::hypot)
    }
}
