use wh_mesh::TriangleMesh;

use crate::IoError;
use crate::array::check_count;

/// Checks that `found` values are indexed `[triangle, node]` at `degree`, and counts a triangle's nodes.
pub(crate) fn nodes_per_triangle(
    mesh: &TriangleMesh,
    degree: usize,
    found: usize,
) -> Result<usize, IoError> {
    let nodes = degree
        .saturating_add(1)
        .saturating_mul(degree.saturating_add(2))
        / 2;
    check_count(&[mesh.triangles().len(), nodes], found)?;
    Ok(nodes)
}
