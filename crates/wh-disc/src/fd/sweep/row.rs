//! The kinds of rows, and what the inner loop knows of one.

use std::ops::Range;

use crate::fd::kernel::column;
use crate::fd::stencil::MAX_REACH;
use crate::kernel::LANES;

/// Rows whose planes and rows have the central stencil.
pub(super) const CENTRAL: u8 = 0;
/// Any row: one near a side, in a layer or with an extra diagonal.
pub(super) const TABULATED: u8 = 1;

/// A node's table entries and memory variables along one axis.
#[derive(Clone, Copy)]
pub(super) struct Place<T> {
    pub table: *const T,
    /// The cell variable at the start of the row, or null outside the layers.
    pub cell: *mut T,
    /// The distance to the next node's cell variable, and to this node's own variable.
    pub cell_step: usize,
    pub own_offset: usize,
}

impl<T> Place<T> {
    /// The place `z` nodes into the row, along an axis that crosses it.
    #[inline(always)]
    pub fn at(mut self, z: usize) -> Self {
        if !self.cell.is_null() {
            self.cell = self.cell.wrapping_add(z);
        }
        self
    }
}

/// Where a row is, and all its coefficients.
pub(super) struct Row<T> {
    pub start: usize,
    /// The central stencil's tap on the centre: in all, across the row, and along it.
    pub centres: [T; 3],
    pub pairs: [[T; MAX_REACH]; 3],
    pub links: Links<T>,
    /// The kernel's extra diagonal, or null. Central rows have none.
    pub spring: *const T,
    pub places: [Place<T>; 3],
    /// As in the contiguous axis's `AxisTable`.
    pub interior: Range<usize>,
    pub between_zones: Range<usize>,
    pub high_zone_at: usize,
}

/// As in the kernel's `Varying`.
#[derive(Clone, Copy)]
pub(super) struct Links<T> {
    pub pool: *const T,
    pub starts: *const usize,
    pub varies: *const bool,
    pub has_spring: bool,
}

impl<T> Links<T> {
    /// The first column's entry for `slot`, which lies in the layout.
    #[inline(always)]
    pub unsafe fn at(&self, slot: usize) -> *const T {
        // SAFETY: every run of the layout has a start, at a whole block of the pool.
        unsafe { self.pool.add(*self.starts.add(slot / LANES) + slot % LANES) }
    }

    /// The same for the slot that is so many `runs` before `slot`.
    #[inline(always)]
    pub unsafe fn before(&self, slot: usize, runs: usize) -> *const T {
        // SAFETY: as above.
        unsafe {
            self.pool
                .add(slot % LANES)
                .add(*self.starts.add(slot / LANES).sub(runs))
        }
    }
}

/// The first column's entry for `node`.
#[inline(always)]
pub(super) fn entry<T>(table: *const T, node: usize) -> *const T {
    table.wrapping_add(node / LANES * LANES * column::COUNT + node % LANES)
}
