//! How a grid is cut into slabs along x.

use std::ops::Range;

use wh_mesh::{Grid, Side};

use super::stencil::MAX_REACH;
use crate::limits::PML_CELLS;
use crate::slab::Slab;
use crate::{DiscError, Medium, Part, Ranks, Sides};

/// A slab has this many planes for each one in a halo, which bounds the work that is done twice.
const PLANES_PER_HALO_PLANE: usize = 8;

/// A halo lasts at least this many time steps if it can, as messages would otherwise cost more.
const FEWEST_STEPS: usize = 3;

/// Past this many steps for a halo, in 2D and in 3D, the tiles gain no more.
const MOST_STEPS: [usize; 2] = [64, 8];

/// The cuts that share a grid's planes along x, its PML's included, evenly among ranks.
///
/// A rank discretises its slab and halo as if each cut were a rigid wall. Each time step carries the
/// wall's error one stencil's reach further into the halo, which is refreshed before that is used up.
#[derive(Debug, Clone)]
pub struct Slabs {
    dim: usize,
    nodes: usize,
    layers: [usize; 2],
    reach: usize,
    /// A varying `a` is averaged over several cells, so a wall spoils this many more planes.
    spoiled: usize,
}

impl Slabs {
    /// The slabs of the [`GridOperator`](crate::GridOperator) with these arguments.
    pub fn new(grid: &Grid, order: usize, medium: &Medium, sides: &Sides) -> Self {
        let reach = (order / 2).clamp(1, MAX_REACH);
        // An elastic step takes two differences, and its field is read as far as the widest step goes.
        let (reach, spoiled) = match medium {
            _ if medium.is_elastic() => (2 * reach, 2 * (MAX_REACH - reach)),
            _ if medium.has_constant_stiffness() => (reach, 0),
            _ => (reach, reach - 1),
        };
        Self {
            dim: grid.dim(),
            nodes: grid.shape()[0],
            // The cap only keeps sums in range: the operator refuses a thicker PML.
            layers: [Side::XMin, Side::XMax]
                .map(|side| sides.get(side).pml_cells().min(*PML_CELLS.end())),
            reach,
            spoiled,
        }
    }

    /// The most ranks that can share the grid. Each needs the planes of its neighbours' halos.
    pub fn most_ranks(&self) -> usize {
        if self.dim == 1 {
            1
        } else {
            ((self.nodes - 2) / (self.reach + self.spoiled)).max(1)
        }
    }

    /// The largest share of the planes that any of so many `ranks` holds, with its halo.
    pub fn largest_share(&self, ranks: usize) -> f64 {
        let ranks = ranks.clamp(1, self.most_ranks());
        let held = (0..ranks).map(|rank| self.planes_of(rank, ranks)[1].len());
        held.max().unwrap_or(0) as f64 / self.planes() as f64
    }

    /// All the planes, the PML's included.
    fn planes(&self) -> usize {
        self.layers[0] + self.nodes + self.layers[1]
    }

    /// The time steps between two refreshes of a halo.
    fn steps(&self, ranks: usize) -> usize {
        let within = |planes: usize| planes.saturating_sub(self.spoiled) / self.reach;
        within(self.planes() / ranks / PLANES_PER_HALO_PLANE)
            .clamp(FEWEST_STEPS, MOST_STEPS[usize::from(self.dim == 3)])
            .min(within((self.nodes - 2) / ranks))
    }

    /// A rank's own planes, and all that it holds. No halo reaches a side of the domain.
    fn planes_of(&self, rank: usize, ranks: usize) -> [Range<usize>; 2] {
        let planes = self.planes();
        let halo = self.steps(ranks) * self.reach + self.spoiled;
        let cut = |rank: usize| match rank {
            0 => 0,
            _ if rank == ranks => planes,
            _ => (planes * rank / ranks).clamp(
                self.layers[0] + 1 + rank * halo,
                planes - self.layers[1] - 1 - (ranks - rank) * halo,
            ),
        };

        let own = cut(rank)..cut(rank + 1);
        [
            own.clone(),
            own.start.saturating_sub(halo)..planes.min(own.end + halo),
        ]
    }

    pub(crate) fn slab(&self, ranks: &Ranks) -> Result<Slab, DiscError> {
        let rank = ranks.rank();
        let size = ranks.size();
        let most = self.most_ranks();
        if size > most {
            return Err(DiscError::TooManyRanks { ranks: size, most });
        }

        let [own, held] = self.planes_of(rank, size);
        let in_grid = |plane: usize| plane.saturating_sub(self.layers[0]).min(self.nodes);
        let [own_in_grid, held_in_grid] =
            [&own, &held].map(|planes| in_grid(planes.start)..in_grid(planes.end));
        Ok(Slab {
            own: own_in_grid,
            held: held_in_grid,
            is_cut: [rank > 0, rank + 1 < size],
            part: if size == 1 {
                Part::WHOLE.clone()
            } else {
                Part {
                    ranks: ranks.clone(),
                    own,
                    held,
                    planes: self.planes(),
                    steps: self.steps(size),
                }
            },
        })
    }

    /// `slab` with the same planes of the grid, once the medium has settled the widths of the layers in `sides`.
    pub(crate) fn with_layers(&self, mut slab: Slab, sides: &Sides) -> Slab {
        if slab.part.is_split() {
            let [low, high] = [Side::XMin, Side::XMax].map(|side| sides.get(side).pml_cells());
            let planes = low + self.nodes + high;
            let moved = |plane: usize| match plane {
                0 => 0,
                _ if plane == self.planes() => planes,
                _ => plane - self.layers[0] + low,
            };
            let part = &mut slab.part;
            part.own = moved(part.own.start)..moved(part.own.end);
            part.held = moved(part.held.start)..moved(part.held.end);
            part.planes = planes;
        }
        slab
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slabs_tile_the_grid_and_fill_their_neighbours_halos() {
        for (nodes, layers, reach, spoiled) in [
            (5, [0, 0], 1, 0),
            (23, [12, 0], 4, 3),
            (41, [4, 30], 3, 0),
            (200, [12, 12], 2, 1),
        ] {
            let slabs = Slabs {
                dim: 3,
                nodes,
                layers,
                reach,
                spoiled,
            };
            for ranks in 2..=slabs.most_ranks() {
                let all: Vec<_> = (0..ranks)
                    .map(|rank| slabs.planes_of(rank, ranks))
                    .collect();
                let halo = slabs.steps(ranks) * reach + spoiled;
                assert!(
                    slabs.steps(ranks) >= 1
                        && all[0][0].start == 0
                        && all[ranks - 1][0].end == slabs.planes()
                );
                for pair in all.windows(2) {
                    let [[low, low_held], [high, high_held]] = pair else {
                        unreachable!()
                    };
                    assert!(low.end == high.start && low.len() >= halo && high.len() >= halo);
                    assert!(high_held.start > layers[0] && low_held.end < layers[0] + nodes);
                }
            }
        }
    }
}
