//! Some planes of a grid, and sums over the neighbours of their nodes.

use std::ops::Range;

use rayon::prelude::*;
use wh_mesh::Grid;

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
        values: Vec<T>,
        radius: usize,
        add: impl Fn(T, T, usize) -> T + Sync,
    ) -> Vec<T> {
        self.axes().fold(values, |values, axis| {
            let stride = self.stride(axis);
            let last = self.shape[axis] - 1;
            self.map(|node| {
                let own = node / stride % (last + 1);
                let line = node - own * stride;
                (0..=2 * radius).fold(T::default(), |sum, tap| {
                    let other = (own + tap).saturating_sub(radius).min(last);
                    add(sum, values[line + other * stride], tap.abs_diff(radius))
                })
            })
        })
    }
}
