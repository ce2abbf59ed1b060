//! The medium on a grid, summed up over all ranks.

use std::ops::Range;

use crate::Ranks;
use crate::medium::SampledMedium;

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

impl Overview {
    /// Sums `medium` up over the `own` samples of every rank, in `dim` dimensions.
    pub fn new(medium: &SampledMedium, dim: usize, own: Range<usize>, ranks: &Ranks) -> Self {
        let speeds = medium.speed.within(&own);
        let dampings = medium.damping.within(&own);
        let behind_stiffness = medium.behind_stiffness().within(&own);
        // A layer between the nodes shows only once it is filtered.
        let has_layers = ranks.any(medium.filtered_stiffness().is_some());

        // A minimum is the negated maximum of the negated values, so one exchange gives all four.
        let largest = |values: &[f64], sign: f64| {
            values.iter().fold(f64::NEG_INFINITY, |most, &x| {
                if sign * x > most { sign * x } else { most }
            })
        };
        let [negated_slowest, most_damping, highest, negated_lowest] = ranks.max([
            largest(speeds, -1.0),
            largest(dampings, 1.0),
            largest(behind_stiffness, 1.0),
            largest(behind_stiffness, -1.0),
        ]);

        let mut slowness = 0.0;
        let mut slowness_power = 0.0;
        for s in speeds.iter().map(|c| 1.0 / c) {
            slowness += s;
            slowness_power += [s, s * s, s * s * s][dim - 1];
        }

        // A constant has one sample, which stands for every node.
        let over_nodes = |sum: f64, samples: &[f64]| sum * (own.len() / samples.len()) as f64;
        let [nodes, slowness, slowness_power, damping] = ranks.sum([
            own.len() as f64,
            over_nodes(slowness, speeds),
            over_nodes(slowness_power, speeds),
            over_nodes(dampings.iter().sum(), dampings),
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
