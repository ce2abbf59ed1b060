//! Coefficients along the rows of a grid. A line of them that repeats one nearby is stored once, so that layers, a PML
//! and the equal moduli of an isotropic medium take no memory, and are read from the cache.

use rayon::prelude::*;

use crate::Real;
use crate::kernel::Buffer;

/// The values that are made at once, before those that repeat are dropped.
const VALUES_AT_ONCE: usize = 1 << 18;

/// Several lines of values for each row.
#[derive(Debug)]
pub(super) struct Rows<T> {
    width: usize,
    lines: usize,
    /// For each line of each row, its place among the stored ones.
    places: Vec<u32>,
    values: Buffer<T>,
    stored: usize,
}

impl<T: Real> Rows<T> {
    /// `fill(row, values)` sets the `lines` of a row, one after another. They start as zeros.
    pub fn new(
        [planes, rows_in_a_plane, width]: [usize; 3],
        lines: usize,
        fill: impl Fn(usize, &mut [T]) + Sync,
    ) -> Self {
        let rows = planes * rows_in_a_plane;
        let mut result = Self {
            width,
            lines,
            places: Vec::with_capacity(rows * lines),
            values: Buffer::zeroed(rows * lines * width),
            stored: 0,
        };
        let at_once = VALUES_AT_ONCE.div_ceil(lines * width);
        let mut batch = Vec::new();
        for first in (0..rows).step_by(at_once) {
            batch.clear();
            batch.resize(at_once.min(rows - first) * lines * width, T::default());
            let each = batch.par_chunks_mut(lines * width).enumerate();
            each.for_each(|(row, values)| fill(first + row, values));
            for line in batch.chunks(width) {
                result.push(line, [1, lines, lines * rows_in_a_plane]);
            }
        }
        result
    }

    /// Adds `line`, unless it equals one that lies so many lines `back`.
    fn push(&mut self, line: &[T], back: [usize; 3]) {
        let earlier = |back: usize| Some(self.places[self.places.len().checked_sub(back)?]);
        let is_same =
            |&place: &u32| &self.values[place as usize * self.width..][..self.width] == line;
        let same = back.into_iter().filter_map(earlier).find(is_same);
        self.places.push(same.unwrap_or(self.stored as u32));
        if same.is_none() {
            self.values[self.stored * self.width..][..self.width].copy_from_slice(line);
            self.stored += 1;
        }
    }

    #[inline(always)]
    pub fn line(&self, row: usize, line: usize) -> &[T] {
        &self.values[self.places[row * self.lines + line] as usize * self.width..][..self.width]
    }

    /// The share of the lines that are stored.
    pub fn stored_share(&self) -> f64 {
        self.stored as f64 / self.places.len() as f64
    }
}
