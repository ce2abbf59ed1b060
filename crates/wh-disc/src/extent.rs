//! How large an operator will be, before the medium is read.

use wh_mesh::{Grid, TriangleMesh};

use crate::{GridOperator, Medium, MeshBoundaries, Sides, Sipdg, elastic, fd, sipdg};

pub(crate) const VALUE_BYTES: f64 = size_of::<f64>() as f64;

/// For each unknown of an operator with no tuned kernel: its diagonals and links, and the vectors of a product.
const PLAIN_VALUES: f64 = 6.0;
const PLAIN_PRODUCT_VALUES: f64 = 4.0;

/// The memory of an operator.
#[derive(Debug, Clone, Copy)]
pub struct Arrays {
    /// The bytes of the operator, and of the medium that it is made from.
    pub operator: f64,
    /// The bytes of scratch in making it, where those may pass a solve's.
    pub set_up: f64,
    /// The bytes of scratch in one product with H.
    pub product: f64,
    /// The values in one tuned kernel and its memory variables, which have the waves' precision.
    pub kernel_values: f64,
    /// The length of a wave in the kernel's layout.
    pub slots: f64,
}

/// The shares of a grid's links that a medium needs, in the operator and in the kernel. The default is the least,
/// which is none.
#[derive(Debug, Clone, Copy, Default)]
pub struct LinkShares {
    pub(crate) operator: f64,
    pub(crate) kernel: f64,
    /// Whether a filtered m dips, so that K has an extra diagonal.
    pub(crate) has_spring: bool,
}

impl LinkShares {
    /// The most that any medium needs.
    pub const ALL: Self = Self {
        operator: 1.0,
        kernel: 1.0,
        has_spring: true,
    };
}

/// What the memory of an operator depends on.
#[derive(Debug, Clone)]
pub enum Extent {
    /// Finite differences.
    Grid {
        /// The unknowns along each axis, with the PML. A vector's components count along the last.
        shape: Vec<usize>,
        /// The order of a star stencil whose factor fills in as much.
        order: usize,
        /// Whether waves leave or decay.
        is_open: bool,
        /// Its memory.
        arrays: Arrays,
    },
    /// SIPDG.
    Mesh {
        /// The triangles.
        triangles: usize,
        /// The unknowns of each.
        in_a_triangle: usize,
        /// Whether it has a PML, whose unknowns are not counted.
        has_layer: bool,
        /// Its memory.
        arrays: Arrays,
    },
    /// An operator of so many unknowns with no tuned kernel, which is taken to be a chain.
    Plain(usize),
}

impl Extent {
    /// For a [`GridOperator`], or for the operator of an elastic `medium`. An order that is too high counts as the highest.
    pub fn of_grid(
        grid: &Grid,
        order: usize,
        medium: &Medium,
        sides: &Sides,
        shares: LinkShares,
    ) -> Self {
        let order = order.min(8);
        if medium.is_elastic() {
            return elastic::footprint::extent(grid, order, medium, sides, shares);
        }
        Self::Grid {
            shape: GridOperator::extended_shape(grid, sides),
            order,
            is_open: medium.may_be_damped()
                || grid.sides().iter().any(|&side| sides.get(side).absorbs()),
            arrays: fd::footprint::arrays(grid, order, medium, sides, shares),
        }
    }

    /// For a [`Sipdg`], likewise.
    pub fn of_mesh(
        mesh: &TriangleMesh,
        degree: usize,
        medium: &Medium,
        boundaries: &MeshBoundaries,
    ) -> Self {
        let degree = degree.min(Sipdg::MAX_DEGREE);
        Self::Mesh {
            triangles: mesh.triangles().len(),
            in_a_triangle: (degree + 1) * (degree + 2) / 2,
            has_layer: boundaries.has_pml_on(mesh),
            arrays: sipdg::footprint::arrays(mesh, degree, medium),
        }
    }

    /// The number of unknowns, which may be too many for an integer.
    pub fn unknowns(&self) -> f64 {
        match self {
            Self::Grid { shape, .. } => shape.iter().map(|&nodes| nodes as f64).product(),
            Self::Mesh {
                triangles,
                in_a_triangle,
                ..
            } => *triangles as f64 * *in_a_triangle as f64,
            Self::Plain(unknowns) => *unknowns as f64,
        }
    }

    /// The operator's memory.
    pub fn arrays(&self) -> Arrays {
        match self {
            Self::Grid { arrays, .. } | Self::Mesh { arrays, .. } => *arrays,
            Self::Plain(_) => Arrays {
                operator: VALUE_BYTES * PLAIN_VALUES * self.unknowns(),
                set_up: 0.0,
                product: VALUE_BYTES * PLAIN_PRODUCT_VALUES * self.unknowns(),
                kernel_values: 0.0,
                slots: self.unknowns(),
            },
        }
    }
}
