//! Uniform refinement.

use super::bend::Bend;
use super::face::Face;
use super::group::{Group, Members};
use super::mesh::{NO_NEIGHBOUR, TriangleMesh};

impl TriangleMesh {
    /// Splits each triangle t into the four `4t … 4t + 3` by its edges' midpoints. Groups and curves carry over.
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
                        let middle = Face { triangle, edge }.barycentric(0.5);
                        points.push(self.position(triangle, middle));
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
        let curved = (0..count).filter(|&triangle| self.is_curved(triangle));
        let bent_faces = curved.flat_map(|triangle| self.bends_of_children(triangle));
        Self::from_parts(points, triangles, neighbours, groups, bent_faces.collect())
    }

    /// The children's edges are the images of straight lines under the map of `parent`, so none can fold.
    fn bends_of_children(&self, parent: usize) -> impl Iterator<Item = (Face, Bend)> {
        let on_edge = move |edge: usize, t: f64| {
            Face {
                triangle: parent,
                edge,
            }
            .barycentric(t)
        };
        let corners = move |child: usize| match child {
            3 => [0, 1, 2].map(|edge| on_edge(edge, 0.5)),
            k => [on_edge(k, 0.0), on_edge(k, 0.5), on_edge((k + 2) % 3, 0.5)],
        };
        let inner_points = self.bends(parent).iter().map(Bend::inner_points).max();
        let steps = 1 + inner_points.unwrap_or(0);

        (12 * parent..12 * (parent + 1))
            .map(Face::from_index)
            .map(move |face| {
                let corners = corners(face.triangle % 4);
                let from = corners[face.edge];
                let to = corners[(face.edge + 1) % 3];
                let at = |step: usize| {
                    let t = step as f64 / steps as f64;
                    self.position(parent, [0, 1, 2].map(|k| from[k] + t * (to[k] - from[k])))
                };
                let inner: Vec<[f64; 2]> = (1..steps).map(at).collect();
                (face, Bend::through([at(0), at(steps)], &inner))
            })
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
