use wh_mesh::{LagrangeNodes, Location, Point, TriangleMesh};

use super::operator::Sipdg;
use crate::scattering::{Nodal, Reading};
use crate::{DiscError, Quantity};

/// Reads a field by `[triangle, node]`. On an edge or a corner it takes the mean of the triangles
/// that meet there, as a point source does.
#[derive(Debug)]
pub(super) struct MeshSampler {
    mesh: TriangleMesh,
    nodes: LagrangeNodes,
    barycentric: Vec<[f64; 3]>,
}

impl Sipdg {
    pub(super) fn mesh_sampler(&self) -> MeshSampler {
        let nodes = LagrangeNodes::new(self.reference.degree);
        MeshSampler {
            mesh: self.mesh.clone(),
            barycentric: nodes.barycentric().collect(),
            nodes,
        }
    }
}

impl Nodal for MeshSampler {
    fn position(&self, node: usize) -> Point {
        let nodes = self.barycentric.len();
        let [x, y] = self
            .mesh
            .position(node / nodes, self.barycentric[node % nodes]);
        [x, y, 0.0]
    }

    fn reading(&self, len: usize, position: &[f64]) -> Result<Reading, DiscError> {
        let nodes = self.barycentric.len();
        let expected = nodes * self.mesh.triangles().len();
        if len != expected {
            return Err(DiscError::FieldSize {
                quantity: Quantity::Field,
                found: len,
                expected,
            });
        }

        let locations = locate_in_mesh(&self.mesh, position, None)?;
        let share = 1.0 / locations.len() as f64;
        let in_triangle = |at: &Location| {
            let weights = self
                .nodes
                .weights(at.barycentric)
                .map(|weight| share * weight);
            (at.triangle * nodes..).zip(weights)
        };
        Ok(Reading {
            weights: locations.iter().flat_map(in_triangle).collect(),
            needs_total: false,
        })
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
