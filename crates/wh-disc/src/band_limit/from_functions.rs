//! Filters functions near their jumps. Elsewhere a node keeps its own value, and the stencil its order.
//!
//! The filter is a Gauss rule in each cell. Where an interface cuts a cell, the rule is given the
//! quadratic that has the same moments as the medium, which is all that the smooth kernel can see.

use rayon::prelude::*;
use wh_mesh::Point;

use super::block::Block;
use super::breaks::Scan;
use super::coefficients::Filtered;
use super::cut_cell::{Cell, FEW_INTERVALS, GAUSS};
use super::interface::Step;
use super::material::{Channels, Equation, Functions};
use super::roughness::{Roughness, probes};
use super::separable::{Separable, add};
use super::weights::{HALF_WIDTH, Row, Rule};
use crate::extrusion::filled;

/// The Gauss points of a cell along one axis.
const POINTS: usize = GAUSS.len();

/// The cells that are sampled at once, and the fewest slices across x, which the threads share.
const CELLS_AT_ONCE: usize = 1 << 16;
const FEWEST_SLICES: usize = 32;

/// The cells or nodes that the functions take in one call, so that their points stay in the cache.
const BATCH: usize = 32;

/// A value for each Gauss point of a cell.
type CellValues = [[[Channels; POINTS]; POINTS]; POINTS];

/// Filters `functions` onto `block`. Their `roughness` is given on the wider block `surveyed`.
pub(super) fn filter(
    functions: &Functions,
    equation: Equation,
    block: &Block,
    surveyed: &Block,
    roughness: &Roughness,
) -> Filtered {
    let own = surveyed.nodes_in(block);
    let is_rough = &roughness.is_rough[own.clone()];
    let place = |node: usize| [0, 1, 2].map(|axis| block.index(node, axis) as f64);
    let mut nodal = filled([1.0; 3], block.len());
    block.for_each_row(&mut nodal, |first, row| {
        let start = place(first);
        let along_row = |column: usize| {
            let mut place = start;
            place[block.grid.dim() - 1] += column as f64;
            place
        };
        row.copy_from_slice(&functions.at_each((0..row.len()).map(along_row)));
    });

    let sampler = Sampler {
        functions,
        equation,
        surveyed,
        may_hide: &roughness.may_hide,
        is_needed: surveyed.dilated(roughness.is_rough.clone(), HALF_WIDTH),
        indices: gauss_indices(block.grid.dim()),
    };
    let mut channels = sampler.filter(block);
    block.for_each_row(&mut channels, |first, row| {
        for (node, channels) in (first..).zip(row).filter(|(node, _)| !is_rough[*node]) {
            *channels = equation.channels(nodal[node]);
        }
    });

    let steps_from = |nodes: &[usize]| {
        let edges = || {
            nodes
                .iter()
                .flat_map(|&node| block.axes().map(move |axis| (node, axis)))
        };
        let segment = |(node, axis): (usize, usize)| {
            let ends = [node, block.shifted(node, axis, 1)].map(place);
            (ends, sampler.intervals(own.start + node))
        };
        let segments: Vec<_> = edges().map(segment).collect();
        let mut steps = Vec::new();
        for ((node, axis), scan) in edges().zip(Scan::many(functions, &segments)) {
            let jumps = scan
                .breaks
                .iter()
                .filter(|jump| Step::lies_between(jump.sides, equation));
            steps.extend(jumps.map(|jump| Step {
                node,
                axis,
                fraction: jump.fraction,
                sides: jump.sides,
            }));
        }
        steps
    };
    let may_step = functions.has(equation.behind_stiffness());
    let rough_nodes: Vec<usize> = (0..block.len())
        .filter(|&node| may_step && is_rough[node])
        .collect();
    Filtered {
        steps: rough_nodes
            .par_chunks(BATCH)
            .flat_map_iter(steps_from)
            .collect(),
        channels,
        nodal,
    }
}

/// The Gauss rule over an axis of so many `cells`. A cell of no width at each end gives the value there.
fn gauss_rule(cells: usize) -> Rule {
    let in_cell = |cell: usize| {
        let [low, high] = bounds(cell, cells);
        GAUSS.map(|(point, weight)| (low + point * (high - low), weight * (high - low)))
    };
    Rule {
        points: (0..cells + 2).flat_map(in_cell).collect(),
        ends: [0, cells + 1].map(|cell| Row::new(vec![(POINTS * cell + 1, 1.0)])),
        cells,
        stretch: 1.0,
    }
}

/// The ends of that rule's `cell`.
fn bounds(cell: usize, cells: usize) -> [f64; 2] {
    [cell.saturating_sub(1), cell.min(cells)].map(|node| node as f64)
}

/// Gives the medium at the Gauss points.
struct Sampler<'a> {
    functions: &'a Functions<'a>,
    equation: Equation,
    surveyed: &'a Block<'a>,
    may_hide: &'a [bool],
    /// Whether the filter of a rough node reaches the cells around each node.
    is_needed: Vec<bool>,
    /// Those of the Gauss points in a cell.
    indices: Vec<[usize; 3]>,
}

impl Sampler<'_> {
    /// The filtered medium on `block`, which is right at its rough nodes only.
    fn filter(&self, block: &Block) -> Vec<Channels> {
        let rules: Vec<_> = block
            .grid
            .shape()
            .iter()
            .map(|nodes| gauss_rule(nodes - 1))
            .collect();
        let rows = |axis: usize| rules[axis].filter(block.span(axis), block.is_open[axis]);
        let mut filter = Separable::new(block.axes().map(rows).collect());
        let mut whole: Vec<_> = rules.iter().map(|rule| 0..rule.points.len()).collect();
        whole[0] = filter.window[0].clone();
        filter.cover(&whole);

        let mut sums = filter.zeros(block.planes.len());
        let slices: Vec<usize> = (whole[0].start / POINTS..whole[0].end.div_ceil(POINTS)).collect();
        for slices in slices.chunks(FEWEST_SLICES.max(CELLS_AT_ONCE / block.stride(0))) {
            let planes = slices.par_iter().flat_map_iter(|&slice| {
                self.slice(slice).map(|plane| {
                    if plane.is_empty() {
                        plane
                    } else {
                        filter.across(&plane)
                    }
                })
            });
            filter.along(
                &mut sums,
                0,
                &planes.collect::<Vec<_>>(),
                POINTS * slices[0],
            );
        }
        sums
    }

    /// The planes of Gauss points in one slice of cells across x. They are empty if none is needed.
    fn slice(&self, slice: usize) -> [Vec<Channels>; POINTS] {
        let shape = self.surveyed.grid.shape();
        let [rows, columns] = [1, 2].map(|axis| shape.get(axis).map_or(1, |nodes| nodes + 1));
        let points = gauss_points(shape.len());
        let row_len = columns * points[2];

        let mut cells = Vec::new();
        let mut starts = Vec::new();
        for (row, column) in (0..rows * columns).map(|cell| (cell / columns, cell % columns)) {
            let at = [slice, row, column];
            let node = self.surveyed.nearest(at.map(|cell| cell.saturating_sub(1)));
            if !self.is_needed[node] {
                continue;
            }

            let end = |end: usize| {
                [0, 1, 2].map(|axis| {
                    shape
                        .get(axis)
                        .map_or(0.0, |nodes| bounds(at[axis], nodes - 1)[end])
                })
            };
            cells.push(Cell {
                dim: shape.len(),
                low: end(0),
                high: end(1),
                intervals: self.intervals(node),
            });
            starts.push(row * points[1] * row_len + column * points[2]);
        }

        let plane_len = if cells.is_empty() {
            0
        } else {
            rows * points[1] * row_len
        };
        let mut planes: [Vec<Channels>; POINTS] =
            std::array::from_fn(|_| vec![[0.0; 4]; plane_len]);
        for (cells, starts) in cells.chunks(BATCH).zip(starts.chunks(BATCH)) {
            let are_cut = Cell::are_cut(cells, self.functions);
            let whole = cells.iter().zip(&are_cut).filter(|(_, is_cut)| !**is_cut);
            let places = whole.flat_map(|(cell, _)| {
                self.indices
                    .iter()
                    .map(|index| cell.point(index.map(|point| GAUSS[point].0)))
            });
            let mut materials = self.functions.at_each(places).into_iter();

            for ((cell, start), is_cut) in cells.iter().zip(starts).zip(are_cut) {
                let mut set =
                    |[i, j, k]: [usize; 3], value| planes[i][start + j * row_len + k] = value;
                if is_cut {
                    let values = self.in_cut_cell(cell);
                    self.indices
                        .iter()
                        .for_each(|&[i, j, k]| set([i, j, k], values[i][j][k]));
                } else {
                    for (&index, material) in self.indices.iter().zip(&mut materials) {
                        set(index, self.equation.channels(material));
                    }
                }
            }
        }
        planes
    }

    /// The intervals in which to search the edges that start at a `node` of the surveyed block.
    fn intervals(&self, node: usize) -> usize {
        if self.may_hide[node] {
            probes(self.surveyed.grid.dim())
        } else {
            FEW_INTERVALS
        }
    }

    /// The values at the Gauss points that have the moments of the medium in a `cell` that is cut.
    fn in_cut_cell(&self, cell: &Cell) -> CellValues {
        let mut values = CellValues::default();
        cell.integrate(self.functions, &mut |fractions: Point, weight, material| {
            let channels = self.equation.channels(material);
            let [x, y, z] = [0, 1, 2].map(|axis| {
                if axis < cell.dim {
                    dual_basis(fractions[axis])
                } else {
                    [1.0; POINTS]
                }
            });
            for &[i, j, k] in &self.indices {
                add(&mut values[i][j][k], weight * x[i] * y[j] * z[k], &channels);
            }
        });
        values
    }
}

/// A cell's Gauss points along each axis, in `dim` dimensions.
fn gauss_points(dim: usize) -> [usize; 3] {
    [0, 1, 2].map(|axis| if axis < dim { POINTS } else { 1 })
}

/// The indices of each of them.
fn gauss_indices(dim: usize) -> Vec<[usize; 3]> {
    let [planes, rows, columns] = gauss_points(dim);
    let index = |point: usize| {
        [
            point / columns / rows,
            point / columns % rows,
            point % columns,
        ]
    };
    (0..planes * rows * columns).map(index).collect()
}

/// The quadratics at `x` whose integrals against a function give its projection at the Gauss points:
/// Lagrange's polynomials over the Gauss weights.
fn dual_basis(x: f64) -> [f64; POINTS] {
    std::array::from_fn(|own| {
        let (point, weight) = GAUSS[own];
        let others = [1, 2].map(|shift| GAUSS[(own + shift) % POINTS].0);
        (x - others[0]) * (x - others[1]) / ((point - others[0]) * (point - others[1]) * weight)
    })
}
