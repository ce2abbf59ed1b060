//! The order in which the kernel takes the triangles.

use wh_mesh::{Face, TriangleMesh};

use super::element::Element;
use crate::kernel::LANES;

/// The place of each triangle in `order`.
pub(super) fn inverse(order: &[usize]) -> Vec<usize> {
    let mut places = vec![0; order.len()];
    order
        .iter()
        .enumerate()
        .for_each(|(place, &triangle)| places[triangle] = place);
    places
}

/// The furthest apart that two neighbours are in runs of `run` places.
pub(super) fn bandwidth(mesh: &TriangleMesh, places: &[usize], run: usize) -> usize {
    let faces = (0..3 * places.len()).map(|k| Face {
        triangle: k / 3,
        edge: k % 3,
    });
    faces
        .filter_map(|face| {
            Some(
                (places[face.triangle] / run)
                    .abs_diff(places[mesh.neighbour(face)?.triangle] / run),
            )
        })
        .max()
        .unwrap_or(0)
}

/// The mesh's own order, with nearby triangles that need extra matrices gathered into few vectors.
pub(super) fn kernel_order(mesh: &TriangleMesh, elements: &[Element]) -> Vec<usize> {
    let mut order = mesh.cache_friendly_order();
    let window = (bandwidth(mesh, &inverse(&order), 1) + 1).next_multiple_of(LANES);
    for window in order.chunks_mut(window) {
        window.sort_by_key(|&triangle| {
            (
                !mesh.is_curved(triangle),
                elements[triangle].profile.is_none(),
                elements[triangle].basis.is_none(),
            )
        });
    }
    order
}
