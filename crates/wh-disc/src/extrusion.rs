//! What does not vary along some axes is worked out on a thin section of the grid, and drawn out along them.

use std::ops::Range;

use rayon::prelude::*;
use wh_mesh::Grid;

use crate::internal::SMALLEST_TASK;
use crate::slab::nodes_of;

/// A section keeps this many nodes at each end of such an axis, where a side may tell, and one between them.
const END_NODES: usize = 2;
const SECTION_NODES: usize = 2 * END_NODES + 1;

/// Some planes of a grid, and the section that stands for them.
pub(crate) struct Extrusion {
    pub section: Grid,
    /// The section's planes that are drawn on.
    pub planes: Range<usize>,
    /// For each row along the last axis, where its source starts among the nodes of those planes.
    rows: Vec<usize>,
    /// For each node of a row, its place in that source.
    columns: Vec<usize>,
    /// The grid's number of the first node.
    first: usize,
}

impl Extrusion {
    /// For the `planes` of `grid`, unless the section would be no smaller.
    pub fn new(grid: &Grid, planes: &Range<usize>, varies_along: [bool; 3]) -> Option<Self> {
        let nodes_along = |(&nodes, varies): (&usize, bool)| match varies {
            true => nodes,
            false => nodes.min(SECTION_NODES),
        };
        let shape: Vec<usize> = grid
            .shape()
            .iter()
            .zip(varies_along)
            .map(nodes_along)
            .collect();
        if shape == grid.shape() || planes.is_empty() {
            return None;
        }
        let section = Grid::new(&shape, grid.spacing()).ok()?;
        let section = section.with_origin(grid.origin()).ok()?;

        let own_planes = match shape[0] == grid.shape()[0] {
            true => planes.clone(),
            false => 0..shape[0],
        };
        let sources = |axis: usize| -> Vec<usize> {
            let left_out = grid.shape()[axis] - shape[axis];
            let source = |index: usize| index.min(END_NODES).max(index.saturating_sub(left_out));
            match axis {
                0 => planes
                    .clone()
                    .map(|index| source(index) - own_planes.start)
                    .collect(),
                _ => (0..grid.shape()[axis]).map(source).collect(),
            }
        };

        let last = grid.dim() - 1;
        let mut rows = vec![0];
        for axis in 0..last {
            let stride: usize = shape[axis + 1..].iter().product();
            let along = sources(axis);
            let starts = |&outer: &usize| along.iter().map(move |index| outer + index * stride);
            rows = rows.iter().flat_map(starts).collect();
        }
        Some(Self {
            columns: sources(last),
            first: nodes_of(grid, planes).start,
            rows,
            section,
            planes: own_planes,
        })
    }

    /// Draws out `values` at the section's nodes. An empty list stays empty.
    pub fn values<T: Copy + Send + Sync>(&self, values: &[T]) -> Vec<T> {
        let Some(&first) = values.first() else {
            return Vec::new();
        };
        let row_len = self.columns.len();
        let mut all = filled(first, self.rows.len() * row_len);
        let rows = all.par_chunks_mut(row_len).zip(&self.rows);
        rows.with_min_len(SMALLEST_TASK.div_ceil(row_len))
            .for_each(|(row, &start)| {
                for (value, column) in row.iter_mut().zip(&self.columns) {
                    *value = values[start + column];
                }
            });
        all
    }

    /// Draws out `items` that are sorted by their `node` in the section. `moved` puts one at a node of the grid.
    pub fn items<T>(
        &self,
        items: &[T],
        node: impl Fn(&T) -> usize,
        moved: impl Fn(&T, usize) -> T,
    ) -> Vec<T> {
        let offset = nodes_of(&self.section, &self.planes).start;
        let within = |items: &[T], nodes: Range<usize>| {
            let place = |end: usize| items.partition_point(|item| node(item) < offset + end);
            place(nodes.start)..place(nodes.end)
        };
        let source_len = self.columns.last().map_or(0, |last| last + 1);

        let mut all = Vec::new();
        for (row, &start) in self.rows.iter().enumerate() {
            let in_row = &items[within(items, start..start + source_len)];
            if in_row.is_empty() {
                continue;
            }
            let first = self.first + row * self.columns.len();
            for (target, column) in (first..).zip(&self.columns) {
                let at_node = &in_row[within(in_row, start + column..start + column + 1)];
                all.extend(at_node.iter().map(|item| moved(item, target)));
            }
        }
        all
    }
}

/// `len` copies of `value`. All threads share the page faults.
pub(crate) fn filled<T: Copy + Send + Sync>(value: T, len: usize) -> Vec<T> {
    let places = (0..len).into_par_iter().with_min_len(SMALLEST_TASK);
    places.map(|_| value).collect()
}
