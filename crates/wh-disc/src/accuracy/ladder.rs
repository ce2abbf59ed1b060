//! The rising levels on which an accuracy is sought.
//!
//! Each level is judged by the one below it, so the dearest solve is the one that is kept.

use std::f64::consts::{SQRT_2, TAU};

use super::cells::{Cells, FEWEST_CELLS};
use super::extrapolation;
use super::level::{LEAST_LAYER_ERROR, LEAST_TOLERANCE, Level, SMALL_RATIOS};
use crate::GridScheme;
use crate::resolution::Scheme;

/// The accuracy that the starting resolutions are meant for. A higher one raises them by at most
/// `LARGEST_HEAD_START`, and leaves the rest to what is measured.
const USUAL_ACCURACY: f64 = 0.01;
const LARGEST_HEAD_START: f64 = 2.0;

/// The phase error across the domain, in radians, up to which differences still measure errors.
const LARGEST_DRIFT: f64 = 0.5;

/// The cells along the longest side of a domain that is small beside a wavelength.
const FEWEST_CELLS_ACROSS: usize = 16;

/// A mesh that is too coarse to start from is refined, rather than taken past this degree.
const HIGHEST_FIRST_DEGREE: usize = 5;

/// The ratio of cell sizes between the first two levels, and its range between later ones.
const FIRST_RATIO: f64 = 1.5;
const LEAST_RATIO: f64 = 1.4;
const LARGEST_RATIO: f64 = 2.5;

/// The share of the accuracy that a refinement aims at, so that one is mostly enough.
const AIM: f64 = 0.8;

/// The factor of safety on an extrapolation, as in Roache's grid convergence index.
const SAFETY: f64 = 1.25;

/// No higher order is trusted: as the phase error fades, that of jumps and corners takes over.
const HIGHEST_TRUSTED_ORDER: f64 = 2.0;

/// The shares of the accuracy that the first level's layers and its tolerance get.
const LAYER_SHARE: f64 = 0.25;
const TOLERANCE_SHARE: f64 = 1e-3;

/// The most error that the layers may aim at.
const LARGEST_LAYER_ERROR: f64 = 0.01;

/// What the widest fitted layers still reflect on fine grids, as measured in 1D: at order 4, whose stencil
/// falls to order 2 inside them, and at the other orders. Two levels may share it, so no difference shows it.
const ORDER_4_LAYER_FLOOR: f64 = 2e-3;
const LAYER_FLOOR: f64 = 1e-5;

/// How many times tighter each level's tolerance is, and how many times thicker its fixed layers are.
const TIGHTENING: f64 = 10.0;
const THICKENING: f64 = 1.25;

/// The search has stalled when so many levels in a row have not brought the estimate under this share
/// of the best before them.
const STALLED_LEVELS: usize = 2;
const LEAST_GAIN: f64 = 0.8;

/// What was seen on going from one level to the next.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Step {
    /// How many times finer the cells became.
    pub ratio: f64,
    /// The relative change of the field.
    pub difference: f64,
    /// The estimated error of the new field.
    pub error: f64,
}

/// Proposes levels for an accuracy, and estimates their errors.
#[derive(Debug, Clone)]
pub struct Ladder {
    /// The relative error that is wanted.
    pub accuracy: f64,
    /// The discretisation.
    pub scheme: Scheme,
    /// The user's cells. The result's are no coarser.
    pub stated: Cells,
    /// The user's tolerance, if any. None is looser.
    pub tolerance: Option<f64>,
    /// Whether any side has a layer.
    pub has_layers: bool,
}

impl Ladder {
    /// The points a wavelength at which a grid of the highest order starts. Smooth media then have about
    /// 1% of error, and sharp ones have that on the next level.
    pub const FEWEST_POINTS: f64 = 4.0;

    /// The levels to start from, the best first, and then coarser ones for when memory is short. The
    /// stated cells give so many `points` a wavelength, and on a grid have sides of these `lengths`.
    pub fn starts(&self, points: f64, lengths: &[f64]) -> Vec<Level> {
        let below_stated = self.stated.scaled(1.0 / FIRST_RATIO);
        let with_points = |wanted: f64| match self.stated {
            Cells::Grid(ref cells) => {
                let coarsest = if wanted < points {
                    &below_stated
                } else {
                    &self.stated
                };
                grid_with(cells, lengths, wanted / points).at_least(coarsest)
            }
            Cells::Mesh { degree, .. } => mesh_with(&below_stated, degree as f64 * wanted / points),
        };
        let wanted = self.first_points(points);
        let fewer = std::iter::successors(Some(wanted), |&points| {
            (points > Self::FEWEST_POINTS).then(|| Self::FEWEST_POINTS.max(points / FIRST_RATIO))
        });

        let layer_error = LAYER_SHARE * self.accuracy;
        let tolerance = (TOLERANCE_SHARE * self.accuracy).max(LEAST_TOLERANCE);
        let level = |points| Level {
            cells: with_points(points),
            layer_error: Some(layer_error.clamp(LEAST_LAYER_ERROR, LARGEST_LAYER_ERROR)),
            layer_growth: 1.0,
            tolerance: tolerance.min(self.tolerance.unwrap_or(1.0)),
        };
        let mut levels: Vec<Level> = fewer.map(level).collect();
        levels.dedup();
        levels
    }

    /// The points a wavelength to start with, if the stated cells have so many.
    fn first_points(&self, points: f64) -> f64 {
        // These leave a few per cent over some ten wavelengths.
        let (usual, order) = match self.scheme {
            Scheme::Grid(GridScheme { order: 2, .. }) | Scheme::Radial => (24.0, 2),
            Scheme::Grid(GridScheme { order: 4, .. }) => (6.0, 4),
            Scheme::Grid(scheme) => (Self::FEWEST_POINTS, scheme.order),
            Scheme::Mesh(_) => (5.0, HIGHEST_FIRST_DEGREE + 1),
        };
        let head_start = (USUAL_ACCURACY / self.accuracy).powf(1.0 / order as f64);
        let wanted = usual * head_start.clamp(1.0, LARGEST_HEAD_START);

        match &self.stated {
            // Each wavelength adds a phase error of 2π (kh)²/24.
            Cells::Grid(cells) if order == 2 => {
                let wavelengths = cells.iter().copied().max().unwrap_or(0) as f64 / points;
                wanted.max(TAU * (TAU * wavelengths / (24.0 * LARGEST_DRIFT)).sqrt())
            }
            _ => wanted,
        }
    }

    /// Judges the field of `level`, which differs by `difference` from that of the level `below`.
    /// The `earlier` steps led to that one.
    ///
    /// # Panics
    /// If one has a grid and the other a mesh.
    pub fn step(&self, level: &Level, below: &Level, difference: f64, earlier: &[Step]) -> Step {
        let ratio = level.cells.ratio_to(&below.cells);
        let order = match (earlier.last(), self.scheme) {
            (Some(last), _) => extrapolation::observed_order(
                [last.difference, difference],
                [last.ratio, ratio],
                HIGHEST_TRUSTED_ORDER,
            ),
            // These sample the medium at points, so a jump may leave them with order 1.
            (
                None,
                Scheme::Grid(GridScheme { order: 2, .. }) | Scheme::Radial | Scheme::Mesh(_),
            ) => 1.0,
            (None, Scheme::Grid(_)) => HIGHEST_TRUSTED_ORDER,
        };

        let extrapolated = SAFETY * extrapolation::error(difference, 1.0 / ratio, order);
        Step {
            ratio,
            difference,
            error: extrapolated.hypot(self.floor()),
        }
    }

    /// The error that the layers may leave on any level.
    pub fn floor(&self) -> f64 {
        match self.scheme {
            _ if !self.has_layers => 0.0,
            Scheme::Grid(GridScheme { order: 4, .. }) => ORDER_4_LAYER_FLOOR,
            _ => LAYER_FLOOR,
        }
    }

    /// Whether the [`floor`](Self::floor) rules the accuracy out, and is most of the error after `step`.
    pub fn is_at_the_floor(&self, step: &Step) -> bool {
        self.floor() >= self.accuracy && step.error <= SQRT_2 * self.floor()
    }

    /// Whether refining has stopped helping.
    pub fn has_stalled(steps: &[Step]) -> bool {
        let least = |steps: &[Step]| {
            let errors = steps.iter().map(|step| step.error);
            errors.fold(f64::INFINITY, f64::min)
        };
        let (earlier, latest) = steps.split_at(steps.len().saturating_sub(STALLED_LEVELS));
        least(latest) > LEAST_GAIN * least(earlier)
    }

    /// The levels to go to from `level`, the best first, and then nearer ones for when memory is short.
    /// The `steps` led to it, and its receivers have so much [`loudness`](super::Gauge::loudness).
    pub fn successors(&self, level: &Level, steps: &[Step], loudness: f64) -> Vec<Level> {
        // The order to expect, where the one to trust is lower.
        let order = match self.scheme {
            Scheme::Grid(GridScheme { order: 2, .. }) | Scheme::Radial => 2.0,
            Scheme::Grid(_) => 4.0,
            Scheme::Mesh(_) => 5.0,
        };
        let best = steps.last().map_or(FIRST_RATIO, |step| {
            let needed = (step.error / (AIM * self.accuracy)).powf(1.0 / order);
            needed.clamp(LEAST_RATIO, LARGEST_RATIO)
        });
        let smaller = SMALL_RATIOS.into_iter().filter(|&ratio| ratio < best);

        // The residual is measured against the source, so faint receivers need a smaller one.
        let audible = TOLERANCE_SHARE * self.accuracy * loudness;
        let tolerance = (level.tolerance / TIGHTENING).min(audible);
        let successor = |ratio: f64| Level {
            cells: level.cells.scaled(ratio).at_least(&self.stated),
            // The layers must gain as much as the cells are trusted to.
            layer_error: level
                .layer_error
                .map(|error| (error / ratio.powf(HIGHEST_TRUSTED_ORDER)).max(LEAST_LAYER_ERROR)),
            layer_growth: level.layer_growth * ratio * THICKENING,
            tolerance: tolerance.max(LEAST_TOLERANCE).min(level.tolerance),
        };
        [best].into_iter().chain(smaller).map(successor).collect()
    }
}

/// Nearly square cells, `ratio` times finer than the widest of the `stated` ones, along sides of
/// these `lengths`.
fn grid_with(stated: &[usize], lengths: &[f64], ratio: f64) -> Cells {
    /// A ratio this close to 1 is the rounding of the stated cells.
    const SLACK: f64 = 1e-6;

    let spacings = lengths.iter().zip(stated);
    let spacings = spacings.map(|(length, &cells)| length / cells as f64);
    let longest = lengths.iter().copied().fold(0.0, f64::max);
    let spacing = (spacings.fold(0.0, f64::max) / ratio).min(longest / FEWEST_CELLS_ACROSS as f64);

    let along = |length: &f64| ((length / spacing - SLACK).ceil() as usize).max(FEWEST_CELLS);
    Cells::Grid(lengths.iter().map(along).collect())
}

/// The first mesh from `coarsest` on that has so many `points` along each of its present edges.
fn mesh_with(coarsest: &Cells, points: f64) -> Cells {
    let Cells::Mesh {
        degree,
        refinements,
        follows_curves,
    } = *coarsest
    else {
        return coarsest.clone();
    };
    let highest = degree.max(HIGHEST_FIRST_DEGREE);
    let more = (points / highest as f64).log2().ceil().max(0.0);
    let needed = (points / more.exp2()).ceil() as usize;
    Cells::Mesh {
        degree: needed.clamp(degree, highest),
        refinements: refinements + more as usize,
        follows_curves,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Climbs on a grid whose error is `error(cells)`, and gives the last estimate and the last error.
    fn climb(order: usize, error: impl Fn(f64) -> f64) -> (f64, f64) {
        let ladder = Ladder {
            accuracy: 0.01,
            scheme: Scheme::Grid(GridScheme::new(order)),
            stated: Cells::Grid(vec![40]),
            tolerance: None,
            has_layers: true,
        };
        let error = |level: &Level| error(level.cells.ratio_to(&Cells::Grid(vec![1])));
        let mut level = ladder.starts(4.0, &[1.0]).remove(0);
        let mut steps = Vec::new();
        loop {
            let next = ladder.successors(&level, &steps, 1.0).remove(0);
            let step = ladder.step(&next, &level, (error(&level) - error(&next)).abs(), &steps);
            steps.push(step);
            level = next;
            if step.error <= ladder.accuracy || Ladder::has_stalled(&steps) {
                return (step.error, error(&level));
            }
        }
    }

    #[test]
    fn the_climb_ends_within_the_accuracy_at_any_order() {
        for scheme in [2, 8] {
            for order in [1.0, 1.5, 2.0, 4.0, 8.0] {
                let (estimate, error) = climb(scheme, |cells| 0.3 * (40.0 / cells).powf(order));
                assert!(error <= estimate && estimate <= 0.01, "{scheme} {order}");
            }
        }
    }

    #[test]
    fn a_field_that_never_settles_ends_the_climb() {
        let (estimate, _) = climb(8, |cells| 0.1 * cells.ln());
        assert!(estimate > 0.01);
    }
}
