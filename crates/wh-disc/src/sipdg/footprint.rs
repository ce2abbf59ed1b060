//! The memory of a `Sipdg` and of its kernels, before the medium is read.

use wh_mesh::TriangleMesh;

use super::block::{Block, memory_of_block};
use super::element::Element;
use super::reference::modes_below;
use crate::Medium;
use crate::extent::{Arrays, VALUE_BYTES};
use crate::kernel::LANES;
use crate::scattering::Coefficients;

/// For each triangle: the mesh with its search tree, and the triangle's place in the kernel's order.
const MESH_BYTES: f64 = 150.0;

/// For each unknown: M, C, its graded bound and dwell, and its scale in the `f64` kernel.
const DIAGONALS: usize = 5;

/// For each unknown: the parts of u and of `K u` in `AtFrequency`.
const PRODUCT_VECTORS: usize = 4;

/// Allocators round small arrays up, by as much as this factor.
const ROUNDING: f64 = 1.25;

/// An impedance side gives a triangle a basis, and with it the others of its block, which are about this many.
const SHARING_A_BASIS: f64 = 4.0;

/// What `build`, `pack` and `apply` allocate.
pub(crate) fn arrays(mesh: &TriangleMesh, degree: usize, medium: &Medium) -> Arrays {
    let triangles = mesh.triangles().len() as f64;
    let modes = modes_below(degree + 1);
    let unknowns = triangles * modes as f64;

    // The elements' matrices, which each kernel holds again.
    let [has_basis, has_profile] = medium.varies_in_elements();
    let with_basis = if has_basis {
        triangles
    } else {
        triangles.min(SHARING_A_BASIS * mesh.boundary().count() as f64)
    };
    let profile = usize::from(has_profile) * modes_below(degree).pow(2);
    let curved = (0..mesh.triangles().len()).filter(|&triangle| mesh.is_curved(triangle));
    let curved = triangles.min(SHARING_A_BASIS * curved.count() as f64);
    let matrices = ROUNDING
        * (with_basis.max(curved) * modes.pow(2) as f64
            + triangles * profile as f64
            + curved * (2 * modes_below(degree)).pow(2) as f64);

    let blocks = triangles * (size_of::<Block<f64>>() / LANES) as f64;
    // A function is kept at the points of the triangle's rule, and of its faces'.
    let samples = if medium.has_function() {
        (degree + 2) * (degree + 5)
    } else {
        1
    };
    let kept = size_of::<Element>() + samples * size_of::<Coefficients>();
    let elements = triangles * (MESH_BYTES + kept as f64);
    let damping = usize::from(medium.may_be_damped());
    let traces = triangles * (memory_of_block(degree) / LANES) as f64;
    Arrays {
        operator: elements
            + blocks
            + VALUE_BYTES * ((DIAGONALS + damping) as f64 * unknowns + 2.0 * matrices),
        set_up: 0.0,
        product: VALUE_BYTES * (PRODUCT_VECTORS as f64 * unknowns + traces),
        kernel_values: blocks / VALUE_BYTES + unknowns + matrices + traces,
        slots: unknowns,
    }
}
