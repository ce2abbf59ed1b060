//! Finds the triangles that hold a point.

use super::box_tree::ROUNDING;
use super::geometry::signed_area;
use super::mesh::TriangleMesh;

/// A point of a mesh.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Location {
    /// The triangle that holds it.
    pub triangle: usize,
    /// The weights of that triangle's corners.
    pub barycentric: [f64; 3],
}

impl TriangleMesh {
    /// Every triangle that holds `point`: none outside the mesh, and several on an edge or a corner.
    ///
    /// The first call builds a search tree; each call then takes logarithmic time.
    pub fn locate(&self, point: [f64; 2]) -> Vec<Location> {
        let mut found = Vec::new();
        self.box_tree().for_each_near(point, |triangle| {
            let corners = self.corners(triangle);
            let area = self.triangle_area(triangle);
            let barycentric = [0, 1, 2]
                .map(|k| signed_area([point, corners[(k + 1) % 3], corners[(k + 2) % 3]]) / area);

            // Far from zero, the round-off in the point itself is the larger part.
            let slack =
                ROUNDING + 4.0 * f64::EPSILON * point[0].abs().max(point[1].abs()) / area.sqrt();
            if barycentric.iter().all(|&weight| weight >= -slack) {
                found.push(Location {
                    triangle,
                    barycentric,
                });
            }
        });
        found
    }
}
