//! The medium on a grid, summed up over all ranks.

use std::ops::Range;

use rayon::prelude::*;

use crate::Ranks;
use crate::internal::SMALLEST_TASK;
use crate::sampled_medium::SampledMedium;
use crate::samples::runs;

/// Means of a constant over cells differ by less than this share.
const ROUNDING: f64 = 1e-13;

/// What is true of a medium on the whole of a grid.
pub(crate) struct Overview {
    pub has_uniform_stiffness: bool,
    pub is_damped: bool,
    pub slowest_speed: f64,
    /// The mean of `1/c`.
    pub mean_slowness: f64,
    /// The mean of `1/cᵈ` in d dimensions, for Weyl's law.
    pub mean_slowness_power: f64,
    pub mean_damping: f64,
}

/// The range of some values, and the sums of N functions of them.
struct Tally<const N: usize> {
    least: f64,
    most: f64,
    sums: [f64; N],
}

impl<const N: usize> Tally<N> {
    const EMPTY: Self = Self {
        least: f64::INFINITY,
        most: f64::NEG_INFINITY,
        sums: [0.0; N],
    };

    /// The pieces are fixed and joined in order, so the threads do not change the sums.
    fn of(values: &[f64], terms: impl Fn(f64) -> [f64; N] + Sync) -> Self {
        let of_run = |(value, count): (f64, f64)| Self {
            least: value,
            most: value,
            sums: terms(value).map(|term| count * term),
        };
        let of_piece = |piece: &[f64]| runs(piece).map(of_run).fold(Self::EMPTY, Self::joined);
        let pieces: Vec<Self> = values.par_chunks(SMALLEST_TASK).map(of_piece).collect();
        pieces.into_iter().fold(Self::EMPTY, Self::joined)
    }

    fn joined(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            most: self.most.max(other.most),
            sums: std::array::from_fn(|k| self.sums[k] + other.sums[k]),
        }
    }
}

impl Overview {
    /// Sums `medium` up over the `own` samples of every rank, in `dim` dimensions.
    pub fn new(medium: &SampledMedium, dim: usize, own: Range<usize>, ranks: &Ranks) -> Self {
        let speeds = medium.speed.within(&own);
        let dampings = medium.damping.within(&own);
        let behind_stiffness = medium.behind_stiffness().within(&own);
        // A layer between the nodes shows only once it is filtered.
        let has_layers = ranks.any(medium.filtered_stiffness().is_some());

        let speed = Tally::of(speeds, |c| {
            let s = 1.0 / c;
            [s, [s, s * s, s * s * s][dim - 1]]
        });
        let damping = Tally::of(dampings, |eta| [eta]);
        let stiffness = Tally::of(behind_stiffness, |_| []);

        // A minimum is the negated maximum of the negated values, so one exchange gives all four.
        let [negated_slowest, most_damping, highest, negated_lowest] =
            ranks.max([-speed.least, damping.most, stiffness.most, -stiffness.least]);

        // A constant has one sample, which stands for every node.
        let over_nodes = |sum: f64, samples: &[f64]| sum * (own.len() / samples.len()) as f64;
        let [nodes, slowness, slowness_power, damping] = ranks.sum([
            own.len() as f64,
            over_nodes(speed.sums[0], speeds),
            over_nodes(speed.sums[1], speeds),
            over_nodes(damping.sums[0], dampings),
        ]);

        Self {
            has_uniform_stiffness: !has_layers && highest + negated_lowest <= ROUNDING * highest,
            is_damped: most_damping > 0.0,
            slowest_speed: -negated_slowest,
            mean_slowness: slowness / nodes,
            mean_slowness_power: slowness_power / nodes,
            mean_damping: damping / nodes,
        }
    }
}
