//! Shorter differences beside contacts and strong contrasts.
//!
//! A wide difference that reaches from a solid into a fluid takes the slip between them for a strain, and glues them
//! together. With δ the difference of next neighbours, the wide one is `δᵢ + Σ g (δⱼ - δᵢ)`. Each link between i and j
//! that crosses a *break* is left out. What remains is exact for linear functions, and so is its transpose, which takes
//! the stress to the force.

use std::collections::{BTreeMap, HashMap};

use rayon::prelude::*;

use super::medium::Array;
use super::places::{At, Difference, Place, with};
use super::staggered::Frame;
use super::stencil::Taps;
use crate::Real;

/// The results of one difference whose taps are not their axis's.
#[derive(Debug, Default)]
pub(super) struct Patches<T> {
    /// Where each row's entries start, and then where the last one's end. Empty if there are none.
    starts: Vec<u32>,
    /// The column of each result, and its place in `taps`.
    entries: Vec<[u32; 2]>,
    taps: Vec<Taps<T>>,
}

impl<T> Patches<T> {
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// Each `(column, taps)` in `row`.
    #[inline(always)]
    pub fn of(&self, row: usize) -> impl Iterator<Item = (usize, &Taps<T>)> {
        let range = match self.starts.get(row..row + 2) {
            Some(&[start, end]) => start as usize..end as usize,
            _ => 0..0,
        };
        let entries = self.entries[range].iter();
        entries.map(|&[column, taps]| (column as usize, &self.taps[taps as usize]))
    }
}

impl Patches<f64> {
    /// For every difference, given the medium's `breaks`.
    pub fn all(frame: &Frame, breaks: &[Array<u8>]) -> Vec<Self> {
        let dim = frame.dim();
        let mut all: Vec<Self> = (0..2 * dim * dim).map(|_| Self::default()).collect();
        if breaks.is_empty() {
            return all;
        }
        let each = (0..dim * dim).into_par_iter().map(|number| {
            let forward = Difference::of_displacement(number / dim, number % dim);
            let backward = Difference::of_stress(number / dim, number % dim);
            let [of_strains, of_forces] = changes(frame, breaks, forward);
            [(forward, of_strains), (backward, of_forces)]
                .map(|(difference, changes)| (difference, Self::new(frame, difference, changes)))
        });
        for (difference, patches) in each.collect::<Vec<_>>().into_iter().flatten() {
            all[difference.index(dim)] = patches;
        }
        all
    }

    fn new(frame: &Frame, difference: Difference, changes: BTreeMap<At, Taps<f64>>) -> Self {
        let mut patches = Self::default();
        if changes.is_empty() {
            return patches;
        }
        let own = &frame.axes[difference.axis].taps[usize::from(difference.ends_between())];
        let mut known = HashMap::new();
        for (at, change) in changes {
            let taps: Taps<f64> = std::array::from_fn(|k| own[at[difference.axis]][k] + change[k]);
            let place = *known.entry(taps.map(f64::to_bits)).or_insert_with(|| {
                patches.taps.push(taps);
                patches.taps.len() - 1
            });
            let (row, column) = frame.row_and_column(at);
            patches.starts.resize(row + 1, patches.entries.len() as u32);
            patches.entries.push([column as u32, place as u32]);
        }
        patches
            .starts
            .resize(frame.rows() + 1, patches.entries.len() as u32);
        patches
    }

    /// The same, with each tap times `factor`.
    pub fn narrowed<T: Real>(&self, factor: f64) -> Patches<T> {
        let narrow = |taps: &Taps<f64>| taps.map(|tap| T::narrow(factor * tap));
        Patches {
            starts: self.starts.clone(),
            entries: self.entries.clone(),
            taps: self.taps.iter().map(narrow).collect(),
        }
    }
}

/// The changes in the taps of a `difference` of the displacement, and in those of its transpose.
fn changes(
    frame: &Frame,
    breaks: &[Array<u8>],
    difference: Difference,
) -> [BTreeMap<At, Taps<f64>>; 2] {
    let along = difference.axis;
    let axis = &frame.axes[along];
    let is_between = difference.ends_between();
    let place = Place::of_stress(difference.component, along);
    let follows_break = |at: At| {
        let here = frame.in_medium(place, at);
        breaks[place.index()].at(here) >> along & 1 == 1
            && axis.in_medium(is_between, at[along] as isize + 1) != here[along]
    };

    // δ at i is `u[i + ahead] - u[i + ahead - 1]`.
    let ahead = usize::from(is_between);
    let with_delta = 1 - ahead..axis.nodes - 1;
    let mut changes = [BTreeMap::new(), BTreeMap::new()];
    let mut add = |at: At, strain: usize, input: usize, value: f64| {
        let taps: &mut Taps<f64> = changes[0].entry(with(at, along, strain)).or_default();
        taps[axis.tap(is_between, strain, input)] += value / axis.widths[ahead][strain];
        let taps: &mut Taps<f64> = changes[1].entry(with(at, along, input)).or_default();
        taps[axis.tap(!is_between, input, strain)] -= value / axis.widths[1 - ahead][input];
    };

    let places = (0..frame.rows())
        .flat_map(|row| (0..frame.columns(place, row)).map(move |column| (row, column)));
    for at in places
        .map(|(row, column)| frame.at(row, column))
        .filter(|&at| follows_break(at))
    {
        // Each link is left out for the first break that it crosses.
        let before = at[along];
        let lows = (before.saturating_sub(axis.stencil.reach())..=before).rev();
        for low in lows.take_while(|&low| low == before || !follows_break(with(at, along, low))) {
            for high in
                (before + 1..low + axis.stencil.reach()).filter(|high| with_delta.contains(high))
            {
                if !with_delta.contains(&low) {
                    continue;
                }
                let link = axis.stencil.link(high - low);
                for (strain, other, value) in [
                    (low, low, link),
                    (low, high, -link),
                    (high, high, link),
                    (high, low, -link),
                ] {
                    add(at, strain, other + ahead, value);
                    add(at, strain, other + ahead - 1, -value);
                }
            }
        }
    }
    changes
}
