//! The weights that take samples along one axis to the nodes of a grid.

use std::f64::consts::PI;
use std::ops::Range;

use rayon::prelude::*;
use wh_mesh::Grid;

use crate::window::kaiser;

/// The half-width of the filter, in cells.
pub(super) const HALF_WIDTH: usize = 4;

/// The shape of its Kaiser window. A smaller one ripples in the pass band, and a larger one blunts the
/// cut-off.
const WINDOW_SHAPE: f64 = 6.0;

/// A position this close to a sample, in cells, lies on it.
const ROUNDING: f64 = 1e-9;

/// Evenly spaced samples along one axis.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Line {
    pub origin: f64,
    pub spacing: f64,
    pub len: usize,
}

impl Line {
    pub fn of(grid: &Grid, axis: usize) -> Self {
        Self {
            origin: grid.origin()[axis],
            spacing: grid.spacing()[axis],
            len: grid.shape()[axis],
        }
    }

    /// The fractional index on this line of the fractional `index` on `other`.
    pub fn index_of(self, other: Self, index: f64) -> f64 {
        snapped((other.origin + index * other.spacing - self.origin) / self.spacing)
    }

    /// The same, kept within the line.
    pub fn index_within(self, other: Self, index: usize) -> f64 {
        self.index_of(other, index as f64)
            .clamp(0.0, (self.len - 1) as f64)
    }

    /// The spacing in cells of `other`.
    pub fn cells_of(self, other: Self) -> f64 {
        snapped(self.spacing / other.spacing)
    }
}

fn snapped(index: f64) -> f64 {
    if (index - index.round()).abs() < ROUNDING {
        index.round()
    } else {
        index
    }
}

/// A weighted sum of consecutive samples.
#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub first: usize,
    pub weights: Vec<f64>,
}

impl Row {
    /// The sum of `terms`, as `(sample, weight)`, scaled to keep a constant.
    pub fn new(mut terms: Vec<(usize, f64)>) -> Self {
        terms.retain(|term| term.1 != 0.0);
        let first = terms.iter().map(|term| term.0).min().unwrap_or(0);
        let last = terms.iter().map(|term| term.0).max().unwrap_or(0);
        let total: f64 = terms.iter().map(|term| term.1).sum();
        let mut weights = vec![0.0; last + 1 - first];
        for (sample, weight) in terms {
            weights[sample - first] += weight / total;
        }
        Self { first, weights }
    }

    /// The mean of the samples on `from` over the cell of `node` on `onto`. A cell counts as no narrower
    /// than a sample's own, which gives linear interpolation.
    pub(crate) fn cell_mean(from: Line, onto: Line, node: usize) -> Self {
        Self::mean(
            from,
            from.index_within(onto, node),
            onto.cells_of(from).max(1.0),
        )
    }

    /// The same where each sample holds throughout its own cell, which keeps a jump sharp.
    pub(super) fn overlap(from: Line, onto: Line, node: usize) -> Self {
        Self::mean(from, from.index_within(onto, node), onto.cells_of(from))
    }

    /// The mean of the samples on `from` over a `range` of fractional indices on `onto`.
    pub(crate) fn over(from: Line, onto: Line, range: Range<f64>) -> Self {
        let centre = from.index_of(onto, 0.5 * (range.start + range.end));
        Self::mean(
            from,
            centre.clamp(0.0, (from.len - 1) as f64),
            (range.end - range.start) * onto.cells_of(from),
        )
    }

    /// The mean over so many samples' `width` around a fractional `index`.
    fn mean(from: Line, index: f64, width: f64) -> Self {
        let centre = index + 0.5;
        let low = snapped(centre - 0.5 * width).max(0.0);
        let high = snapped(centre + 0.5 * width).min(from.len as f64);
        let overlap = |sample: usize| high.min(sample as f64 + 1.0) - low.max(sample as f64);
        let samples = low as usize..high.ceil() as usize;
        Self::new(samples.map(|sample| (sample, overlap(sample))).collect())
    }

    pub fn samples(&self) -> Range<usize> {
        self.first..self.first + self.weights.len()
    }

    fn terms(&self, factor: f64) -> impl Iterator<Item = (usize, f64)> {
        self.samples()
            .zip(&self.weights)
            .map(move |(sample, weight)| (sample, factor * weight))
    }
}

/// A quadrature rule over one axis of a grid, whose unit is the cell.
pub(crate) struct Rule {
    /// Each sample's place and weight, in rising order.
    pub points: Vec<(f64, f64)>,
    /// The value at each end of the axis.
    pub ends: [Row; 2],
    /// The axis's length.
    pub cells: usize,
    /// The cells that the shortest half wave spans: 1, or the samples' spacing if that is more.
    pub stretch: f64,
}

impl Rule {
    /// The midpoint rule over the part of `from` that `onto` covers.
    pub fn midpoints(from: Line, onto: Line) -> Self {
        let cells = onto.len - 1;
        let width = from.cells_of(onto);
        let within = |place: f64| place.clamp(0.0, cells as f64);
        let point = |sample: usize| {
            let place = onto.index_of(from, sample as f64);
            let length = within(place + 0.5 * width) - within(place - 0.5 * width);
            (within(place), if length > ROUNDING { length } else { 0.0 })
        };
        Self {
            points: (0..from.len).map(point).collect(),
            // One sample at the edge would stand for a finely layered medium badly.
            ends: [0, cells].map(|node| Row::cell_mean(from, onto, node)),
            cells,
            stretch: width.max(1.0),
        }
    }

    /// The filter's weights for `nodes`. The medium continues as a constant beyond an end that
    /// `is_open`, and as its mirror image beyond any other.
    pub fn filter(&self, nodes: Range<usize>, is_open: [bool; 2]) -> Vec<Row> {
        let end_nodes = [0, self.cells];
        let row = |node: usize| {
            if let Some(end) = (0..2).find(|&end| is_open[end] && node == end_nodes[end]) {
                return self.ends[end].clone();
            }

            // A PML continues its end node, which must therefore have the true medium. The next node
            // takes over what the filter would have added from there on.
            let mut terms: Vec<_> = self.around(node as f64, is_open).terms(1.0).collect();
            for (end, outward) in [-1.0, 1.0].into_iter().enumerate() {
                if is_open[end] && node.abs_diff(end_nodes[end]) == 1 && self.stretch == 1.0 {
                    for depth in 0..HALF_WIDTH {
                        let centre = end_nodes[end] as f64 + outward * depth as f64;
                        terms.extend(self.around(centre, is_open).terms(1.0));
                        terms.extend(self.ends[end].terms(-1.0));
                    }
                }
            }
            Row::new(terms)
        };
        nodes.into_par_iter().map(row).collect()
    }

    /// The windowed sinc around `centre`.
    fn around(&self, centre: f64, is_open: [bool; 2]) -> Row {
        self.around_with(centre, is_open, HALF_WIDTH, kernel)
    }

    /// Any `kernel` around `centre`, which vanishes from so many cells on.
    pub fn around_with(
        &self,
        centre: f64,
        is_open: [bool; 2],
        half_width: usize,
        kernel: impl Fn(f64) -> f64,
    ) -> Row {
        let kernel = &kernel;
        let reach = half_width as f64 * self.stretch;
        let near = |centre: f64| {
            let start = self.points.partition_point(|p| p.0 <= centre - reach);
            let end = self.points.partition_point(|p| p.0 < centre + reach);
            (start..end).map(move |sample| {
                let (place, weight) = self.points[sample];
                (sample, weight * kernel((place - centre) / self.stretch))
            })
        };

        let mut terms: Vec<_> = near(centre).collect();
        for (end, place) in [0.0, self.cells as f64].into_iter().enumerate() {
            let images = near(2.0 * place - centre);
            if is_open[end] {
                terms.extend(self.ends[end].terms(images.map(|image| image.1).sum()));
            } else {
                terms.extend(images);
            }
        }
        Row::new(terms)
    }
}

/// The sinc under Kaiser's window, at `x` cells from its centre.
pub(super) fn kernel(x: f64) -> f64 {
    if x == 0.0 {
        1.0
    } else if x.fract() == 0.0 {
        0.0
    } else {
        (PI * x).sin() / (PI * x) * kaiser(WINDOW_SHAPE, x / HALF_WIDTH as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The filter of `cos(kx)`, over its value, at the nodes of an axis between mirrors.
    fn gains(half_waves: usize) -> Vec<f64> {
        let line = |spacing: f64, len| Line {
            origin: 0.0,
            spacing,
            len,
        };
        let k = PI * half_waves as f64 / 20.0;
        let rows = Rule::midpoints(line(0.1, 201), line(1.0, 21)).filter(0..21, [false; 2]);
        let gain = |node: usize| {
            let wave = |(sample, weight): (usize, f64)| weight * (0.1 * k * sample as f64).cos();
            rows[node].terms(1.0).map(wave).sum::<f64>() / (k * node as f64).cos()
        };
        [0, 1, 20].map(gain).to_vec()
    }

    #[test]
    fn the_filter_passes_long_waves_and_stops_those_that_would_alias_to_them() {
        for half_waves in 0..10 {
            assert!(
                gains(half_waves)
                    .iter()
                    .all(|gain| (gain - 1.0).abs() < 3e-3)
            );
            assert!(gains(40 - half_waves).iter().all(|gain| gain.abs() < 3e-3));
        }
    }
}
