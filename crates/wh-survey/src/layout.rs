//! Where the values of a field lie.

use std::fmt;

use wh_solve::Grid;

use crate::problem::{Domain, ProblemFile};

/// Where the values of a field lie: on the nodes of a grid, or in the triangles of a mesh.
#[derive(Clone, Copy)]
pub struct Layout<'a>(pub(crate) &'a ProblemFile);

impl<'a> Layout<'a> {
    /// The shape of a field, which is indexed `[x, y, z]` on a grid and `[triangle, node]` on a mesh. A displacement
    /// has a last axis for the component.
    pub fn shape(&self) -> Vec<usize> {
        self.0.field_shape()
    }

    /// The values at each node and each receiver: one for each axis of a displacement, and otherwise 1.
    pub fn components(&self) -> usize {
        self.0.components()
    }

    /// The grid, without any PML; `None` on a mesh.
    pub fn grid(&self) -> Option<&'a Grid> {
        match self.0.domain() {
            Domain::Grid(on) => Some(&on.grid),
            Domain::Mesh(_) => None,
        }
    }

    /// On a mesh, the x and y of each value, indexed `[triangle, node, axis]`; `None` on a grid.
    pub fn points(&self) -> Option<Vec<f64>> {
        match self.0.domain() {
            Domain::Grid(_) => None,
            Domain::Mesh(on) => Some(on.node_positions()),
        }
    }
}

impl fmt::Debug for Layout<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Layout")
            .field("shape", &self.shape())
            .finish_non_exhaustive()
    }
}
