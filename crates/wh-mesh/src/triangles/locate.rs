//! Finds the triangles that hold a point.

use super::box_tree::ROUNDING;
use super::face::Face;
use super::geometry::{cross, signed_area};
use super::mesh::TriangleMesh;

/// A curved side only stands for a true curve, so a point counts as on it up to this share of its triangle's height
/// outside. Eight parabolas miss a circle by half of that.
pub(super) const CURVE_SLACK: f64 = 2e-3;

/// Newton's method takes about four steps for a point that a triangle holds.
const MOST_STEPS: usize = 20;

/// Where it starts. The centre is enough if no edge strays from its chord by over this share of the triangle's height.
const STARTS: [[f64; 3]; 7] = [
    [1.0 / 3.0; 3],
    [0.9, 0.05, 0.05],
    [0.05, 0.9, 0.05],
    [0.05, 0.05, 0.9],
    [0.1, 0.45, 0.45],
    [0.45, 0.1, 0.45],
    [0.45, 0.45, 0.1],
];
const GENTLE: f64 = 0.1;

/// A point of a mesh.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Location {
    /// The triangle that holds it.
    pub triangle: usize,
    /// The weights of that triangle's corners, as [`TriangleMesh::position`] takes them.
    pub barycentric: [f64; 3],
}

impl TriangleMesh {
    /// Every triangle that holds `point`: none outside the mesh, and several on an edge or a corner.
    ///
    /// The first call builds a search tree; each call then takes logarithmic time.
    pub fn locate(&self, point: [f64; 2]) -> Vec<Location> {
        let mut found = Vec::new();
        self.box_tree().for_each_near(point, |triangle| {
            let barycentric = self.barycentric_in(triangle, point);
            found.extend(barycentric.map(|barycentric| Location {
                triangle,
                barycentric,
            }));
        });
        found
    }

    /// The weights of `point` in `triangle`, if that holds it.
    #[doc(hidden)]
    pub fn barycentric_in(&self, triangle: usize, point: [f64; 2]) -> Option<[f64; 3]> {
        let corners = self.corners(triangle);
        let area = signed_area(corners);
        // Far from zero, the round-off in the point itself is the larger part.
        let slack =
            ROUNDING + 4.0 * f64::EPSILON * point[0].abs().max(point[1].abs()) / area.sqrt();
        let is_inside = |weights: &[f64; 3]| {
            (0..3).all(|edge| {
                let face = Face { triangle, edge };
                let is_curved_side = self.is_bent(face) && self.neighbour(face).is_none();
                weights[(edge + 2) % 3] >= -slack - f64::from(is_curved_side) * CURVE_SLACK
            })
        };

        if self.is_curved(triangle) {
            let starts = if self.is_gently_curved(triangle) {
                &STARTS[..1]
            } else {
                &STARTS
            };
            let mut found = starts
                .iter()
                .filter_map(|&start| self.invert(triangle, point, start, slack));
            return found.find(is_inside);
        }
        let weight =
            |k: usize| signed_area([point, corners[(k + 1) % 3], corners[(k + 2) % 3]]) / area;
        Some([0, 1, 2].map(weight)).filter(is_inside)
    }

    fn is_gently_curved(&self, triangle: usize) -> bool {
        let lengths = (0..3).map(|edge| self.face_length(Face { triangle, edge }));
        let height = 2.0 * self.straight_area(triangle) / lengths.fold(0.0, f64::max);
        self.bends(triangle)
            .iter()
            .all(|bend| bend.height() < GENTLE * height)
    }

    /// The weights of `point` under a curved map, by Newton's method from some `weights`.
    fn invert(
        &self,
        triangle: usize,
        point: [f64; 2],
        mut weights: [f64; 3],
        slack: f64,
    ) -> Option<[f64; 3]> {
        for _ in 0..MOST_STEPS {
            let position = self.position(triangle, weights);
            let miss = [0, 1].map(|axis| point[axis] - position[axis]);
            let [along_r, along_s] = self.tangents(triangle, weights);
            let step_r = cross(miss, along_s) / cross(along_r, along_s);
            let step_s = cross(along_r, miss) / cross(along_r, along_s);
            let r = weights[1] + step_r;
            let s = weights[2] + step_s;
            weights = [1.0 - r - s, r, s];
            if step_r.abs() + step_s.abs() <= slack {
                return Some(weights);
            }
        }
        None
    }
}
