//! Weighted sums along one axis of a box of values, and products of them.

use std::ops::Range;

use rayon::prelude::*;

use super::chain::{Chain, LinearMap, Vector};
use crate::band_limit::Row;
use crate::internal::SMALLEST_TASK;

/// The same matrix, applied to each line along one axis.
#[derive(Clone)]
pub(crate) struct AlongAxis {
    rows: Vec<Row>,
    columns: Vec<Row>,
    /// The distance between neighbours along the axis.
    stride: usize,
}

impl AlongAxis {
    /// For a box of this `shape`. The result has an entry along `axis` for each of `rows`.
    pub fn new(shape: &[usize], axis: usize, rows: Vec<Row>) -> Self {
        let empty = Row {
            first: 0,
            weights: Vec::new(),
        };
        let mut columns = vec![empty; shape[axis]];
        for (index, row) in rows.iter().enumerate() {
            for (sample, &weight) in row.samples().zip(&row.weights) {
                let column = &mut columns[sample];
                if column.weights.is_empty() {
                    column.first = index;
                }
                column.weights.resize(index - column.first, 0.0);
                column.weights.push(weight);
            }
        }
        Self {
            rows,
            columns,
            stride: shape[axis + 1..].iter().product(),
        }
    }

    /// Adds the sums of `rows` over `values`, whose lines have `len` entries.
    fn add_sums(&self, sums: &mut [f64], rows: &[Row], values: &[f64], len: usize) {
        let stride = self.stride;
        let layers = sums.par_chunks_mut(stride).enumerate();
        layers
            .with_min_len(SMALLEST_TASK.div_ceil(stride))
            .for_each(|(number, sums)| {
                let row = &rows[number % rows.len()];
                let first = (number / rows.len() * len + row.first) * stride;
                for (weight, layer) in row.weights.iter().zip(values[first..].chunks(stride)) {
                    for (sum, value) in sums.iter_mut().zip(layer) {
                        *sum += weight * value;
                    }
                }
            });
    }

    /// The image of `values`.
    pub fn apply(&self, values: &[f64]) -> Vec<f64> {
        let mut image = vec![0.0; values.len() / self.columns.len() * self.rows.len()];
        self.add_image(&mut image, values);
        image
    }
}

impl LinearMap for AlongAxis {
    fn add_image(&self, image: &mut [f64], x: &[f64]) {
        self.add_sums(image, &self.rows, x, self.columns.len());
    }

    fn add_transposed(&self, x: &mut [f64], image: &[f64]) {
        self.add_sums(x, &self.columns, image, self.rows.len());
    }
}

impl Chain<'_> {
    /// The new array that `map` makes of `from`.
    pub fn mapped(&mut self, from: Vector, map: AlongAxis) -> Vector {
        let to = self.vector(self.live_len(from) / map.columns.len() * map.rows.len());
        self.add(to, from, map);
        to
    }

    /// Takes `from`, which has the samples in `window`, through the `rows` of each axis.
    pub fn separable(
        &mut self,
        mut from: Vector,
        window: &[Range<usize>],
        rows: &[Vec<Row>],
    ) -> Vector {
        let mut shape: Vec<usize> = window.iter().map(Range::len).collect();
        for (axis, rows) in rows.iter().enumerate() {
            let shifted = |row: &Row| Row {
                first: row.first - window[axis].start,
                weights: row.weights.clone(),
            };
            from = self.mapped(
                from,
                AlongAxis::new(&shape, axis, rows.iter().map(shifted).collect()),
            );
            shape[axis] = rows.len();
        }
        from
    }

    /// The part in `window` of a box of this `shape`.
    pub fn cropped(
        &mut self,
        mut from: Vector,
        shape: &[usize],
        window: &[Range<usize>],
    ) -> Vector {
        let mut shape = shape.to_vec();
        for (axis, kept) in window.iter().enumerate() {
            if kept.len() < shape[axis] {
                let rows = kept.clone().map(|first| Row {
                    first,
                    weights: vec![1.0],
                });
                from = self.mapped(from, AlongAxis::new(&shape, axis, rows.collect()));
                shape[axis] = kept.len();
            }
        }
        from
    }
}
