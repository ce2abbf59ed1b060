//! The planes of a grid that one rank holds.

use std::ops::Range;

use wh_mesh::Grid;

use crate::{DiscError, Part};

/// One rank's slab.
#[derive(Debug, Clone)]
pub(crate) struct Slab {
    pub part: Part,
    /// The planes of the user's grid, without the halo and with it.
    pub own: Range<usize>,
    pub held: Range<usize>,
    /// Whether each end along x is a cut.
    pub is_cut: [bool; 2],
}

impl Slab {
    pub fn whole(grid: &Grid) -> Self {
        Self {
            part: Part::WHOLE.clone(),
            own: 0..grid.shape()[0],
            held: 0..grid.shape()[0],
            is_cut: [false; 2],
        }
    }

    /// Fails on every rank if it fails on one.
    pub fn agree<T>(&self, own: Result<T, DiscError>) -> Result<T, DiscError> {
        self.part
            .ranks()
            .agree(own, |rank, message| DiscError::OnRank { rank, message })
    }
}

/// The nodes of `grid` in `planes`.
pub(crate) fn nodes_of(grid: &Grid, planes: &Range<usize>) -> Range<usize> {
    let plane = grid.node_count() / grid.shape()[0];
    planes.start * plane..planes.end * plane
}
