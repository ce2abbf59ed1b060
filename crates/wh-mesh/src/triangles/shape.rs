//! The map from barycentric coordinates to a triangle, straight or curved.
//!
//! A bent edge from corner a to corner b adds `λa λb g(λb - λa)` to the straight map (Szabó and Babuška, 1991). That is
//! as smooth inside as along the edge, which elements need to keep their order.

use super::bend::Bend;
use super::face::Face;
use super::geometry::{cross, distance, signed_area};
use super::lagrange::LagrangeNodes;
use super::mesh::TriangleMesh;

/// The straight pieces that stand for a curved edge in a picture. A sixth of a circle is then off by 1/2000 of its radius.
const OUTLINE_PIECES: usize = 16;

/// A fold is sought at the nodes of this degree, which are moved in by this share. At a corner itself the map may be
/// singular, as it is where two edges lie on one circle.
const TRIAL_DEGREE: usize = 10;
const TRIAL_INSET: f64 = 0.01;

impl TriangleMesh {
    /// Whether an edge of `triangle` is curved.
    pub fn is_curved(&self, triangle: usize) -> bool {
        !self.bends(triangle).is_empty()
    }

    /// The position in `triangle` whose corners have the weights `barycentric`. It follows any curved edge.
    ///
    /// # Panics
    /// If the mesh has no such triangle.
    pub fn position(&self, triangle: usize, barycentric: [f64; 3]) -> [f64; 2] {
        let corners = self.corners(triangle);
        let mut position = [0, 1].map(|axis| {
            let terms = corners.iter().zip(barycentric);
            terms.map(|(corner, weight)| corner[axis] * weight).sum()
        });
        for (edge, bend) in self.bends(triangle).iter().enumerate() {
            let a = barycentric[edge];
            let b = barycentric[(edge + 1) % 3];
            let [g, _] = bend.at(b - a);
            position = [0, 1].map(|axis| position[axis] + a * b * g[axis]);
        }
        position
    }

    /// The derivatives of that position along r and along s, where the weights are `(1 - r - s, r, s)`.
    ///
    /// # Panics
    /// If the mesh has no such triangle.
    pub fn tangents(&self, triangle: usize, barycentric: [f64; 3]) -> [[f64; 2]; 2] {
        let mut by_weight = self.corners(triangle);
        for (edge, bend) in self.bends(triangle).iter().enumerate() {
            let next = (edge + 1) % 3;
            let a = barycentric[edge];
            let b = barycentric[next];
            let [g, slope] = bend.at(b - a);
            for axis in 0..2 {
                by_weight[edge][axis] += b * (g[axis] - a * slope[axis]);
                by_weight[next][axis] += a * (g[axis] + b * slope[axis]);
            }
        }
        [1, 2].map(|k| [0, 1].map(|axis| by_weight[k][axis] - by_weight[0][axis]))
    }

    /// The area of one triangle, with what its curved edges add or take.
    ///
    /// # Panics
    /// If the mesh has no such triangle.
    pub fn triangle_area(&self, triangle: usize) -> f64 {
        let corners = self.corners(triangle);
        let beyond = |(edge, bend): (usize, &Bend)| {
            bend.area([0, 1].map(|axis| corners[(edge + 1) % 3][axis] - corners[edge][axis]))
        };
        let bends = self.bends(triangle).iter().enumerate();
        signed_area(corners) + bends.map(beyond).sum::<f64>()
    }

    /// The same with straight edges.
    #[doc(hidden)]
    pub fn straight_area(&self, triangle: usize) -> f64 {
        signed_area(self.corners(triangle))
    }

    /// The distance between the ends of a face.
    ///
    /// # Panics
    /// If the mesh has no such face.
    pub fn face_length(&self, face: Face) -> f64 {
        let corners = self.corners(face.triangle);
        distance(corners[face.edge], corners[(face.edge + 1) % 3])
    }

    /// Points along a face, from end to end, that are close enough to draw it by.
    #[doc(hidden)]
    pub fn outline(&self, face: Face) -> impl Iterator<Item = [f64; 2]> {
        let pieces = if self.is_bent(face) {
            OUTLINE_PIECES
        } else {
            1
        };
        let point = move |k| face.barycentric(k as f64 / pieces as f64);
        (0..=pieces).map(move |k| self.position(face.triangle, point(k)))
    }

    pub(super) fn is_bent(&self, face: Face) -> bool {
        let bend = self.bends(face.triangle).get(face.edge);
        bend.is_some_and(|bend| !bend.is_straight())
    }

    /// The first triangle whose curved edges turn a part of it over.
    pub(super) fn folded_triangle(&self) -> Option<usize> {
        let trials: Vec<[f64; 3]> = LagrangeNodes::new(TRIAL_DEGREE)
            .barycentric()
            .map(|node| node.map(|x| x + TRIAL_INSET * (1.0 / 3.0 - x)))
            .collect();
        let mut curved = (0..self.triangles().len()).filter(|&triangle| self.is_curved(triangle));
        curved.find(|&triangle| {
            let mut tangents = trials.iter().map(|&at| self.tangents(triangle, at));
            !tangents.all(|[r, s]| cross(r, s) > 0.0)
        })
    }
}
