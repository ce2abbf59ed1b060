//! Some planes of a grid, and sums over the neighbours of their nodes.

use std::ops::Range;

use rayon::prelude::*;
use wh_mesh::Grid;

use crate::extrusion::filled;
use crate::internal::SMALLEST_TASK;
use crate::slab::nodes_of;

/// The planes along x of a grid, with their nodes numbered from zero in C order.
#[derive(Clone)]
pub(super) struct Block<'a> {
    pub grid: &'a Grid,
    pub planes: Range<usize>,
    /// Whether each end of each axis leads into a PML. The others are mirrors.
    pub is_open: [[bool; 2]; 3],
    /// One along an axis that the grid lacks.
    shape: [usize; 3],
}

impl<'a> Block<'a> {
    pub fn new(grid: &'a Grid, planes: Range<usize>, is_open: [[bool; 2]; 3]) -> Self {
        let mut shape = [1; 3];
        shape[..grid.dim()].copy_from_slice(grid.shape());
        shape[0] = planes.len();
        Self {
            grid,
            planes,
            is_open,
            shape,
        }
    }

    /// The same with `margin` more planes at each end, as far as the grid has them.
    pub fn widened(&self, margin: usize) -> Self {
        let start = self.planes.start.saturating_sub(margin);
        let end = (self.planes.end + margin).min(self.grid.shape()[0]);
        Self::new(self.grid, start..end, self.is_open)
    }

    pub fn axes(&self) -> Range<usize> {
        0..self.grid.dim()
    }

    /// The nodes along each of the grid's axes.
    pub fn shape(&self) -> Vec<usize> {
        self.shape[..self.grid.dim()].to_vec()
    }

    pub fn len(&self) -> usize {
        self.shape.iter().product()
    }

    /// The grid's indices along `axis` that the block has.
    pub fn span(&self, axis: usize) -> Range<usize> {
        if axis == 0 {
            self.planes.clone()
        } else {
            0..self.shape[axis]
        }
    }

    /// The grid's number of the block's first node.
    pub fn first(&self) -> usize {
        nodes_of(self.grid, &self.planes).start
    }

    /// The nodes that `inner` has too.
    pub fn nodes_in(&self, inner: &Self) -> Range<usize> {
        let start = inner.first() - self.first();
        start..start + inner.len()
    }

    pub fn stride(&self, axis: usize) -> usize {
        self.shape[axis + 1..].iter().product()
    }

    /// The grid's index of `node` along `axis`.
    pub fn index(&self, node: usize, axis: usize) -> usize {
        self.span(axis).start + node / self.stride(axis) % self.shape[axis]
    }

    /// The node at the grid's indices `at`, or the nearest that the block has.
    pub fn nearest(&self, at: [usize; 3]) -> usize {
        (0..3).fold(0, |node, axis| {
            let span = self.span(axis);
            node * span.len() + at[axis].clamp(span.start, span.end - 1) - span.start
        })
    }

    /// The node `offset` further along `axis`, or the last that the block has in that direction.
    pub fn shifted(&self, node: usize, axis: usize, offset: isize) -> usize {
        let stride = self.stride(axis);
        let own = node / stride % self.shape[axis];
        let other = own.saturating_add_signed(offset).min(self.shape[axis] - 1);
        node + other * stride - own * stride
    }

    /// Whether a PML starts at `node` and runs along `axis`.
    pub fn meets_layer(&self, node: usize, axis: usize) -> bool {
        let index = self.index(node, axis);
        let [low, high] = self.is_open[axis];
        (low && index == 0) || (high && index + 1 == self.grid.shape()[axis])
    }

    /// `value(node)` for each node.
    pub fn map<T: Send>(&self, value: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
        let nodes = (0..self.len()).into_par_iter();
        nodes.with_min_len(SMALLEST_TASK / 8).map(value).collect()
    }

    /// The nodes in a row, which runs along the last axis.
    pub fn row_len(&self) -> usize {
        self.shape[self.grid.dim() - 1]
    }

    /// Calls `visit(first node, row)` for each row of `values`, on all threads.
    pub fn for_each_row<T: Send>(&self, values: &mut [T], visit: impl Fn(usize, &mut [T]) + Sync) {
        let len = self.row_len();
        let rows = values.par_chunks_mut(len).enumerate();
        rows.with_min_len(SMALLEST_TASK.div_ceil(8 * len))
            .for_each(|(row, values)| visit(row * len, values));
    }

    /// Marks each node that is within `radius` of a marked one along every axis.
    pub fn dilated(&self, marks: Vec<bool>, radius: usize) -> Vec<bool> {
        if !marks.contains(&true) {
            return marks;
        }
        self.along_each_axis(marks, radius, |any, mark, _| any | mark)
    }

    /// The convolution with the even `taps`, centre first, along each axis.
    pub fn smoothed(&self, values: Vec<f64>, taps: &[f64]) -> Vec<f64> {
        self.along_each_axis(values, taps.len() - 1, |sum, value, distance| {
            sum + taps[distance] * value
        })
    }

    /// Folds the neighbours within `radius` by `add(sum, value, distance)`, one axis after another.
    fn along_each_axis<T: Copy + Default + Send + Sync>(
        &self,
        mut values: Vec<T>,
        radius: usize,
        add: impl Fn(T, T, usize) -> T + Sync,
    ) -> Vec<T> {
        let last_axis = self.grid.dim() - 1;
        let mut sums = filled(T::default(), values.len());
        for axis in self.axes() {
            self.for_each_row(&mut sums, |first, sums| {
                let len = sums.len();
                sums.fill(T::default());
                for offset in -(radius as isize)..=radius as isize {
                    let distance = offset.unsigned_abs();
                    let add_all = |sums: &mut [T], values: &[T]| {
                        for (sum, value) in sums.iter_mut().zip(values) {
                            *sum = add(*sum, *value, distance);
                        }
                    };
                    if axis < last_axis {
                        add_all(sums, &values[self.shifted(first, axis, offset)..]);
                        continue;
                    }

                    // Neighbours beyond an end of the row are that end.
                    let row = &values[first..first + len];
                    let reach = distance.min(len);
                    let (beyond, end) = if offset < 0 {
                        add_all(&mut sums[reach..], row);
                        (0..reach, row[0])
                    } else {
                        add_all(sums, &row[reach..]);
                        (len - reach..len, row[len - 1])
                    };
                    for sum in &mut sums[beyond] {
                        *sum = add(*sum, end, distance);
                    }
                }
            });
            std::mem::swap(&mut values, &mut sums);
        }
        values
    }
}
