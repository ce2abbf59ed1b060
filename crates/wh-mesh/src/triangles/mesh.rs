//! The mesh, and what can be asked of it.

use std::sync::{Arc, OnceLock};

use super::bend::Bend;
use super::box_tree::BoxTree;
use super::face::Face;
use super::group::{Group, GroupIndex, Members};

/// A conforming mesh of anticlockwise triangles in the plane, whose edges may be curved. Clones share their data.
///
/// ```
/// let points = vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
/// let mesh = wh_mesh::TriangleMesh::builder(points, vec![[0, 1, 2], [0, 3, 2]])
///     .region(1, Some("air"), vec![0, 1])
///     .lines(2, Some("floor"), vec![[0, 1]])
///     .build()?
///     .refined();
/// assert_eq!((mesh.triangles().len(), mesh.boundary().count(), mesh.area()), (8, 8, 1.0));
/// # Ok::<(), wh_mesh::MeshError>(())
/// ```
#[derive(Debug, Clone)]
pub struct TriangleMesh(Arc<Data>);

#[derive(Debug)]
struct Data {
    points: Vec<[f64; 2]>,
    triangles: Vec<[usize; 3]>,
    /// The [`Face::index`] of the face across each face, or `NO_NEIGHBOUR`.
    neighbours: Vec<[usize; 3]>,
    /// By triangle, as far as the last curved one.
    bends: Vec<Option<Box<[Bend; 3]>>>,
    groups: Vec<Group>,
    group_index: OnceLock<GroupIndex>,
    box_tree: OnceLock<BoxTree>,
}

pub(super) const NO_NEIGHBOUR: usize = usize::MAX;

impl TriangleMesh {
    /// Takes parts that are known to form a mesh.
    pub(super) fn from_parts(
        points: Vec<[f64; 2]>,
        triangles: Vec<[usize; 3]>,
        neighbours: Vec<[usize; 3]>,
        groups: Vec<Group>,
        bent_faces: Vec<(Face, Bend)>,
    ) -> Self {
        let mut bends: Vec<Option<Box<[Bend; 3]>>> = Vec::new();
        for (face, bend) in bent_faces.into_iter().filter(|pair| !pair.1.is_straight()) {
            bends.resize(bends.len().max(face.triangle + 1), None);
            bends[face.triangle].get_or_insert_default()[face.edge] = bend;
        }
        Self(Arc::new(Data {
            points,
            triangles,
            neighbours,
            bends,
            groups,
            group_index: OnceLock::new(),
            box_tree: OnceLock::new(),
        }))
    }

    /// The search tree, which is built on first use.
    pub(super) fn box_tree(&self) -> &BoxTree {
        self.0.box_tree.get_or_init(|| BoxTree::new(self))
    }

    /// The points, used by a triangle or not.
    pub fn points(&self) -> &[[f64; 2]] {
        &self.0.points
    }

    /// Each triangle's corners, anticlockwise, in the order that the triangles were given.
    pub fn triangles(&self) -> &[[usize; 3]] {
        &self.0.triangles
    }

    /// The positions of a triangle's corners.
    ///
    /// # Panics
    /// If the mesh has no such triangle.
    pub fn corners(&self, triangle: usize) -> [[f64; 2]; 3] {
        self.0.triangles[triangle].map(|point| self.0.points[point])
    }

    /// The bend of each edge of a curved triangle, and none for a straight one.
    pub(super) fn bends(&self, triangle: usize) -> &[Bend] {
        match self.0.bends.get(triangle) {
            Some(Some(bends)) => &bends[..],
            _ => &[],
        }
    }

    /// The area of the mesh.
    pub fn area(&self) -> f64 {
        (0..self.0.triangles.len())
            .map(|triangle| self.triangle_area(triangle))
            .sum()
    }

    /// The least and the greatest coordinate of any triangle along `axis`, which is 0 or 1.
    ///
    /// # Panics
    /// If `axis` is past 1.
    pub fn extent(&self, axis: usize) -> (f64, f64) {
        let corners = self.0.triangles.as_flattened().iter();
        let faces = (0..3 * self.0.bends.len()).map(Face::from_index);
        let on_curves = faces
            .filter(|&face| self.is_bent(face) && self.neighbour(face).is_none())
            .flat_map(|face| self.outline(face));
        let points = corners.map(|&point| self.0.points[point]).chain(on_curves);
        let coordinates = points.map(|point| point[axis]);
        coordinates.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| {
            (low.min(x), high.max(x))
        })
    }

    /// The same edge as seen from the other triangle, in which it runs the other way.
    ///
    /// # Panics
    /// If the mesh has no such face.
    pub fn neighbour(&self, face: Face) -> Option<Face> {
        let other = self.0.neighbours[face.triangle][face.edge];
        (other != NO_NEIGHBOUR).then(|| Face::from_index(other))
    }

    /// The faces that have no neighbour. A tagged line inside the mesh is not among them.
    pub fn boundary(&self) -> impl Iterator<Item = Face> + '_ {
        let faces = (0..3 * self.0.triangles.len()).map(Face::from_index);
        faces.filter(|&face| self.neighbour(face).is_none())
    }

    /// The tagged regions and lines.
    pub fn groups(&self) -> &[Group] {
        &self.0.groups
    }

    /// The triangles of the region with this name, or else with this number.
    pub fn region(&self, key: &str) -> Option<&[usize]> {
        self.find(key, |members| {
            if let Members::Triangles(triangles) = members {
                Some(&triangles[..])
            } else {
                None
            }
        })
    }

    /// The faces of the line group with this name, or else with this number.
    pub fn lines(&self, key: &str) -> Option<&[Face]> {
        self.find(key, |members| {
            if let Members::Faces(faces) = members {
                Some(&faces[..])
            } else {
                None
            }
        })
    }

    fn find<'a, T>(&'a self, key: &str, of_kind: impl Fn(&'a Members) -> Option<T>) -> Option<T> {
        let groups = self.groups();
        let index = self.0.group_index.get_or_init(|| GroupIndex::new(groups));
        index
            .positions(key)
            .find_map(|position| of_kind(groups[position].members()))
    }
}
