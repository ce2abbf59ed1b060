//! Where a function is more than its values at the nodes.

use rayon::prelude::*;
use wh_mesh::Point;

use super::block::Block;
use super::breaks::{Scan, between};
use super::cut_cell::Cell;
use super::material::Functions;
use super::weights::HALF_WIDTH;

/// The order of the difference that measures the shortest wave in the nodal values. It is the highest
/// order of a stencil, so a smooth function passes on any grid that resolves it.
const ORDER: usize = 8;

/// The relative size of that wave past which nodal values alias. A jump of 0.2% reaches it.
const MOST_ROUGHNESS: f64 = 3e-4;

/// Thin layers are sought along the diagonals of tiles with this many cells a side.
const TILE: usize = 8;

/// A curved layer can graze a tile and miss its diagonals, so a find counts this many cells further.
const GRAZING: usize = 3;

/// The samples in each cell of a diagonal, in 1D, 2D and 3D. They cost 256, 8 and 1 calls a node.
const PROBES: [usize; 3] = [256, 32, 16];

/// The planes beyond a block whose nodal values bear on its marks.
pub(super) const MARGIN: usize = ORDER + GRAZING + HALF_WIDTH;

/// A mark for each node of a block.
pub(super) struct Roughness {
    /// Whether the node needs the filter.
    pub is_rough: Vec<bool>,
    /// Whether a layer may hide between the nodes around it.
    pub may_hide: Vec<bool>,
}

impl Roughness {
    /// Surveys one function, the `part` of a material, which has these `values` on `block`.
    pub fn of(functions: &Functions, part: usize, values: &[f64], block: &Block) -> Self {
        let may_hide = block.dilated(tiles_with_layers(functions, block), GRAZING);
        let aliases = aliasing(values, block, |value| functions.scale(part, value));

        // The difference feels a jump almost as far off as the filter does.
        let mut is_rough = block.dilated(aliases, 1);
        mark(&mut is_rough, &block.dilated(may_hide.clone(), HALF_WIDTH));
        Self { is_rough, may_hide }
    }

    pub fn joined(mut self, other: Self) -> Self {
        mark(&mut self.is_rough, &other.is_rough);
        mark(&mut self.may_hide, &other.may_hide);
        self
    }
}

/// The intervals of a cell in which a thin layer is sought.
pub(super) fn probes(dim: usize) -> usize {
    PROBES[dim - 1]
}

fn mark(marks: &mut [bool], more: &[bool]) {
    marks.iter_mut().zip(more).for_each(|(a, b)| *a |= b);
}

/// Marks the nodes around which `values` hold too much of the shortest wave.
fn aliasing(values: &[f64], block: &Block, scale: impl Fn(f64) -> f64 + Sync) -> Vec<bool> {
    // The highest difference that fits along each axis, scaled to give that wave's amplitude.
    let difference = |axis: usize| {
        let order = ORDER.min(block.span(axis).len() - 1);
        let mut taps = vec![0.5f64.powi(order as i32)];
        for k in 0..order {
            taps.push(-taps[k] * (order - k) as f64 / (k + 1) as f64);
        }
        (taps, block.stride(axis), block.span(axis).len())
    };
    let differences: Vec<_> = block.axes().map(difference).collect();

    let mut marks = vec![false; block.len()];
    block.for_each_row(&mut marks, |first, marks| {
        let row = &values[first..][..marks.len()];
        let mut amplitudes = vec![0.0; row.len()];
        for (axis, (taps, stride, len)) in differences.iter().enumerate() {
            let half = taps.len() / 2;
            let starts = len - taps.len() + 1;
            // Near an end, a node takes the nearest difference that fits.
            let (start, fitting) = if axis + 1 < differences.len() {
                let own = first / stride % len;
                let back = own - own.saturating_sub(half).min(starts - 1);
                (first - back * stride, 0..row.len())
            } else {
                (first, half..half + starts)
            };
            amplitudes.fill(0.0);
            for (k, tap) in taps.iter().enumerate() {
                let line = &values[start + k * stride..];
                for (amplitude, value) in amplitudes[fitting.clone()].iter_mut().zip(line) {
                    *amplitude += tap * value;
                }
            }
            for (node, (mark, &value)) in marks.iter_mut().zip(row).enumerate() {
                let amplitude = amplitudes[node.max(fitting.start).min(fitting.end - 1)];
                *mark |= amplitude.abs() > MOST_ROUGHNESS * scale(value);
            }
        }
    });
    marks
}

/// Marks the nodes of each tile in which a layer lies between nodes. Tiles start at the grid's first
/// node, so every rank finds the same.
fn tiles_with_layers(functions: &Functions, block: &Block) -> Vec<bool> {
    let dim = block.grid.dim();
    let cells = [0, 1, 2].map(|axis| block.grid.shape().get(axis).map_or(0, |nodes| nodes - 1));
    let tile_of = |axis: usize, index: usize| index.min(cells[axis].max(1) - 1) / TILE;
    let tiles = [0, 1, 2].map(|axis| {
        let span = block.span(axis);
        tile_of(axis, span.start)..tile_of(axis, span.end - 1) + 1
    });
    let counts = tiles.each_ref().map(ExactSizeIterator::len);

    let hides_layer = |number: usize| {
        let within = [
            number / counts[2] / counts[1],
            number / counts[2] % counts[1],
            number % counts[2],
        ];
        let corner = |end: usize| -> Point {
            [0, 1, 2].map(|axis| {
                ((tiles[axis].start + within[axis] + end) * TILE).min(cells[axis]) as f64
            })
        };
        let tile = Cell {
            dim,
            low: corner(0),
            high: corner(1),
            intervals: probes(dim),
        };
        let pieces = |ends: [Point; 2]| {
            (0..TILE).map(move |cell| {
                let ends = [cell, cell + 1].map(|end| between(ends, end as f64 / TILE as f64));
                (ends, tile.intervals)
            })
        };
        let segments: Vec<_> = tile.diagonals().flat_map(pieces).collect();
        Scan::many(functions, &segments)
            .iter()
            .any(Scan::hides_layer)
    };
    let numbers = 0..counts.iter().product::<usize>();
    let finds: Vec<bool> = numbers.into_par_iter().map(hides_layer).collect();
    if !finds.contains(&true) {
        return vec![false; block.len()];
    }

    block.map(|node| {
        finds[(0..3).fold(0, |number, axis| {
            number * counts[axis] + tile_of(axis, block.index(node, axis)) - tiles[axis].start
        })]
    })
}
