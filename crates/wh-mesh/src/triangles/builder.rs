use std::sync::{Arc, OnceLock};

use super::{Data, Face, Group, Members, NO_NEIGHBOUR, TriangleMesh, distance, signed_area};
use crate::MeshError;

/// A triangle whose height is under this share of its longest edge has no area to speak of.
const FLATNESS: f64 = 1e-10;

/// Collects a [`TriangleMesh`]'s parts, and checks them.
#[derive(Debug, Clone)]
pub struct TriangleMeshBuilder {
    points: Vec<[f64; 2]>,
    triangles: Vec<[usize; 3]>,
    labels: Vec<u64>,
    regions: Vec<Group>,
    lines: Vec<(Group, Vec<[usize; 2]>)>,
}

impl TriangleMeshBuilder {
    pub(super) fn new(points: Vec<[f64; 2]>, triangles: Vec<[usize; 3]>) -> Self {
        Self {
            points,
            triangles,
            labels: Vec::new(),
            regions: Vec::new(),
            lines: Vec::new(),
        }
    }

    /// The numbers by which errors name the triangles, such as a file's. The default is the index.
    pub fn labels(self, labels: Vec<u64>) -> Self {
        Self { labels, ..self }
    }

    /// Tags some triangles, by their indices.
    pub fn region(mut self, number: i64, name: Option<&str>, mut triangles: Vec<usize>) -> Self {
        triangles.sort_unstable();
        triangles.dedup();
        self.regions.push(Group {
            number,
            name: name.map(str::to_owned),
            members: Members::Triangles(triangles),
        });
        self
    }

    /// Tags some edges, by their end points. A line that is no triangle's edge is left out.
    pub fn lines(mut self, number: i64, name: Option<&str>, lines: Vec<[usize; 2]>) -> Self {
        self.lines.push((
            Group {
                number,
                name: name.map(str::to_owned),
                members: Members::Faces(Vec::new()),
            },
            lines,
        ));
        self
    }

    /// Repairs the orientation and finds the neighbours. Degenerate, overlapping and non-manifold
    /// triangles are refused by their labels.
    pub fn build(mut self) -> Result<TriangleMesh, MeshError> {
        if self.triangles.is_empty() {
            return Err(MeshError::NoTriangles);
        }
        let label = |triangle: usize| {
            self.labels
                .get(triangle)
                .copied()
                .unwrap_or(triangle as u64)
        };
        for (index, triangle) in self.triangles.iter_mut().enumerate() {
            if triangle.iter().any(|&point| point >= self.points.len()) {
                return Err(MeshError::MissingPoint {
                    triangle: label(index),
                });
            }
            let corners = triangle.map(|point| self.points[point]);
            let area = signed_area(corners);
            let longest = (0..3)
                .map(|e| distance(corners[e], corners[(e + 1) % 3]))
                .fold(0.0, f64::max);
            if !(area.is_finite() && 2.0 * area.abs() > FLATNESS * longest * longest) {
                return Err(MeshError::Degenerate {
                    triangle: label(index),
                    corners,
                });
            }
            if area < 0.0 {
                triangle.swap(1, 2);
            }
        }
        let out_of_range = |group: &&Group| matches!(&group.members, Members::Triangles(list) if list.last() >= Some(&self.triangles.len()));
        if let Some(group) = self.regions.iter().find(out_of_range) {
            return Err(MeshError::MissingTriangle {
                region: group.number,
            });
        }

        let start = |face: usize| self.triangles[face / 3][face % 3];
        let key = |[a, b]: [usize; 2]| [a.min(b), a.max(b)];
        let mut edges: Vec<_> = (0..3 * self.triangles.len())
            .map(|face| {
                (
                    key([start(face), self.triangles[face / 3][(face + 1) % 3]]),
                    face,
                )
            })
            .collect();
        edges.sort_unstable();
        let mut neighbours = vec![[NO_NEIGHBOUR; 3]; self.triangles.len()];
        for shared in edges.chunk_by(|a, b| a.0 == b.0) {
            match *shared {
                [_] => {}
                [(_, a), (_, b)] if start(a) != start(b) => {
                    (neighbours[a / 3][a % 3], neighbours[b / 3][b % 3]) = (b, a)
                }
                [(_, a), (_, b)] => {
                    return Err(MeshError::Overlap {
                        triangles: [label(a / 3), label(b / 3)],
                    });
                }
                _ => {
                    return Err(MeshError::NonManifold {
                        triangles: shared
                            .iter()
                            .take(8)
                            .map(|(_, face)| label(face / 3))
                            .collect(),
                    });
                }
            }
        }

        let face_of = |line: [usize; 2]| {
            let &(found, face) = edges.get(edges.partition_point(|edge| edge.0 < key(line)))?;
            (found == key(line)).then_some(Face {
                triangle: face / 3,
                edge: face % 3,
            })
        };
        let mut groups = self.regions;
        for (group, lines) in self.lines {
            let mut faces: Vec<Face> = lines.into_iter().filter_map(face_of).collect();
            faces.sort_unstable();
            faces.dedup();
            groups.push(Group {
                members: Members::Faces(faces),
                ..group
            });
        }
        Ok(TriangleMesh(Arc::new(Data {
            points: self.points,
            triangles: self.triangles,
            neighbours,
            groups,
            locator: OnceLock::new(),
        })))
    }
}
