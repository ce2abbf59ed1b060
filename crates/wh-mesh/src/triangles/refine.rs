//! Uniform refinement.

use super::face::Face;
use super::group::{Group, Members};
use super::mesh::{NO_NEIGHBOUR, TriangleMesh};

impl TriangleMesh {
    /// Splits each triangle t into the four `4t … 4t + 3` by its edges' midpoints. Groups carry over.
    pub fn refined(&self) -> Self {
        let count = self.triangles().len();
        let mut points = self.points().to_vec();
        let mut middles = vec![[0; 3]; count];
        let mut triangles = Vec::with_capacity(4 * count);
        let mut neighbours = Vec::with_capacity(4 * count);

        for (triangle, corners) in self.triangles().iter().enumerate() {
            let across = [0, 1, 2].map(|edge| self.neighbour(Face { triangle, edge }));
            for edge in 0..3 {
                middles[triangle][edge] = match across[edge] {
                    Some(other) if other.triangle < triangle => middles[other.triangle][other.edge],
                    _ => {
                        let a = points[corners[edge]];
                        let b = points[corners[(edge + 1) % 3]];
                        points.push([0.5 * (a[0] + b[0]), 0.5 * (a[1] + b[1])]);
                        points.len() - 1
                    }
                };
            }

            // Child k has corner k. Its edges are: the first half of edge k, inner, the second half of edge k + 2.
            let middle = middles[triangle];
            let inner = 4 * triangle + 3;
            let half = |edge: usize, which: usize| {
                across[edge].map_or(NO_NEIGHBOUR, |other| halves(other)[which].index())
            };
            for k in 0..3 {
                triangles.push([corners[k], middle[k], middle[(k + 2) % 3]]);
                neighbours.push([half(k, 1), 3 * inner + (k + 2) % 3, half((k + 2) % 3, 0)]);
            }
            triangles.push(middle);
            neighbours.push([1, 2, 0].map(|k| 3 * (4 * triangle + k) + 1));
        }

        let refine = |group: &Group| {
            let members = match &group.members {
                Members::Triangles(list) => {
                    Members::Triangles(list.iter().flat_map(|t| 4 * t..4 * t + 4).collect())
                }
                Members::Faces(list) => {
                    let mut faces: Vec<Face> = list.iter().flat_map(|&face| halves(face)).collect();
                    faces.sort_unstable();
                    Members::Faces(faces)
                }
            };
            Group {
                number: group.number,
                name: group.name.clone(),
                members,
            }
        };
        let groups = self.groups().iter().map(refine).collect();
        Self::from_parts(points, triangles, neighbours, groups)
    }
}

/// The first and the second half of a face, in the refined mesh.
fn halves(Face { triangle, edge }: Face) -> [Face; 2] {
    [
        Face {
            triangle: 4 * triangle + edge,
            edge: 0,
        },
        Face {
            triangle: 4 * triangle + (edge + 1) % 3,
            edge: 2,
        },
    ]
}
