//! Filters models as they stream past.
//!
//! Speed, density and loss are combined on one lattice, which along each axis is that of the finest model.

use std::borrow::Cow;
use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::block::Block;
use super::coefficients::Filtered;
use super::cut_cell::{Cell, FEW_INTERVALS};
use super::interface::Step;
use super::material::{Channels, Equation, Functions, Ingredient, Material, SPEED};
use super::model::Model;
use super::separable::{Separable, add};
use super::weights::{Line, Row, Rule};
use crate::extrusion::filled;
use crate::{DiscError, Quantity};

/// The samples of each model that are read at once: 16 MB.
const SAMPLES_AT_ONCE: usize = 1 << 21;

/// Filters `models`, times any `functions`, onto `block`.
pub(super) fn filter(
    models: [Option<(Ingredient, &Model)>; 3],
    functions: &Functions,
    equation: Equation,
    block: &Block,
) -> Result<Filtered, DiscError> {
    let given = || models.iter().flatten().map(|(_, model)| *model);
    let line = |axis| lattice_line(given(), block, axis, !functions.is_empty());
    let lattice = Lattice::new(block.axes().map(line).collect(), block, functions, equation);
    let window = &lattice.filter.window;
    let mut feeds = models.map(|model| model.map(|(part, model)| Feed::new(part, model, &lattice)));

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

/// The finest samples along `axis`, or the grid's own nodes if every model is a sketch.
fn lattice_line<'a>(
    models: impl Iterator<Item = &'a Model>,
    block: &Block,
    axis: usize,
    has_functions: bool,
) -> Line {
    let nodes = Line::of(block.grid, axis);
    let parts = Model::samples_beside_jumps(block.grid.dim());
    let divided = Line {
        spacing: nodes.spacing / parts as f64,
        len: (nodes.len - 1) * parts + 1,
        ..nodes
    };
    models
        .filter(|model| !model.is_sketch_along(axis))
        .map(|model| model.line(axis))
        .chain(has_functions.then_some(divided))
        .min_by(|a, b| a.cells_of(*b).total_cmp(&1.0))
        .unwrap_or(nodes)
}

/// One model's values on the lattice.
struct Feed<'a> {
    part: Ingredient<'a>,
    model: &'a Model,
    /// The lattice's window.
    window: &'a [Range<usize>],
    /// From the model's samples to the lattice's, unless they are the same.
    onto_lattice: Option<Separable>,
    /// The planes that were read last, from `first_held` on. Going back for them would
    /// unpack a gzipped file from its start.
    held: Vec<Vec<[f64; 1]>>,
    first_held: usize,
}

impl<'a> Feed<'a> {
    fn new(part: Ingredient<'a>, model: &'a Model, lattice: &'a Lattice) -> Self {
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
    fn next(&mut self, planes: &Range<usize>) -> Result<Vec<f64>, DiscError> {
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
        let mut values = self
            .model
            .read(window)
            .map_err(|reason| DiscError::Unreadable {
                quantity: self.part.quantity,
                reason,
            })?;
        if self.part.quantity == Quantity::Quality {
            values
                .iter_mut()
                .for_each(|value| *value = self.part.entry(*value));
        }
        Ok(values)
    }
}

/// What is kept of one plane of the lattice.
struct Digest {
    /// Filtered across x.
    channels: Vec<Channels>,
    /// Means across x of 1/c.
    slowness: Vec<[f64; 1]>,
    /// The samples nearest the grid's lines along x.
    on_lines: Vec<Material>,
    /// The steps within the plane, if it is the nearest to one of the grid's.
    steps: Vec<Step>,
}

/// The samples on which the fields are combined, and their places on the grid.
struct Lattice<'a> {
    lines: Vec<Line>,
    block: &'a Block<'a>,
    functions: &'a Functions<'a>,
    equation: Equation,
    /// The two have the same window.
    filter: Separable,
    means: Separable,
    /// For each axis, the sample nearest each node of the block, counted from the window's first.
    nearest: [Vec<usize>; 3],
}

impl<'a> Lattice<'a> {
    fn new(
        lines: Vec<Line>,
        block: &'a Block<'a>,
        functions: &'a Functions<'a>,
        equation: Equation,
    ) -> Self {
        let nodes = |axis| Line::of(block.grid, axis);
        let filter_rows = |axis: usize| {
            Rule::midpoints(lines[axis], nodes(axis)).filter(block.span(axis), block.is_open[axis])
        };
        let mean_rows = |axis: usize| {
            let row = |node| Row::cell_mean(lines[axis], nodes(axis), node);
            block.span(axis).map(row).collect()
        };
        let mut filter = Separable::new(block.axes().map(filter_rows).collect());
        let mut means = Separable::new(block.axes().map(mean_rows).collect());
        filter.cover(&means.window);
        means.cover(&filter.window);

        let nearest = [0, 1, 2].map(|axis| {
            let sample = |node| {
                lines.get(axis).map_or(0, |line| {
                    line.index_within(nodes(axis), node).round() as usize
                        - filter.window[axis].start
                })
            };
            block.span(axis).map(sample).collect()
        });
        Self {
            lines,
            block,
            functions,
            equation,
            filter,
            means,
            nearest,
        }
    }

    /// The window along `axis`, which has one sample if the grid lacks it.
    fn window(&self, axis: usize) -> Range<usize> {
        self.filter.window.get(axis).cloned().unwrap_or(0..1)
    }

    /// The first node of each of the block's planes that has the lattice's `plane` as its nearest.
    fn nodes_nearest(&self, plane: usize) -> impl ExactSizeIterator<Item = usize> {
        let sample = plane - self.window(0).start;
        let start = self.nearest[0].partition_point(|&nearest| nearest < sample);
        let end = self.nearest[0].partition_point(|&nearest| nearest <= sample);
        (start..end).map(|plane| plane * self.block.stride(0))
    }

    /// The place on the grid, in cells, of a fractional `sample` along `axis`.
    fn place(&self, axis: usize, sample: f64) -> f64 {
        Line::of(self.block.grid, axis).index_of(self.lines[axis], sample)
    }

    /// The step, if any, from the last sample to `sample` along `axis`, on the line that starts at the
    /// block's node `line`.
    #[inline]
    fn step(&self, line: usize, axis: usize, sample: usize, sides: [Material; 2]) -> Option<Step> {
        if !Step::lies_between(sides, self.equation) {
            return None;
        }
        let span = self.block.span(axis);
        let place = self.place(axis, sample as f64 - 0.5) - span.start as f64;
        (0.0..(span.len() - 1) as f64)
            .contains(&place)
            .then(|| Step {
                node: line + place as usize * self.block.stride(axis),
                axis,
                fraction: place.fract(),
                sides,
            })
    }

    /// Takes in the `parts` of the materials that the models have on the lattice's `plane`.
    fn digest(&self, plane: usize, mut parts: [Cow<[f64]>; 3]) -> Digest {
        let [rows, columns] = [1, 2].map(|axis| self.window(axis));
        let mut channels = vec![[0.0; 4]; parts[SPEED].len()];
        if self.functions.is_empty() {
            let [speeds, densities, losses] = &parts;
            let materials = speeds.iter().zip(densities.iter()).zip(losses.iter());
            dispatch!(Level::new(), _ => {
                for (channels, ((speed, density), loss)) in channels.iter_mut().zip(materials) {
                    *channels = self.equation.channels([*speed, *density, *loss]);
                }
            });
        } else {
            for (sample, channels) in channels.iter_mut().enumerate() {
                let row = rows.start + sample / columns.len();
                let column = columns.start + sample % columns.len();
                let mut material = parts.each_ref().map(|part| part[sample]);
                *channels = self.with_functions([plane, row, column], &mut material);
                for (part, value) in parts.iter_mut().zip(material) {
                    part.to_mut()[sample] = value;
                }
            }
        }
        let [speeds, densities, losses] = parts.each_ref().map(|part| &part[..]);
        let at = |row: usize, column: usize| {
            let sample = row * columns.len() + column;
            [speeds[sample], densities[sample], losses[sample]]
        };

        let mut steps = Vec::new();
        if self.nodes_nearest(plane).len() > 0 {
            for (line, &column) in self.nearest[2].iter().enumerate() {
                steps.extend((1..rows.len()).filter_map(|row| {
                    self.step(
                        line,
                        1,
                        rows.start + row,
                        [at(row - 1, column), at(row, column)],
                    )
                }));
            }
            for (line, &row) in self.nearest[1].iter().enumerate() {
                steps.extend((1..columns.len()).filter_map(|column| {
                    let sides = [at(row, column - 1), at(row, column)];
                    self.step(
                        line * self.block.stride(1),
                        2,
                        columns.start + column,
                        sides,
                    )
                }));
            }
        }
        let on_lines = self.nearest[1]
            .iter()
            .flat_map(|&row| self.nearest[2].iter().map(move |&column| at(row, column)))
            .collect();

        let slowness: Vec<[f64; 1]> = speeds.iter().map(|speed| [speed.recip()]).collect();
        Digest {
            channels: self.filter.across(&channels),
            slowness: self.means.across(&slowness),
            on_lines,
            steps,
        }
    }

    /// Completes the models' `material` at the sample `at`, and gives the channels' mean over its cell.
    fn with_functions(&self, at: [usize; 3], material: &mut Material) -> Channels {
        let shape = self.block.grid.shape();
        let point = |offset: f64| {
            [0, 1, 2].map(|axis| {
                shape.get(axis).map_or(0.0, |nodes| {
                    self.place(axis, at[axis] as f64 + offset)
                        .clamp(0.0, (nodes - 1) as f64)
                })
            })
        };
        let cell = Cell {
            dim: shape.len(),
            low: point(-0.5),
            high: point(0.5),
            intervals: FEW_INTERVALS,
        };
        let of_models = *material;
        let joined =
            |of_functions: Material| [0, 1, 2].map(|part| of_models[part] * of_functions[part]);

        *material = joined(self.functions.at(point(0.0)));
        if !cell.is_cut(self.functions) {
            return self.equation.channels(*material);
        }
        let mut mean = [0.0; 4];
        cell.integrate(self.functions, &mut |_, weight, of_functions| {
            add(
                &mut mean,
                weight,
                &self.equation.channels(joined(of_functions)),
            );
        });
        mean
    }
}
