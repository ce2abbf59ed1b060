//! Weighted sums over a box of samples, taken one axis at a time as its planes stream past.

use std::ops::Range;

use rayon::prelude::*;

use super::weights::Row;

/// A product of weights along each axis.
pub(super) struct Separable {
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
        vec![[0.0; N]; planes * self.rows[1..].iter().map(Vec::len).product::<usize>()]
    }

    /// Sums one `plane` of samples along every axis but x.
    pub fn across<const N: usize>(&self, mut plane: Vec<[f64; N]>) -> Vec<[f64; N]> {
        // The results along the later axes, for each sample along this one.
        let mut inner = 1;
        for (rows, window) in self.rows.iter().zip(&self.window).skip(1).rev() {
            let mut sums = Vec::with_capacity(plane.len() / window.len() * rows.len());
            for line in plane.chunks(window.len() * inner) {
                for row in rows {
                    let samples = &line[(row.first - window.start) * inner..];
                    sums.extend((0..inner).map(|k| {
                        let mut sum = [0.0; N];
                        for (tap, weight) in row.weights.iter().enumerate() {
                            add(&mut sum, *weight, &samples[tap * inner + k]);
                        }
                        sum
                    }));
                }
            }
            plane = sums;
            inner *= rows.len();
        }
        plane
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
            for sample in samples.start.max(first)..samples.end.min(first + planes.len()) {
                let weight = row.weights[sample - row.first];
                for (sum, value) in sums.iter_mut().zip(&planes[sample - first]) {
                    add(sum, weight, value);
                }
            }
        });
    }
}

#[inline]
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
