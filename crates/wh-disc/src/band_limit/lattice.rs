//! The samples on which speed, density and loss are combined. Along each axis they are those of the finest model.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use fearless_simd::{Level, dispatch};

use super::block::Block;
use super::cut_cell::{Cell, FEW_INTERVALS};
use super::interface::{Interface, Step};
use super::material::{Channels, Equation, Functions, Material, SPEED};
use super::model::Model;
use super::separable::{Separable, add};
use super::weights::{Line, Row, Rule};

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

/// What is kept of one plane of the lattice.
pub(super) struct Digest {
    /// Filtered across x.
    pub channels: Vec<Channels>,
    /// Means across x of 1/c.
    pub slowness: Vec<[f64; 1]>,
    /// The samples nearest the grid's lines along x.
    pub on_lines: Vec<Material>,
    /// The steps within the plane, if it is the nearest to one of the grid's.
    pub steps: Vec<Step>,
}

/// The samples on which the fields are combined, and their places on the grid.
pub(super) struct Lattice<'a> {
    pub lines: Vec<Line>,
    pub block: Block<'a>,
    pub functions: Arc<Functions<'a>>,
    equation: Equation,
    /// The two have the same window.
    pub filter: Separable,
    pub means: Separable,
    /// For each axis, the sample nearest each node of the block, counted from the window's first.
    nearest: [Vec<usize>; 3],
}

impl<'a> Lattice<'a> {
    pub fn new(
        models: &[&Model],
        functions: Arc<Functions<'a>>,
        equation: Equation,
        block: &Block<'a>,
    ) -> Self {
        let line = |axis| lattice_line(models.iter().copied(), block, axis, !functions.is_empty());
        let lines: Vec<Line> = block.axes().map(line).collect();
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
            block: block.clone(),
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
    pub fn nodes_nearest(&self, plane: usize) -> impl ExactSizeIterator<Item = usize> {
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
    pub fn step(
        &self,
        line: usize,
        axis: usize,
        sample: usize,
        sides: [Material; 2],
    ) -> Option<Step> {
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
    pub fn digest(&self, plane: usize, mut parts: [Cow<[f64]>; 3]) -> Digest {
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

    /// The channels at the window's `sample`, in C order, where the models have `material`.
    pub fn channels(&self, sample: usize, mut material: Material) -> Channels {
        if self.functions.is_empty() {
            return self.equation.channels(material);
        }
        let [planes, rows, columns] = [0, 1, 2].map(|axis| self.window(axis));
        let line = sample / columns.len();
        let at = [
            planes.start + line / rows.len(),
            rows.start + line % rows.len(),
            columns.start + sample % columns.len(),
        ];
        self.with_functions(at, &mut material)
    }

    /// The window's samples between which `interface` was found.
    pub fn samples_beside(&self, interface: &Interface) -> [usize; 2] {
        let block = &self.block;
        let node = interface.node - block.first();
        [-0.5, 0.5].map(|offset: f64| {
            block.axes().fold(0, |sample, axis| {
                let index = block.index(node, axis);
                let within = if axis == interface.axis {
                    let place = self.lines[axis].index_of(
                        Line::of(block.grid, axis),
                        index as f64 + interface.fraction,
                    );
                    (place + offset).round() as usize - self.window(axis).start
                } else {
                    self.nearest[axis][index - block.span(axis).start]
                };
                sample * self.window(axis).len() + within
            })
        })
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
        if !cell.is_cut(&self.functions) {
            return self.equation.channels(*material);
        }
        let mut mean = [0.0; 4];
        cell.integrate(&self.functions, &mut |_, weight, of_functions| {
            add(
                &mut mean,
                weight,
                &self.equation.channels(joined(of_functions)),
            );
        });
        mean
    }
}
