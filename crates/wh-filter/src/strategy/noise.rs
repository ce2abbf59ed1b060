//! The level under which a field is lost in what the iteration has left undone.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;
use wh_krylov::{Euclidean, InnerProduct};
use wh_time::disc::internal::DynHelmholtz;
use wh_time::disc::{DiscError, Ranks};

use super::backward_error::BackwardError;

/// The floor over the mean error, for values that are good to 1%.
const CLEARANCE: f64 = 100.0;

/// Waves that lose more factors of e than this across the domain meet the tolerance before they have crossed it.
const DECAY_ACROSS: f64 = 4.0;

/// The error then gathers at their front, where it is the residual times this share of the radians that they last.
/// Plane waves, which are the worst case, show half of it.
const SHARE_AT_THE_FRONT: f64 = 0.3;

/// A cure aims this far under the level, as a value that is lost in noise may be smaller than it seems.
const CURE_MARGIN: f64 = 0.1;

/// A value that the waves have not reached is far larger than it seems, so no cure asks for more than this gain.
const LARGEST_CURE: f64 = 1e-4;

/// Round-off stops a solve about here.
const TIGHTEST_TOLERANCE: f64 = 1e-14;

/// Any domain is between `2^-n` and `2^n` across, for this n.
const WIDEST_EXPONENT: i32 = 128;

/// The size of a field under which its values may be over 1% from those of the exact solution of `H u = b`.
#[derive(Debug, Clone, Copy)]
pub struct NoiseFloor {
    /// That size.
    pub level: f64,
    /// The `‖b - Hu‖/‖b‖` that leaves it.
    residual: f64,
    /// The radians that a wave turns through as it crosses the domain.
    phase_across: f64,
}

/// The receivers that lie under a [`NoiseFloor`].
#[derive(Debug, Clone, Copy)]
pub struct Drowned {
    /// How many they are.
    pub count: usize,
    /// The index of the one where the field is weakest.
    pub weakest: usize,
    /// The size of the field about it.
    pub level: f64,
    /// A tolerance that should put the floor under that, unless round-off comes first.
    pub tolerance: Option<f64>,
}

/// The root mean square over all ranks.
fn mean_size(field: &[Complex64], ranks: &Ranks) -> f64 {
    let [square, count] = ranks.sum([Euclidean.dot(field, field).re, field.len() as f64]);
    (square / count).sqrt()
}

impl NoiseFloor {
    /// For this rank's part of a `field`, which has that backward `error` and `residual`. Every rank must call it.
    pub fn new(
        operator: &dyn DynHelmholtz,
        field: &[Complex64],
        error: BackwardError,
        residual: f64,
    ) -> Self {
        let mean_size = mean_size(field, operator.part().ranks());
        let scales = operator.scales();
        let lifetime = 2.0 / scales.mean_damping;
        let gathering = if scales.crossing_time > DECAY_ACROSS * lifetime {
            (SHARE_AT_THE_FRONT * operator.omega() * lifetime).max(1.0)
        } else {
            1.0
        };
        Self {
            level: CLEARANCE * gathering * error.reached * mean_size,
            residual,
            phase_across: operator.omega() * scales.crossing_time,
        }
    }

    /// That of a field that is `derived` from the one that this was made for. Every rank must call it.
    pub fn of_derived(self, derived: &[Complex64], field: &[Complex64], ranks: &Ranks) -> Self {
        let ratio = mean_size(derived, ranks) / mean_size(field, ranks).max(f64::MIN_POSITIVE);
        Self {
            level: ratio * self.level,
            ..self
        }
    }

    /// Those of the `receivers` about which the whole field, which has that `size_at` a position, is under the floor.
    /// One that merely sits on a zero, as
    /// on a free surface or at a node of a standing wave, is not among them. Every rank must call it.
    ///
    /// # Errors
    /// A receiver lies outside the domain.
    pub fn drowned(
        &self,
        size_at: impl Fn(&[f64]) -> Result<f64, DiscError>,
        receivers: &[&[f64]],
    ) -> Result<Option<Drowned>, DiscError> {
        let mut step = None;
        let mut levels = Vec::new();
        for (index, receiver) in receivers.iter().enumerate() {
            let own = size_at(receiver)?;
            if own >= self.level {
                continue;
            }
            let step = *step.get_or_insert_with(|| self.step(receiver, |at| size_at(at).is_ok()));
            let sizes = around(receiver, step).filter_map(|at| size_at(&at).ok());
            let level = sizes.fold(own, f64::max);
            if level < self.level {
                levels.push((index, level));
            }
        }

        let weakest = levels.iter().min_by(|a, b| a.1.total_cmp(&b.1));
        Ok(weakest.map(|&(weakest, level)| {
            let gain = (CURE_MARGIN * level / self.level).max(LARGEST_CURE);
            let tolerance = 10f64
                .powf((gain * self.residual).log10().floor())
                .max(TIGHTEST_TOLERANCE);
            Drowned {
                count: levels.len(),
                weakest,
                level,
                tolerance: (tolerance < self.residual).then_some(tolerance),
            }
        }))
    }

    /// Up to a quarter of the mean wavelength, which leads from a node to a crest. The longest step from `position`
    /// that stays inside gauges the domain's size.
    fn step(&self, position: &[f64], is_inside: impl Fn(&[f64]) -> bool) -> f64 {
        let mut lengths = (-WIDEST_EXPONENT..WIDEST_EXPONENT)
            .rev()
            .map(|n| 2f64.powi(n));
        let size = lengths.find(|&length| around(position, length).any(|at| is_inside(&at)));
        size.unwrap_or(0.0) * (FRAC_PI_2 / self.phase_across).min(1.0)
    }
}

/// The neighbours of `centre` on a lattice of this `step`, diagonal ones included.
fn around(centre: &[f64], step: f64) -> impl Iterator<Item = Vec<f64>> {
    let count = 3usize.pow(centre.len() as u32);
    (1..count).map(move |code| {
        let shift = |axis: u32| [0.0, step, -step][code / 3usize.pow(axis) % 3];
        let coordinates = centre.iter().zip(0..);
        coordinates.map(|(x, axis)| x + shift(axis)).collect()
    })
}
