//! How large an operator will be, before the medium is read.

use wh_mesh::{Grid, TriangleMesh};

use crate::{GridOperator, Medium, Sides, Sipdg};

/// For each unknown of a grid: M, the load and the solution.
const GRID_BYTES: f64 = 40.0;

/// For each unknown: one array of varying links in the operator, and in its tuned kernel.
const LINK_BYTES: f64 = 8.0;
const KERNEL_LINK_BYTES: f64 = 4.0;

/// On a mesh whose triangles need no matrices of their own: for each unknown, and for each triangle.
const MESH_BYTES: f64 = 200.0;
const TRIANGLE_BYTES: f64 = 600.0;

/// What the memory of an operator depends on.
#[derive(Debug, Clone)]
pub enum Extent {
    /// Finite differences.
    Grid {
        /// The nodes along each axis, with the PML.
        shape: Vec<usize>,
        /// The order.
        order: usize,
        /// The arrays of varying links.
        links: usize,
        /// The arrays that the medium keeps of its filtered models.
        filtered: usize,
        /// Whether a side absorbs.
        absorbs: bool,
    },
    /// SIPDG.
    Mesh {
        /// The triangles.
        triangles: usize,
        /// The unknowns of each.
        in_a_triangle: usize,
    },
    /// An operator of so many unknowns with no tuned kernel, which is taken to be a chain.
    Plain(usize),
}

impl Extent {
    /// For a [`GridOperator`]. An order that is too high counts as the highest.
    pub fn of_grid(grid: &Grid, order: usize, medium: &Medium, sides: &Sides) -> Self {
        let order = order.min(8);
        Self::Grid {
            shape: GridOperator::extended_shape(grid, sides),
            order,
            links: if medium.has_constant_stiffness() {
                0
            } else {
                order / 2 * grid.dim()
            },
            // The filtered m, and for a varying `a` its mean and its value along each axis.
            filtered: match (
                order > 2 && medium.has_model(),
                medium.has_constant_stiffness(),
            ) {
                (false, _) => 0,
                (true, true) => 1,
                (true, false) => 2 + grid.dim(),
            },
            absorbs: grid.sides().iter().any(|&side| sides.get(side).absorbs()),
        }
    }

    /// For a [`Sipdg`], likewise.
    pub fn of_mesh(mesh: &TriangleMesh, degree: usize) -> Self {
        let degree = degree.min(Sipdg::MAX_DEGREE);
        Self::Mesh {
            triangles: mesh.triangles().len(),
            in_a_triangle: (degree + 1) * (degree + 2) / 2,
        }
    }

    /// The number of unknowns, which may be too many for an integer.
    pub fn unknowns(&self) -> f64 {
        match self {
            Self::Grid { shape, .. } => shape.iter().map(|&nodes| nodes as f64).product(),
            Self::Mesh {
                triangles,
                in_a_triangle,
            } => *triangles as f64 * *in_a_triangle as f64,
            Self::Plain(unknowns) => *unknowns as f64,
        }
    }

    /// The operator's bytes for each unknown, with or without its tuned kernel.
    pub fn bytes_an_unknown(&self, with_kernel: bool) -> f64 {
        let link_bytes = LINK_BYTES + if with_kernel { KERNEL_LINK_BYTES } else { 0.0 };
        match self {
            Self::Grid {
                links, filtered, ..
            } => GRID_BYTES + link_bytes * *links as f64 + (size_of::<f64>() * filtered) as f64,
            Self::Mesh { in_a_triangle, .. } => MESH_BYTES + TRIANGLE_BYTES / *in_a_triangle as f64,
            Self::Plain(_) => GRID_BYTES + link_bytes,
        }
    }
}
