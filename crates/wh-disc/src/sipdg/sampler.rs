use num_complex::Complex64;
use wh_mesh::{LagrangeNodes, Location, TriangleMesh};

use crate::{DiscError, Quantity, Sampler};

/// Reads a field by `[triangle, node]`. On an edge or a corner it takes the mean of the triangles
/// that meet there, as a point source does.
#[derive(Debug)]
pub(super) struct MeshSampler {
    pub mesh: TriangleMesh,
    pub nodes: LagrangeNodes,
}

impl Sampler for MeshSampler {
    fn sample(&self, field: &[Complex64], position: &[f64]) -> Result<Complex64, DiscError> {
        let nodes = self.nodes.barycentric().len();
        let expected = nodes * self.mesh.triangles().len();
        if field.len() != expected {
            return Err(DiscError::FieldSize {
                quantity: Quantity::Field,
                found: field.len(),
                expected,
            });
        }

        let locations = locate_in_mesh(&self.mesh, position, None)?;
        let terms = locations.iter().flat_map(|at| {
            self.nodes
                .weights(at.barycentric)
                .zip(&field[at.triangle * nodes..])
        });
        Ok(terms
            .map(|(weight, value)| value * weight)
            .sum::<Complex64>()
            / locations.len() as f64)
    }
}

/// The triangles that hold `position`, which is refused if there are none. `source` is the index of
/// the source that it belongs to.
pub(super) fn locate_in_mesh(
    mesh: &TriangleMesh,
    position: &[f64],
    source: Option<usize>,
) -> Result<Vec<Location>, DiscError> {
    let locations = position
        .try_into()
        .map(|point| mesh.locate(point))
        .unwrap_or_default();
    if locations.is_empty() {
        let [(left, right), (low, high)] = [0, 1].map(|axis| mesh.extent(axis));
        let domain = format!("(a mesh within [{left}, {right}] × [{low}, {high}])");
        return Err(DiscError::Outside {
            index: source,
            position: position.to_vec(),
            domain,
        });
    }
    Ok(locations)
}
