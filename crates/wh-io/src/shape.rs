//! Checks that a number of values fits a shape, a grid or a mesh.

use std::ops::Range;

use wh_mesh::{Grid, TriangleMesh};

use crate::IoError;

pub(crate) fn check_permutation(axes: &[usize], dim: usize) -> Result<(), IoError> {
    if axes.len() == dim && (0..dim).all(|axis| axes.contains(&axis)) {
        Ok(())
    } else {
        Err(IoError::Permutation {
            axes: axes.to_vec(),
            dim,
        })
    }
}

/// The product of `shape`, which saturates because a header may hold anything.
pub(crate) fn value_count(shape: &[usize]) -> u128 {
    shape.iter().fold(1, |count: u128, &length| {
        count.saturating_mul(length as u128)
    })
}

/// The x indices of the nodes `first..first + count` of `grid`, which must be whole planes.
pub(crate) fn planes_of(grid: &Grid, first: usize, count: usize) -> Result<Range<usize>, IoError> {
    let nx = grid.shape()[0];
    let plane = grid.node_count() / nx;
    let planes = first / plane..first.saturating_add(count) / plane;
    if planes.is_empty()
        || planes.end > nx
        || !first.is_multiple_of(plane)
        || !count.is_multiple_of(plane)
    {
        return Err(IoError::Planes { planes, count: nx });
    }
    Ok(planes)
}

pub(crate) fn check_count(shape: &[usize], found: usize) -> Result<(), IoError> {
    if value_count(shape) == found as u128 {
        Ok(())
    } else {
        Err(IoError::ValueCount {
            shape: shape.to_vec(),
            found,
        })
    }
}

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
