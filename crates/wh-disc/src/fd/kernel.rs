//! The tables that the grid's tuned sweep reads.

use std::ops::Range;

use super::stencil::MAX_REACH;
use super::varying::Varying;
use crate::kernel::{Buffer, Layout};

/// The columns of an axis's table. The stencil's taps come first, from `-MAX_REACH` to `MAX_REACH`.
pub(super) mod column {
    pub const CENTRE: usize = super::MAX_REACH;
    /// The factor on varying links: the inverse of the node's weight.
    pub const WEIGHT: usize = 2 * CENTRE + 1;
    /// A cell's memory variable advances to `decay · state + gain · D₁w`.
    pub const CELL_DECAY: usize = WEIGHT + 1;
    pub const CELL_GAIN: usize = WEIGHT + 2;
    /// A node's advances likewise, and the axis's term g becomes `through · g + state`.
    pub const NODE_DECAY: usize = WEIGHT + 3;
    pub const NODE_GAIN: usize = WEIGHT + 4;
    pub const NODE_THROUGH: usize = WEIGHT + 5;
    pub const COUNT: usize = WEIGHT + 6;
}

/// The tuned kernel of a [`GridOperator`](crate::GridOperator).
#[derive(Debug)]
pub struct GridKernel<T> {
    pub(super) layout: Layout,
    pub(super) axes: [AxisTable<T>; 3],
    /// The interior stencil: the centre's tap, and each axis's taps on pairs of neighbours.
    pub(super) centre: T,
    pub(super) pairs: [[T; MAX_REACH]; 3],
    pub(super) varying: Option<Varying<T>>,
    /// K's extra diagonal, as a share of each node's bound, if `a` is uniform.
    pub(super) spring: Option<Buffer<T>>,
    pub(super) memory_slots: usize,
}

/// The coefficients along one axis, and where its memory variables are.
#[derive(Debug)]
pub(super) struct AxisTable<T> {
    /// Blocks of `LANES` nodes; in each, one run of `LANES` values for each column.
    pub table: Buffer<T>,
    /// The nodes that need no table. On the contiguous axis it covers whole blocks.
    pub interior: Range<usize>,
    /// The nodes that have memory variables, at each end.
    pub zones: [Range<usize>; 2],
    /// Where the cells' variables start in the memory. The nodes' follow after `memory_len`.
    pub memory_start: usize,
    pub memory_len: usize,
    /// The distance in the memory between planes and between rows.
    pub memory_strides: [usize; 2],
    /// The high zone's first node is stored as if it were this node.
    pub high_zone_at: usize,
}
