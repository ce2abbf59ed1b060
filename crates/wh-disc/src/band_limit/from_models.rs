//! Filters models as they stream past.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;

use super::coefficients::Filtered;
use super::interface::Step;
use super::lattice::{Digest, Lattice};
use super::material::{Ingredient, SPEED};
use super::model::Model;
use super::separable::Separable;
use super::weights::{Line, Row};
use crate::extrusion::filled;
use crate::{DiscError, Quantity};

/// The samples of each model that are read at once: 16 MB.
const SAMPLES_AT_ONCE: usize = 1 << 21;

/// The models among a medium's fields that need the filter.
pub(super) type Models<'a> = [Option<(Ingredient<'a>, &'a Model)>; 3];

/// Filters `models`, times any functions, onto the block of their `lattice`.
pub(super) fn filter(models: Models, lattice: &Lattice) -> Result<Filtered, DiscError> {
    let Lattice {
        block, functions, ..
    } = lattice;
    let window = &lattice.filter.window;
    let mut feeds = models.map(|model| model.map(|(part, model)| Feed::new(part, model, lattice)));

    let mut filtered = Filtered {
        channels: lattice.filter.zeros(block.planes.len()),
        nodal: filled([1.0; 3], block.len()),
        steps: Vec::new(),
    };
    let mut slowness = lattice.means.zeros(block.planes.len());
    let mut previous = Vec::new();

    let plane_len = lattice.filter.plane_len();
    let count = (SAMPLES_AT_ONCE / plane_len).max(rayon::current_num_threads());
    let planes_from = |first: usize| first..window[0].end.min(first + count);
    let mut read = |planes: Range<usize>| -> Result<Vec<Option<Vec<f64>>>, DiscError> {
        let feeds = feeds.par_iter_mut().filter(|_| !planes.is_empty());
        feeds
            .map(|feed| feed.as_mut().map(|feed| feed.next(&planes)).transpose())
            .collect()
    };
    let ones = vec![1.0; plane_len];

    let mut values = read(planes_from(window[0].start))?;
    for first in window[0].clone().step_by(count) {
        let planes = planes_from(first);
        let digest = |plane: usize| {
            let part = |part: usize| match &values[part] {
                Some(all) => Cow::from(&all[(plane - first) * plane_len..][..plane_len]),
                None => Cow::from(&ones[..]),
            };
            lattice.digest(plane, [0, 1, 2].map(part))
        };
        // A file is read by one thread, so the others filter meanwhile.
        let (next, digests): (_, Vec<Digest>) = rayon::join(
            || read(planes_from(planes.end)),
            || planes.clone().into_par_iter().map(digest).collect(),
        );
        values = next?;

        let mut channel_planes = Vec::new();
        let mut mean_planes = Vec::new();
        for (plane, digest) in planes.zip(digests) {
            for start in lattice.nodes_nearest(plane) {
                filtered.nodal[start..][..block.stride(0)].copy_from_slice(&digest.on_lines);
                filtered.steps.extend(digest.steps.iter().map(|step| Step {
                    node: start + step.node,
                    ..*step
                }));
            }
            for (line, (before, after)) in previous.iter().zip(&digest.on_lines).enumerate() {
                filtered
                    .steps
                    .extend(lattice.step(line, 0, plane, [*before, *after]));
            }
            previous = digest.on_lines;
            channel_planes.push(digest.channels);
            mean_planes.push(digest.slowness);
        }
        lattice
            .filter
            .along(&mut filtered.channels, 0, &channel_planes, first);
        lattice.means.along(&mut slowness, 0, &mean_planes, first);
    }

    // Resampling would give the speed from these means of 1/c.
    if let Some(feed) = feeds[SPEED]
        .as_ref()
        .filter(|feed| feed.onto_lattice.is_none())
        && functions.is_empty()
        && block
            .axes()
            .any(|axis| lattice.lines[axis].cells_of(Line::of(block.grid, axis)) < 1.0)
    {
        let mut speeds = slowness.into_flattened();
        speeds.iter_mut().for_each(|value| *value = value.recip());
        feed.model.keep(block.planes.clone(), speeds);
    }
    Ok(filtered)
}

/// One model's values on the lattice.
pub(super) struct Feed<'a> {
    part: Ingredient<'a>,
    model: &'a Model,
    /// The lattice's window.
    window: &'a [Range<usize>],
    /// From the model's samples to the lattice's, unless they are the same.
    pub onto_lattice: Option<Separable>,
    /// The planes that were read last, from `first_held` on. Going back for them would
    /// unpack a gzipped file from its start.
    held: Vec<Vec<[f64; 1]>>,
    first_held: usize,
}

impl<'a> Feed<'a> {
    pub fn new(part: Ingredient<'a>, model: &'a Model, lattice: &'a Lattice) -> Self {
        let window = &lattice.filter.window;
        let lines = || lattice.lines.iter().enumerate();
        let rows = |(axis, line): (usize, &Line)| {
            let weights = if model.is_sketch_along(axis) {
                Row::cell_mean
            } else {
                Row::overlap
            };
            let row = |sample| weights(model.line(axis), *line, sample);
            window[axis].clone().map(row).collect()
        };
        let differs = lines().any(|(axis, line)| model.line(axis) != *line);
        Self {
            part,
            model,
            window,
            onto_lattice: differs.then(|| Separable::new(lines().map(rows).collect())),
            held: Vec::new(),
            first_held: 0,
        }
    }

    /// The lattice's `planes`, which follow those of the last call.
    pub fn next(&mut self, planes: &Range<usize>) -> Result<Vec<f64>, DiscError> {
        let Some(weights) = &self.onto_lattice else {
            return self.read(self.window, planes.clone());
        };

        let results = planes.start - self.window[0].start..planes.end - self.window[0].start;
        let needed = weights.planes_for(results.clone());
        self.held
            .drain(..self.held.len().min(needed.start - self.first_held));
        self.first_held = needed.start;
        let missing = needed.start + self.held.len()..needed.end;
        if !missing.is_empty() {
            let values = self.read(&weights.window, missing)?;
            let across = |plane: &[f64]| weights.across(plane.as_chunks().0);
            self.held
                .par_extend(values.par_chunks(weights.plane_len()).map(across));
        }

        let mut values = weights.zeros(planes.len());
        weights.along(&mut values, results.start, &self.held, self.first_held);
        Ok(values.into_flattened())
    }

    fn read(&self, window: &[Range<usize>], planes: Range<usize>) -> Result<Vec<f64>, DiscError> {
        let mut window = window.to_vec();
        window[0] = planes;
        let mut values = self.model.read_as(self.part.quantity, window)?;
        if self.part.quantity == Quantity::Quality {
            values
                .iter_mut()
                .for_each(|value| *value = self.part.entry(*value));
        }
        Ok(values)
    }
}
