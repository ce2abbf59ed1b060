//! Checks a mesh's parts, and finds each triangle's neighbours.

use super::bend::Bend;
use super::face::Face;
use super::geometry::{distance, signed_area};
use super::group::{Group, Members};
use super::mesh::{NO_NEIGHBOUR, TriangleMesh};
use crate::MeshError;

/// A triangle whose height is under this share of its longest edge has no area to speak of.
const FLATNESS: f64 = 1e-10;

/// The most triangles that an error lists, which keeps its message to a line.
const MOST_LISTED: usize = 8;

/// An edge's two points, the lower index first, and the [`Face::index`] of a face that lies on it.
type FaceOnEdge = ([usize; 2], usize);

/// Collects a [`TriangleMesh`]'s parts, and checks them.
#[derive(Debug, Clone)]
pub struct TriangleMeshBuilder {
    points: Vec<[f64; 2]>,
    triangles: Vec<[usize; 3]>,
    labels: Vec<u64>,
    regions: Vec<Group>,
    lines: Vec<(Group, Vec<[usize; 2]>)>,
    curves: Vec<([usize; 2], Bend)>,
}

impl TriangleMesh {
    /// Starts a mesh from its points, and its triangles' corners in either orientation.
    pub fn builder(points: Vec<[f64; 2]>, triangles: Vec<[usize; 3]>) -> TriangleMeshBuilder {
        TriangleMeshBuilder {
            points,
            triangles,
            labels: Vec::new(),
            regions: Vec::new(),
            lines: Vec::new(),
            curves: Vec::new(),
        }
    }
}

impl TriangleMeshBuilder {
    /// The numbers by which errors name the triangles, such as a file's. A triangle that has none goes
    /// by its index.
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

    /// Bends the edge between two points into the polynomial that passes the `inner` positions, at equal steps of its
    /// parameter from the first end on. A line that is no triangle's edge is left out.
    pub fn curve(mut self, ends: [usize; 2], inner: &[[f64; 2]]) -> Self {
        if let [Some(&start), Some(&end)] = ends.map(|end| self.points.get(end)) {
            let bend = Bend::through([start, end], inner);
            self.curves
                .extend((!bend.is_straight()).then_some((ends, bend)));
        }
        self
    }

    /// Repairs the orientation and finds the neighbours.
    ///
    /// # Errors
    /// If there is no triangle, or an index names no point or triangle. Degenerate, overlapping, folded and
    /// non-manifold triangles are refused by their labels.
    pub fn build(mut self) -> Result<TriangleMesh, MeshError> {
        if self.triangles.is_empty() {
            return Err(MeshError::NoTriangles);
        }
        self.orient()?;
        self.check_regions()?;

        let edges = self.sorted_edges();
        let neighbours = self.neighbours(&edges)?;

        let bent_faces = self.bent_faces(&edges);

        let mut groups = self.regions;
        for (group, lines) in self.lines {
            let mut faces: Vec<Face> = lines
                .into_iter()
                .filter_map(|line| faces_on(&edges, line).next())
                .collect();
            faces.sort_unstable();
            faces.dedup();
            groups.push(Group {
                members: Members::Faces(faces),
                ..group
            });
        }
        let mesh =
            TriangleMesh::from_parts(self.points, self.triangles, neighbours, groups, bent_faces);
        match mesh.folded_triangle() {
            Some(triangle) => Err(MeshError::Folded {
                triangle: label(&self.labels, triangle),
            }),
            None => Ok(mesh),
        }
    }

    /// Each face on a curve, with the bend in its own direction.
    fn bent_faces(&self, edges: &[FaceOnEdge]) -> Vec<(Face, Bend)> {
        let mut faces = Vec::new();
        for (ends, bend) in &self.curves {
            for face in faces_on(edges, *ends) {
                let is_along = self.ends(face.index()) == *ends;
                faces.push((
                    face,
                    if is_along {
                        bend.clone()
                    } else {
                        bend.reversed()
                    },
                ));
            }
        }
        faces
    }

    fn label(&self, triangle: usize) -> u64 {
        label(&self.labels, triangle)
    }

    /// Turns every triangle anticlockwise, and refuses one that has no area.
    fn orient(&mut self) -> Result<(), MeshError> {
        for index in 0..self.triangles.len() {
            let triangle = self.triangles[index];
            if triangle.iter().any(|&point| point >= self.points.len()) {
                return Err(MeshError::MissingPoint {
                    triangle: self.label(index),
                });
            }

            let corners = triangle.map(|point| self.points[point]);
            let area = signed_area(corners);
            let longest = (0..3)
                .map(|e| distance(corners[e], corners[(e + 1) % 3]))
                .fold(0.0, f64::max);
            if !(area.is_finite() && 2.0 * area.abs() > FLATNESS * longest * longest) {
                return Err(MeshError::Degenerate {
                    triangle: self.label(index),
                    corners,
                });
            }

            if area < 0.0 {
                self.triangles[index].swap(1, 2);
            }
        }
        Ok(())
    }

    fn check_regions(&self) -> Result<(), MeshError> {
        for group in &self.regions {
            if let Members::Triangles(sorted) = &group.members
                && sorted.last() >= Some(&self.triangles.len())
            {
                return Err(MeshError::MissingTriangle {
                    region: group.number,
                });
            }
        }
        Ok(())
    }

    /// The points at which the face with this index starts and ends.
    fn ends(&self, face: usize) -> [usize; 2] {
        let Face { triangle, edge } = Face::from_index(face);
        let corners = self.triangles[triangle];
        [corners[edge], corners[(edge + 1) % 3]]
    }

    /// Every face, in an order that brings those on one edge together.
    fn sorted_edges(&self) -> Vec<FaceOnEdge> {
        let mut edges: Vec<_> = (0..3 * self.triangles.len())
            .map(|face| (undirected(self.ends(face)), face))
            .collect();
        edges.sort_unstable();
        edges
    }

    /// Pairs the faces on each edge. Two anticlockwise triangles run along it in opposite directions.
    fn neighbours(&self, edges: &[FaceOnEdge]) -> Result<Vec<[usize; 3]>, MeshError> {
        let label = |face: usize| self.label(Face::from_index(face).triangle);
        let mut neighbours = vec![[NO_NEIGHBOUR; 3]; self.triangles.len()];
        let across = neighbours.as_flattened_mut();

        for shared in edges.chunk_by(|a, b| a.0 == b.0) {
            match *shared {
                [_] => {}
                [(_, a), (_, b)] if self.ends(a) != self.ends(b) => {
                    across[a] = b;
                    across[b] = a;
                }
                [(_, a), (_, b)] => {
                    return Err(MeshError::Overlap {
                        triangles: [label(a), label(b)],
                    });
                }
                _ => {
                    let listed = shared.iter().take(MOST_LISTED);
                    return Err(MeshError::NonManifold {
                        triangles: listed.map(|&(_, face)| label(face)).collect(),
                    });
                }
            }
        }
        Ok(neighbours)
    }
}

fn label(labels: &[u64], triangle: usize) -> u64 {
    labels.get(triangle).copied().unwrap_or(triangle as u64)
}

fn undirected([a, b]: [usize; 2]) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

/// The faces that lie on `line`, among sorted `edges`.
fn faces_on(edges: &[FaceOnEdge], line: [usize; 2]) -> impl Iterator<Item = Face> {
    let line = undirected(line);
    let from_there = edges[edges.partition_point(|edge| edge.0 < line)..].iter();
    from_there
        .take_while(move |edge| edge.0 == line)
        .map(|edge| Face::from_index(edge.1))
}
