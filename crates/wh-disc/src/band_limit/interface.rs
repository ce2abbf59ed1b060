//! Where the true density jumps.

use wh_mesh::{Grid, Point};

use super::block::Block;
use super::material::{Equation, Material, SPEED};
use crate::sampled_medium::SampledMedium;
use crate::slab::nodes_of;

/// The filter undershoots a jump by 8% of it, which at this ratio of densities leaves almost nothing.
pub(crate) const STRONG: f64 = 10.0;

/// The least ratio of densities that counts as an interface.
const LEAST_RATIO: f64 = 1.3;

/// A jump of the unfiltered density on the edge from a node to the next along an axis. For the
/// divergence equation, read `1/c²` for the density.
///
/// Lists of them are sorted by node, axis and fraction. An edge may have several.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Interface {
    /// The edge's lower node, in the numbering of the whole grid without its PML.
    pub node: usize,
    pub axis: usize,
    /// How far along the edge the jump lies, from 0 to 1.
    pub fraction: f64,
    /// On the lower side and on the upper.
    pub density: [f64; 2],
    pub speed: [f64; 2],
}

impl Interface {
    /// Those of a medium that is known only at the nodes in `planes`. Each lies in the middle of its edge.
    pub fn between_nodes(
        grid: &Grid,
        planes: &std::ops::Range<usize>,
        medium: &SampledMedium,
    ) -> Vec<Self> {
        let block = Block::new(grid, planes.clone(), Default::default());
        let first = nodes_of(grid, planes).start;
        let behind = medium.behind_stiffness();
        let mut found = Vec::new();
        for axis in block.axes() {
            let stride = block.stride(axis);
            for node in 0..behind.as_slice().len().saturating_sub(stride) {
                let ends = [node, node + stride];
                if behind.at(ends[0]) == behind.at(ends[1]) {
                    continue;
                }
                let density = ends.map(|end| medium.stiffness(end).recip());
                if ratio(density) > LEAST_RATIO && block.shifted(node, axis, 1) != node {
                    found.push(Self {
                        node: first + node,
                        axis,
                        fraction: 0.5,
                        density,
                        speed: ends.map(|end| medium.speed.at(end)),
                    });
                }
            }
        }
        found.sort_by_key(|interface| (interface.node, interface.axis));
        found
    }

    /// Whether the contrast is too strong for the filter.
    pub fn is_strong(&self) -> bool {
        ratio(self.density) > STRONG
    }

    /// Whether the upper side is the denser.
    pub fn rises(&self) -> bool {
        self.density[1] > self.density[0]
    }

    pub fn position(&self, grid: &Grid) -> Point {
        let mut position = grid.position(self.node);
        position[self.axis] += self.fraction * grid.spacing()[self.axis];
        position
    }
}

/// The larger of two positive numbers over the smaller.
#[inline]
pub(super) fn ratio([a, b]: [f64; 2]) -> f64 {
    a.max(b) / a.min(b)
}

/// An interface as the filter finds it: between materials, at a node of a [`Block`].
#[derive(Debug, Clone, Copy)]
pub(super) struct Step {
    pub node: usize,
    pub axis: usize,
    pub fraction: f64,
    pub sides: [Material; 2],
}

impl Step {
    /// Whether these `sides` make one.
    #[inline]
    pub fn lies_between(sides: [Material; 2], equation: Equation) -> bool {
        let part = equation.behind_stiffness();
        sides[0][part] != sides[1][part]
            && ratio(sides.map(|side| equation.resistivity(side))) > LEAST_RATIO
    }

    pub fn interface(&self, block: &Block, equation: Equation) -> Interface {
        Interface {
            node: block.first() + self.node,
            axis: self.axis,
            fraction: self.fraction,
            density: self.sides.map(|side| equation.resistivity(side)),
            speed: self.sides.map(|side| side[SPEED]),
        }
    }
}
