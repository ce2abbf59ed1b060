//! What the kernel reads for one block of triangles, and what it keeps between its two phases.

use super::reference::modes_below;
use crate::kernel::LANES;

/// One value for each triangle of a block.
pub(super) type Lanes<T> = [T; LANES];

/// The coefficients of `LANES` triangles.
#[derive(Debug)]
#[repr(C, align(64))]
pub(super) struct Block<T> {
    pub metric: [Lanes<T>; 3],
    /// Twice each face's weight, and its penalty.
    pub weights: [Lanes<T>; 3],
    pub penalties: [Lanes<T>; 3],
    /// Where the traces from across each face are in the memory.
    pub neighbours: [Lanes<usize>; 3],
    /// The factor on each mode's result.
    pub scales: Vec<Lanes<T>>,
    /// The elements' matrices row by row, or nothing if no triangle of the block has one. If one is curved, all have the
    /// larger profile.
    pub profile: Vec<Lanes<T>>,
    pub basis: Vec<Lanes<T>>,
}

/// The reference matrices, row by row.
#[derive(Debug)]
pub(super) struct Tables<T> {
    pub derivatives: [Vec<T>; 2],
    pub traces: [Vec<T>; 3],
}

/// The values that one block keeps in the memory: the gradient, then each face's value and flux.
/// Those two alternate, so that a neighbour fetches both in one move.
pub(super) const fn memory_of_block(degree: usize) -> usize {
    (2 * modes_below(degree) + 6 * (degree + 1)) * LANES
}

/// Where a face's traces start in a block's memory.
pub(super) const fn traces_of_face(degree: usize, edge: usize) -> usize {
    (2 * modes_below(degree) + 2 * edge * (degree + 1)) * LANES
}
