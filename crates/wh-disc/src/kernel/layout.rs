//! Where a kernel keeps each unknown.

use rayon::prelude::*;

use super::buffer::Buffer;
use crate::Real;

/// Rows start at multiples of this many values: one AVX-512 vector of `f32`, and one cache line.
pub const LANES: usize = 16;

/// The fewest slots that are worth handing to another thread.
const SLOTS_IN_A_JOB: usize = 16384;

/// How a kernel lays out one value for each unknown: planes of rows, with zeros around them.
///
/// The unknowns run along each row, then over the rows of a plane, then over the planes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    shape: [usize; 3],
    reach: usize,
    row_stride: usize,
    plane_stride: usize,
    origin: usize,
}

impl Layout {
    /// `shape` is `[planes, rows in a plane, unknowns in a row]`. A row's result depends on rows at
    /// most `reach` planes or rows away. Reads that far past the ends find zeros if `guarded`.
    pub fn new(shape: [usize; 3], reach: usize, guarded: bool) -> Self {
        let [planes, rows, row_len] = shape;
        let guard = |count: usize| if guarded && count > 1 { reach } else { 0 };

        let row_stride = row_len.next_multiple_of(LANES);
        let mut plane_stride = (rows + guard(rows)) * row_stride;
        if rows > 1 {
            // An odd number of cache lines keeps neighbouring planes in different cache sets.
            plane_stride |= LANES;
        }

        let origin = LANES + guard(planes) * plane_stride + guard(rows) * row_stride;
        Self {
            shape,
            reach,
            row_stride,
            plane_stride,
            origin,
        }
    }

    /// `[planes, rows in a plane, unknowns in a row]`.
    #[inline(always)]
    pub fn shape(&self) -> [usize; 3] {
        self.shape
    }

    /// How many planes or rows away a row's neighbours can be.
    #[inline(always)]
    pub fn reach(&self) -> usize {
        self.reach
    }

    /// The length of an array in this layout.
    pub fn slots(&self) -> usize {
        2 * self.origin + self.shape[0] * self.plane_stride
    }

    /// The distance from one row of a plane to the next.
    #[inline(always)]
    pub fn row_stride(&self) -> usize {
        self.row_stride
    }

    /// The distance from one plane to the next.
    #[inline(always)]
    pub fn plane_stride(&self) -> usize {
        self.plane_stride
    }

    /// The slot of the first unknown of a row.
    #[inline(always)]
    pub fn row_start(&self, plane: usize, row: usize) -> usize {
        self.origin + plane * self.plane_stride + row * self.row_stride
    }

    /// The slot of an unknown.
    ///
    /// # Panics
    /// If the layout's planes or rows are empty.
    pub fn slot(&self, unknown: usize) -> usize {
        let [_, rows, row_len] = self.shape;
        let row = unknown / row_len;
        self.row_start(row / rows, row % rows) + unknown % row_len
    }

    /// Calls `fill(first unknown, row)` for each row of `array`, in parallel.
    ///
    /// # Panics
    /// If `array` ends before the last row does, or the layout's planes or rows are empty.
    pub fn fill_rows<T: Send>(&self, array: &mut [T], fill: impl Fn(usize, &mut [T]) + Sync) {
        let [planes, rows, row_len] = self.shape;
        let end = self.row_start(planes.saturating_sub(1), rows.saturating_sub(1)) + row_len;
        assert!(
            array.len() >= end,
            "`array` has {} entries, but its rows end at {end}; make it `slots()` long",
            array.len()
        );

        let chunks = array[self.origin..]
            .par_chunks_mut(self.plane_stride)
            .take(planes);
        chunks
            .enumerate()
            .with_min_len(1 + SLOTS_IN_A_JOB / self.plane_stride)
            .for_each(|(plane, values)| {
                for (row, values) in values.chunks_mut(self.row_stride).take(rows).enumerate() {
                    fill((plane * rows + row) * row_len, &mut values[..row_len]);
                }
            });
    }

    /// A new array that holds `value(unknown)` for each unknown, and zero elsewhere.
    ///
    /// # Panics
    /// If the layout's planes or rows are empty.
    pub fn spread<T: Real>(&self, value: impl Fn(usize) -> f64 + Sync) -> Buffer<T> {
        let mut array = Buffer::zeroed(self.slots());
        self.fill_rows(&mut array, |first, row| {
            for (offset, slot) in row.iter_mut().enumerate() {
                *slot = T::narrow(value(first + offset));
            }
        });
        array
    }
}
