//! The three axes of the extended grid, which is a rank's slab of the user's grid with its PML.
//!
//! They sit in three slots: the planes, the rows of a plane, and the contiguous axis along a row.

use rayon::prelude::*;
use wh_mesh::{Grid, Side};

use super::axis::{Axis, End};
use super::central::Central;
use crate::kernel::Buffer;
use crate::slab::Slab;
use crate::{Boundary, Sides};

/// The fewest nodes that are worth handing to another thread.
pub(super) const NODES_IN_A_JOB: usize = 8192;

/// The axes of `slab`. A cut between ranks is a rigid wall, whose error stays in the halo.
pub(super) fn axes_of(grid: &Grid, slab: &Slab, stencils: &[Central], sides: &Sides) -> [Axis; 3] {
    std::array::from_fn(|slot| {
        let Some(axis) = grid_axis(grid, slot) else {
            return Axis::absent();
        };
        let (nodes, is_cut) = if axis == 0 {
            (slab.held.len(), slab.is_cut)
        } else {
            (grid.shape()[axis], [false; 2])
        };
        let end = |end: usize| {
            End::new(if is_cut[end] {
                &Boundary::Neumann
            } else {
                sides.get(Side::ALL[2 * axis + end])
            })
        };
        Axis::new(nodes, grid.spacing()[axis], stencils[axis], [0, 1].map(end))
    })
}

/// The grid's axis in each of the three slots. The last axis is always the contiguous one.
pub(super) fn grid_axis(grid: &Grid, slot: usize) -> Option<usize> {
    if slot == 2 {
        Some(grid.dim() - 1)
    } else {
        (slot + 1 < grid.dim()).then_some(slot)
    }
}

/// The node of the user's grid, counted from the slab's first, whose medium the extended grid has at `at`.
#[inline]
pub(super) fn domain_node(axes: &[Axis; 3], at: [usize; 3]) -> usize {
    axes.iter().zip(at).fold(0, |node, (axis, i)| {
        node * axis.domain().len() + axis.nearest_in_domain(i)
    })
}

/// The outermost nodes at one end of the axis in `slot`.
pub(super) fn face(
    axes: &[Axis; 3],
    slot: usize,
    end: usize,
) -> impl Iterator<Item = [usize; 3]> + use<> {
    let mut ranges = axes.each_ref().map(|axis| 0..axis.nodes);
    let node = axes[slot].inward(end, 0);
    ranges[slot] = node..node + 1;
    nodes_in(ranges)
}

/// The nodes of a box, in C order.
pub(super) fn nodes_in(
    [xs, ys, zs]: [std::ops::Range<usize>; 3],
) -> impl Iterator<Item = [usize; 3]> {
    xs.flat_map(move |x| {
        let zs = zs.clone();
        ys.clone()
            .flat_map(move |y| zs.clone().map(move |z| [x, y, z]))
    })
}

/// Sets each node of the extended grid to `value(its volume, its node of the user's grid)`.
pub(super) fn fill_nodal(
    axes: &[Axis; 3],
    values: &mut [f64],
    value: impl Fn(f64, usize) -> f64 + Sync,
) {
    let [planes, rows, along] = axes;
    let chunks = values
        .par_chunks_mut(along.nodes)
        .enumerate()
        .with_min_len(1 + NODES_IN_A_JOB / along.nodes);
    chunks.for_each(|(row, values)| {
        let x = row / rows.nodes;
        let y = row % rows.nodes;
        let area = planes.width(x) * rows.width(y);
        let first = domain_node(axes, [x, y, 0]);
        for (z, slot) in values.iter_mut().enumerate() {
            *slot = value(area * along.width(z), first + along.nearest_in_domain(z));
        }
    });
}

/// A new array, filled by [`fill_nodal`].
pub(super) fn nodal(axes: &[Axis; 3], value: impl Fn(f64, usize) -> f64 + Sync) -> Buffer<f64> {
    let mut values = Buffer::zeroed(axes.iter().map(|axis| axis.nodes).product());
    fill_nodal(axes, &mut values, value);
    values
}

/// The distance between the unknowns of neighbouring nodes along the axis in `slot`.
#[inline]
pub(super) fn stride(axes: &[Axis; 3], slot: usize) -> usize {
    axes[slot + 1..].iter().map(|axis| axis.nodes).product()
}

/// The number of nodes along each axis once the PML is added.
pub(super) fn extended_shape(grid: &Grid, sides: &Sides) -> Vec<usize> {
    let layers = |pair: &[Side]| {
        pair.iter()
            .map(|&side| sides.get(side).pml_cells())
            .fold(0, usize::saturating_add)
    };
    grid.shape()
        .iter()
        .zip(grid.sides().chunks(2))
        .map(|(nodes, pair)| nodes.saturating_add(layers(pair)))
        .collect()
}
