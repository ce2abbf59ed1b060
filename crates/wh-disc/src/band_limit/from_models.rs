//! Filters models as they stream past.

use std::borrow::Cow;
use std::ops::Range;

use rayon::prelude::*;

use super::coefficients::Filtered;
use super::feed::Feed;
use super::interface::Step;
use super::lattice::{Digest, Lattice};
use super::material::{Ingredient, SPEED};
use super::model::Model;
use super::weights::Line;
use crate::DiscError;
use crate::extrusion::filled;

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
    if let (Some((_, model)), Some(feed)) = (models[SPEED], &feeds[SPEED])
        && feed.onto_lattice.is_none()
        && functions.is_empty()
        && block
            .axes()
            .any(|axis| lattice.lines[axis].cells_of(Line::of(block.grid, axis)) < 1.0)
    {
        let mut speeds = slowness.into_flattened();
        speeds.iter_mut().for_each(|value| *value = value.recip());
        model.keep(block.planes.clone(), speeds);
    }
    Ok(filtered)
}
