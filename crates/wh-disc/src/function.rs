//! A function of position, and what is known of it that makes it cheaper to sample.

use std::ops::Range;

use rayon::prelude::*;
use wh_mesh::{Grid, Point};

use crate::extrusion::{Extrusion, filled};
use crate::slab::nodes_of;

/// The nodes that one thread samples at a time. Their coordinates stay in the cache.
const NODES_AT_ONCE: usize = 2048;

type AtMany<T> = dyn Fn([&[f64]; 3]) -> Vec<T> + Send + Sync;

pub(crate) struct Function<T> {
    pub at: Box<dyn Fn(Point) -> T + Send + Sync>,
    /// The same for lists of x, y and z, if there is a quicker way.
    pub at_many: Option<Box<AtMany<T>>>,
    /// Whether it may depend on each coordinate.
    pub varies_along: [bool; 3],
}

impl<T: Copy + Send + Sync> Function<T> {
    /// The values at points that are given as lists of x, y and z.
    pub fn at_each(&self, [x, y, z]: [&[f64]; 3]) -> Vec<T> {
        match &self.at_many {
            Some(at_many) => at_many([x, y, z]),
            None => (0..x.len())
                .map(|k| (self.at)([x[k], y[k], z[k]]))
                .collect(),
        }
    }

    /// The values at the nodes of `grid` in `planes`.
    pub fn on_planes(&self, grid: &Grid, planes: &Range<usize>) -> Vec<T> {
        if let Some(extrusion) = Extrusion::new(grid, planes, self.varies_along) {
            return extrusion.values(&self.on_planes(&extrusion.section, &extrusion.planes));
        }
        let nodes = nodes_of(grid, planes);
        if nodes.is_empty() {
            return Vec::new();
        }

        let mut values = filled((self.at)(grid.position(nodes.start)), nodes.len());
        let pieces = values.par_chunks_mut(NODES_AT_ONCE).enumerate();
        pieces.for_each(|(piece, values)| {
            let first = nodes.start + piece * NODES_AT_ONCE;
            let lists = [0, 1, 2].map(|axis| coordinates(grid, axis, first..first + values.len()));
            values.copy_from_slice(&self.at_each(lists.each_ref().map(Vec::as_slice)));
        });
        values
    }
}

/// The coordinate along `axis` of each of `nodes`.
fn coordinates(grid: &Grid, axis: usize, nodes: Range<usize>) -> Vec<f64> {
    let Some(&len) = grid.shape().get(axis) else {
        return vec![0.0; nodes.len()];
    };
    let stride: usize = grid.shape()[axis + 1..].iter().product();
    let mut index = nodes.start / stride % len;
    let mut repeats = stride - nodes.start % stride;

    let mut list = Vec::with_capacity(nodes.len());
    while list.len() < nodes.len() {
        list.resize(
            nodes.len().min(list.len() + repeats),
            grid.coordinate(axis, index),
        );
        index = if index + 1 < len { index + 1 } else { 0 };
        repeats = stride;
    }
    list
}
