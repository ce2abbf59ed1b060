//! One triangle's map from the reference triangle, at the points of the rules.

use std::array::from_fn;

use wh_mesh::TriangleMesh;

use super::reference::{CENTRE, NORMALS, Reference, modes_below};
use crate::dense::Matrix;

/// Points go by their index among [`Reference::sample_points`].
pub(super) struct Shape<'a> {
    reference: &'a Reference,
    /// The derivatives of the position along r and s at each point, or once for a straight triangle.
    tangents: Vec<[[f64; 2]; 2]>,
    /// Those of the straight triangle with the same corners.
    chords: [[f64; 2]; 2],
}

impl<'a> Shape<'a> {
    pub fn new(mesh: &TriangleMesh, triangle: usize, reference: &'a Reference) -> Self {
        let [first, second, third] = mesh.corners(triangle);
        let at = |point: [f64; 3]| mesh.tangents(triangle, point);
        let rules = [&reference.volume].into_iter().chain(&reference.faces);
        Self {
            reference,
            tangents: match mesh.is_curved(triangle) {
                true => rules
                    .flat_map(|rule| &rule.points)
                    .copied()
                    .map(at)
                    .collect(),
                false => vec![at(CENTRE)],
            },
            chords: [second, third].map(|end| [0, 1].map(|axis| end[axis] - first[axis])),
        }
    }

    pub fn is_curved(&self) -> bool {
        self.tangents.len() > 1
    }

    pub fn tangents(&self, point: usize) -> [[f64; 2]; 2] {
        self.tangents[point.min(self.tangents.len() - 1)]
    }

    /// What turns a mean over the reference triangle into an integral.
    pub fn area(&self, point: usize) -> f64 {
        area_of(self.tangents(point))
    }

    /// The outward normal at a point of the rule on `edge`, times the [`length`](Self::length) there.
    pub fn normal(&self, edge: usize, point: usize) -> [f64; 2] {
        normal_of(
            self.tangents(self.reference.first_on_face(edge) + point),
            edge,
        )
    }

    /// What turns a mean over `edge` into an integral.
    pub fn length(&self, edge: usize, point: usize) -> f64 {
        let [x, y] = self.normal(edge, point);
        x.hypot(y)
    }

    /// The entries rr, rs and ss of `area · J⁻¹J⁻ᵀ`.
    pub fn metric(&self, point: usize) -> [f64; 3] {
        metric_of(self.tangents(point))
    }

    /// The same for the straight triangle.
    pub fn straight_metric(&self) -> [f64; 3] {
        metric_of(self.chords)
    }

    /// Multiplication by `nₑ·n_f/area` for each pair of [normals](Self::normal), on a gradient's modes. Taken from the
    /// metric, that of a sliver's short edge would be lost to round-off.
    pub fn normal_products(&self) -> Matrix {
        let entry = |e, f, point| {
            let tangents = self.tangents(point);
            dot(normal_of(tangents, e), normal_of(tangents, f)) / area_of(tangents)
        };
        if self.is_curved() {
            return self.tensor::<3>(entry);
        }
        let modes = modes_below(self.reference.degree);
        let entries = [0, 1, 2].map(|e| [0, 1, 2].map(|f| entry(e, f, 0)));
        Matrix::from_fn(3 * modes, 3 * modes, |i, j| {
            f64::from(i % modes == j % modes) * entries[i / modes][j / modes]
        })
    }

    /// The [`profile`](super::element::Element::profile) of a coefficient that is `weight(point)`.
    pub fn profile(&self, weight: impl Fn(usize) -> f64) -> Matrix {
        if !self.is_curved() {
            return self
                .reference
                .volume
                .gram(modes_below(self.reference.degree), weight);
        }
        // The determinant of a metric is 1/4.
        let [rr, rs, ss] = self.straight_metric();
        let inverse = [[ss, -rs], [-rs, rr]].map(|row| row.map(|entry| 4.0 * entry));
        self.tensor::<2>(|i, j, point| {
            let metric = self.metric(point);
            weight(point) * (inverse[i][0] * metric[j] + inverse[i][1] * metric[j + 1])
        })
    }

    /// Multiplication of N lists of a gradient's modes by the N × N matrix `entry(row, column, point)`.
    fn tensor<const N: usize>(&self, entry: impl Fn(usize, usize, usize) -> f64) -> Matrix {
        let modes = modes_below(self.reference.degree);
        let block = |i, j| {
            self.reference
                .volume
                .gram(modes, |point| entry(i, j, point))
        };
        let blocks: [[Matrix; N]; N] = from_fn(|i| from_fn(|j| block(i, j)));
        Matrix::from_fn(N * modes, N * modes, |i, j| {
            blocks[i / modes][j / modes][(i % modes, j % modes)]
        })
    }
}

fn area_of([r, s]: [[f64; 2]; 2]) -> f64 {
    0.5 * (r[0] * s[1] - r[1] * s[0])
}

fn normal_of([r, s]: [[f64; 2]; 2], edge: usize) -> [f64; 2] {
    let [of_r, of_s] = NORMALS[edge];
    [of_r * s[1] - of_s * r[1], of_s * r[0] - of_r * s[0]]
}

fn dot(a: [f64; 2], b: [f64; 2]) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

fn metric_of([r, s]: [[f64; 2]; 2]) -> [f64; 3] {
    [dot(s, s), -dot(r, s), dot(r, r)].map(|entry| 0.25 * entry / area_of([r, s]))
}
