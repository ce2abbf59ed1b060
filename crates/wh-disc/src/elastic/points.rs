//! Weights that read a quantity between its places. A source is their transpose.
//!
//! Along each axis they are exact for a few plane waves. They draw only on places in the point's own phase, and are
//! one-sided beside an interface as beside a side.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::phases::Phase;
use super::places::{At, Place};
use super::staggered::Staggered;
use crate::fd::plane_wave_weights;

/// The most places along an axis that a point draws on.
pub(super) const MOST_PLACES: isize = 8;

/// One-sided weights magnify the error of the values, so a point beyond the last place draws on fewer.
const PLACES_FROM_BEYOND: isize = 4;

/// The places that a point has on its far side, beyond as many as it has on its near one.
const LOPSIDEDNESS: isize = 3;

/// The cells of a PML that a point may draw on. They are hardly stretched.
const CELLS_IN_A_LAYER: isize = 3;

/// Indices on the user's grid, which are negative in a layer.
pub(super) type Indices = [isize; 3];

/// What is read.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Reading {
    /// This component.
    Displacement(usize),
    /// The strain of these two axes.
    Strain([usize; 2]),
    /// A scalar on the nodes of the user's grid.
    Pressure,
}

impl Reading {
    pub fn place(self) -> Place {
        match self {
            Self::Displacement(axis) => Place::face(axis),
            Self::Strain([a, b]) => Place::of_stress(a, b),
            Self::Pressure => Place::NODE,
        }
    }
}

/// The places that one reading may draw on, for a point in one phase.
pub(super) struct Support<'a> {
    staggered: &'a Staggered,
    reading: Reading,
    /// That of the point, unless any place will do.
    phase: Option<Phase>,
}

impl<'a> Support<'a> {
    pub fn new(staggered: &'a Staggered, reading: Reading, located: [f64; 3]) -> Self {
        let phases = &staggered.phases;
        Self {
            staggered,
            reading,
            phase: (!phases.is_plain()).then(|| phases.at(reading, located)),
        }
    }

    /// The indices that have a true value along `axis`.
    fn range(&self, axis: usize) -> RangeInclusive<isize> {
        let staggered = self.staggered;
        let last =
            staggered.grid.shape()[axis] - 1 - usize::from(self.reading.place().is_between(axis));
        let [before, after] = [0, 1].map(|end| match self.reading {
            Reading::Pressure => 0,
            _ if staggered.is_open[axis][end] => CELLS_IN_A_LAYER,
            // The moduli stand in for that strain on a free side.
            reading => {
                -isize::from(reading == Reading::Strain([axis; 2]) && staggered.is_free[axis][end])
            }
        });
        -before..=last as isize + after
    }

    /// Whether the value at `at` belongs to the point's phase.
    pub fn is_in_phase(&self, at: Indices) -> bool {
        self.phase
            .is_none_or(|phase| self.staggered.phases.belongs(phase, self.reading, at))
    }

    /// The first and the number of the places along `axis` for the fractional index x, on the line through `anchor`.
    pub fn window(&self, axis: usize, x: f64, anchor: Indices) -> (isize, usize) {
        let range = self.range(axis);
        let [low, high] = [(-1, *range.start()), (1, *range.end())].map(|(step, end)| {
            let room = (end - anchor[axis]).abs().min(MOST_PLACES);
            let is_alike = |&distance: &isize| {
                let mut at = anchor;
                at[axis] += step * distance;
                self.is_in_phase(at)
            };
            let run = match self.phase {
                Some(_) => (1..=room).take_while(is_alike).count() as isize,
                None => room,
            };
            anchor[axis] + step * run
        });
        let near_side = (x - low as f64).min(high as f64 - x);
        if near_side >= 0.0 && x.fract() == 0.0 {
            return (x as isize, 1);
        }
        let wanted = match near_side < 0.0 {
            true => PLACES_FROM_BEYOND,
            false => (2 * (near_side as isize + 1) + LOPSIDEDNESS).min(MOST_PLACES),
        };
        let count = wanted.min(high + 1 - low);
        let first = (x + 1.0 - 0.5 * count as f64).floor() as isize;
        (first.clamp(low, high + 1 - count), count as usize)
    }

    /// The place in the point's phase that is nearest the fractional indices x, if one is near.
    fn anchor(&self, x: [f64; 3]) -> Option<Indices> {
        let [xs, ys, zs] = [0, 1, 2].map(|axis| match axis < self.staggered.grid.dim() {
            true => {
                let range = self.range(axis);
                let below = x[axis].floor() as isize;
                (below - 1).max(*range.start())..=(below + 2).min(*range.end())
            }
            false => 0..=0,
        });
        let mut nearest = (f64::INFINITY, None);
        for (i, j) in xs.flat_map(|i| ys.clone().map(move |j| (i, j))) {
            for at in zs.clone().map(|k| [i, j, k]) {
                let distance = (0..3).map(|axis| (at[axis] as f64 - x[axis]).powi(2)).sum();
                if distance < nearest.0 && self.is_in_phase(at) {
                    nearest = (distance, Some(at));
                }
            }
        }
        nearest.1
    }
}

impl Staggered {
    /// Whether a point at `located` draws on, or loads, any of this rank's own planes.
    pub fn is_near(&self, located: [f64; 3]) -> bool {
        let reach = (MOST_PLACES as usize + self.frame.reach()) as f64;
        (self.slab.own.start as f64 - reach..self.slab.own.end as f64 + reach).contains(&located[0])
    }

    /// The places and weights of a `reading` at `located`. They are empty unless it [is near](Self::is_near).
    pub fn weights(&self, reading: Reading, located: [f64; 3]) -> Vec<(Indices, f64)> {
        if !self.is_near(located) {
            return Vec::new();
        }
        let x =
            [0, 1, 2].map(|axis| located[axis] - 0.5 * f64::from(reading.place().is_between(axis)));
        let mut support = Support::new(self, reading, located);
        if support.anchor(x).is_none() {
            support.phase = None;
        }

        let mut weights = Vec::from_iter(support.anchor(x).map(|anchor| (anchor, 1.0)));
        for (axis, &x) in x.iter().enumerate().take(self.grid.dim()) {
            let mut fits = HashMap::new();
            for (anchor, outer) in std::mem::take(&mut weights) {
                let (first, count) = support.window(axis, x, anchor);
                let fit = fits
                    .entry((first, count))
                    .or_insert_with(|| plane_wave_weights(self.band, count, x - first as f64));
                weights.extend((first..).zip(&*fit).map(|(index, weight)| {
                    let mut at = anchor;
                    at[axis] = index;
                    (at, outer * weight)
                }));
            }
        }
        if let Reading::Displacement(component) = reading {
            for (at, weight) in &mut weights {
                *weight /= self.phases.opening(component, *at);
            }
        }
        weights
    }

    /// The indices on the extended grid, if this rank holds them.
    pub fn held(&self, indices: Indices) -> Option<At> {
        let mut at = [0; 3];
        for (k, axis) in self.frame.axes.iter().enumerate() {
            at[k] = usize::try_from(indices[k] - axis.first)
                .ok()
                .filter(|&index| index < axis.nodes)?;
        }
        Some(at)
    }

    /// The rank's own planes of the extended grid.
    pub fn own_planes(&self) -> std::ops::Range<usize> {
        self.slab.part.own(self.frame.shape[0])
    }
}
