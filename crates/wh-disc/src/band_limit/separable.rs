//! Weighted sums over a box of samples, taken one axis at a time as its planes stream past.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::weights::Row;
use crate::extrusion::filled;

/// A long sum is split into this many, so that no addition waits for the last.
const PARTIAL_SUMS: usize = 4;

/// A product of weights along each axis.
pub(crate) struct Separable {
    /// For each axis, a row for each result.
    rows: Vec<Vec<Row>>,
    /// For each axis, the samples that are supplied.
    pub window: Vec<Range<usize>>,
}

impl Separable {
    /// Its window holds just the samples that `rows` draw on.
    pub fn new(rows: Vec<Vec<Row>>) -> Self {
        let window = rows.iter().map(|rows| support(rows)).collect();
        Self { rows, window }
    }

    pub fn rows(&self) -> &[Vec<Row>] {
        &self.rows
    }

    /// Widens the window to take in `other`.
    pub fn cover(&mut self, other: &[Range<usize>]) {
        for (own, other) in self.window.iter_mut().zip(other) {
            *own = own.start.min(other.start)..own.end.max(other.end);
        }
    }

    /// The samples in one plane of the window.
    pub fn plane_len(&self) -> usize {
        self.window[1..].iter().map(Range::len).product()
    }

    /// The planes of samples that the results' planes `results` draw on.
    pub fn planes_for(&self, results: Range<usize>) -> Range<usize> {
        support(&self.rows[0][results])
    }

    /// Room for so many `planes` of results.
    pub fn zeros<const N: usize>(&self, planes: usize) -> Vec<[f64; N]> {
        filled(
            [0.0; N],
            planes * self.rows[1..].iter().map(Vec::len).product::<usize>(),
        )
    }

    /// Sums one `plane` of samples along every axis but x.
    pub fn across<const N: usize>(&self, plane: &[[f64; N]]) -> Vec<[f64; N]> {
        let [_, earlier @ .., last] = &self.rows[..] else {
            return plane.to_vec();
        };
        let window = &self.window[self.rows.len() - 1];
        let lines = dispatch!(Level::new(), _ => along_lines(plane, last, window));
        let [rows] = earlier else {
            return lines;
        };

        let mut sums = vec![[0.0; N]; rows.len() * last.len()];
        for (sums, row) in sums.chunks_mut(last.len()).zip(rows) {
            let lines = lines[(row.first - self.window[1].start) * last.len()..].chunks(last.len());
            add_lines(sums, row.weights.iter().copied().zip(lines));
        }
        sums
    }

    /// Adds `planes`, which come from [`across`](Self::across) and start at the sample `first`, to the
    /// `sums` of the results' planes from `first_result` on. An empty plane counts as zero.
    pub fn along<const N: usize>(
        &self,
        sums: &mut [[f64; N]],
        first_result: usize,
        planes: &[Vec<[f64; N]>],
        first: usize,
    ) {
        let len = self.rows[1..].iter().map(Vec::len).product();
        let rows = &self.rows[0][first_result..];
        sums.par_chunks_mut(len).zip(rows).for_each(|(sums, row)| {
            let samples = row.samples();
            let samples = samples.start.max(first)..samples.end.min(first + planes.len());
            let term =
                |sample: usize| (row.weights[sample - row.first], &planes[sample - first][..]);
            add_lines(sums, samples.map(term));
        });
    }
}

/// The sums of `rows` along each line of `plane`, which holds the samples in `window`.
#[inline(always)]
fn along_lines<const N: usize>(
    plane: &[[f64; N]],
    rows: &[Row],
    window: &Range<usize>,
) -> Vec<[f64; N]> {
    let mut sums = Vec::with_capacity(plane.len() / window.len() * rows.len());
    for line in plane.chunks(window.len()) {
        // Samples that are known to be equal. The weights keep a constant, so there is nothing to sum.
        let mut run = 0..0;
        for row in rows {
            let start = row.first - window.start;
            if !run.contains(&start) {
                let equal = line[start..]
                    .iter()
                    .take_while(|value| **value == line[start]);
                run = start..start + equal.count();
            }
            sums.push(if start + row.weights.len() <= run.end {
                line[start]
            } else {
                dot(&row.weights, &line[start..][..row.weights.len()])
            });
        }
    }
    sums
}

#[inline(always)]
fn dot<const N: usize>(weights: &[f64], values: &[[f64; N]]) -> [f64; N] {
    let (weights, last_weights) = weights.as_chunks::<PARTIAL_SUMS>();
    let (values, last_values) = values.as_chunks::<PARTIAL_SUMS>();
    let mut sums = [[0.0; N]; PARTIAL_SUMS];
    for (weights, values) in weights.iter().zip(values) {
        for ((sum, weight), value) in sums.iter_mut().zip(weights).zip(values) {
            add(sum, *weight, value);
        }
    }

    let mut total = [0.0; N];
    for (weight, value) in last_weights.iter().zip(last_values) {
        add(&mut total, *weight, value);
    }
    for sum in &sums {
        add(&mut total, 1.0, sum);
    }
    total
}

/// Adds each line of `terms`, times its weight, to `sums`.
fn add_lines<'a, const N: usize>(
    sums: &mut [[f64; N]],
    terms: impl Iterator<Item = (f64, &'a [[f64; N]])>,
) {
    let sums = sums.as_flattened_mut();
    for (weight, line) in terms {
        add_line(sums, weight, line.as_flattened());
    }
}

fn add_line(sums: &mut [f64], weight: f64, line: &[f64]) {
    dispatch!(Level::new(), _ => {
        for (sum, value) in sums.iter_mut().zip(line) {
            *sum += weight * value;
        }
    });
}

#[inline(always)]
pub(super) fn add<const N: usize>(sum: &mut [f64; N], weight: f64, value: &[f64; N]) {
    for (sum, value) in sum.iter_mut().zip(value) {
        *sum += weight * value;
    }
}

/// The samples that any of `rows` draws on, and those between.
fn support(rows: &[Row]) -> Range<usize> {
    let start = rows.iter().map(|row| row.first).min();
    let end = rows.iter().map(|row| row.samples().end).max();
    start.unwrap_or(0)..end.unwrap_or(0)
}
