//! Works out each triangle's coefficients from the mesh and the medium.

use std::collections::HashMap;

use wh_mesh::{Face, TriangleMesh};

use super::element::{Element, FaceTerm};
use super::penalty::Penalty;
use super::reference::{CENTRE, Reference, modes_below};
use crate::dense::{self, Matrix};
use crate::sampled_medium::SampledMedium;
use crate::{Boundary, DiscError, Medium};

/// How far the default penalty is above the least that is proved to keep K semi-definite.
const SAFETY: f64 = 1.25;

/// `Σ length²/area` past which a triangle is a sliver. An equilateral one has 6.9.
const SLIVER: f64 = 50.0;

/// A coefficient that varies by less than this share in a triangle is constant, to round-off.
const CONSTANT_WITHIN: f64 = 1e-14;

/// Where each triangle samples `medium`. One with no function in it is constant there, so one point is enough.
pub(super) fn sample_points(reference: &Reference, medium: &Medium) -> Vec<[f64; 3]> {
    if medium.has_function() {
        reference.sample_points().collect()
    } else {
        vec![CENTRE]
    }
}

/// All that is needed to set the elements up.
pub(super) struct Setup<'a> {
    pub mesh: &'a TriangleMesh,
    pub reference: &'a Reference,
    pub medium: &'a SampledMedium<'a>,
    /// The medium's samples in each triangle: one, or one for each of the reference's points.
    pub samples: usize,
    pub conditions: &'a HashMap<Face, Boundary>,
    pub penalty: Penalty,
}

impl Setup<'_> {
    /// The index of the medium's sample at a point of a triangle.
    pub fn sample(&self, triangle: usize, point: usize) -> usize {
        triangle * self.samples + point.min(self.samples - 1)
    }

    /// The least and the largest of `value` over a triangle's inner points.
    fn range(&self, triangle: usize, value: impl Fn(usize) -> f64) -> (f64, f64) {
        let values = (0..self.samples.min(self.reference.volume.points.len()))
            .map(|point| value(self.sample(triangle, point)));
        values.fold((f64::INFINITY, 0.0), |(low, high), x| {
            (low.min(x), high.max(x))
        })
    }

    fn mean(&self, triangle: usize, value: impl Fn(usize) -> f64) -> f64 {
        let weights = self.reference.volume.weights.iter().enumerate();
        weights
            .map(|(point, weight)| weight * value(self.sample(triangle, point)))
            .sum()
    }

    /// The means of `value · φᵢφⱼ`, or `None` if the value is constant.
    fn gram(&self, triangle: usize, modes: usize, value: impl Fn(usize) -> f64) -> Option<Matrix> {
        let (low, high) = self.range(triangle, &value);
        (high - low > CONSTANT_WITHIN * high).then(|| {
            self.reference
                .volume
                .gram(modes, |point| value(self.sample(triangle, point)))
        })
    }

    /// The vector along each edge.
    fn edges(&self, triangle: usize) -> [[f64; 2]; 3] {
        let corners = self.mesh.corners(triangle);
        [0, 1, 2].map(|e| [0, 1].map(|axis| corners[(e + 1) % 3][axis] - corners[e][axis]))
    }

    /// How large `∫(q·n)²` times the face's length can be against the triangle's energy, with room
    /// for all three faces (Warburton and Hesthaven, 2003).
    fn trace_constant(&self, face: Face) -> f64 {
        let edges = self.edges(face.triangle);
        // For normals n at angles φ, the largest eigenvalue of Σ n nᵀ is (3 + |Σ exp(2iφ)|)/2.
        let doubled =
            edges.map(|[x, y]| [x * x - y * y, 2.0 * x * y].map(|part| part / (x * x + y * y)));
        let [cos, sin] = [0, 1].map(|part| doubled.iter().map(|edge| edge[part]).sum::<f64>());
        let shape = self.mesh.face_length(face).powi(2) / self.mesh.triangle_area(face.triangle);
        0.5 * (3.0 + cos.hypot(sin))
            * modes_below(self.reference.degree) as f64
            * shape
            * self.largest_stiffness(face.triangle)
    }

    fn largest_stiffness(&self, triangle: usize) -> f64 {
        self.range(triangle, |sample| self.medium.stiffness(sample))
            .1
    }

    /// A face's weight and penalty. A boundary face has them only if it is a Dirichlet one.
    fn face_term(&self, face: Face) -> FaceTerm {
        let other = self.mesh.neighbour(face);
        if other.is_none() && !self.conditions[&face].is_dirichlet() {
            return FaceTerm::default();
        }
        match self.penalty {
            Penalty::Safe => {
                // Leaning on the softer side keeps a sliver or a stiff neighbour from raising σ.
                let own = self.trace_constant(face);
                let weight = other
                    .map(|other| self.trace_constant(other))
                    .map_or(1.0, |theirs| theirs / (own + theirs));
                FaceTerm {
                    weight,
                    penalty: SAFETY * weight * own,
                }
            }
            Penalty::Paper => {
                let a = other
                    .into_iter()
                    .chain([face])
                    .map(|face| self.largest_stiffness(face.triangle))
                    .fold(0.0, f64::max);
                FaceTerm {
                    weight: if other.is_some() { 0.5 } else { 1.0 },
                    penalty: a * ((self.reference.degree + 1) as f64).powi(2),
                }
            }
        }
    }

    /// C over the area, in the modes, or `None` if it is a multiple of M.
    fn uneven_damping(&self, triangle: usize) -> Option<Matrix> {
        let medium = self.medium;
        let reference = self.reference;
        let modes = self.reference.modes();
        let friction = |sample| medium.mass(sample) * medium.damping.at(sample);
        let volume = || {
            reference
                .volume
                .gram(modes, |point| friction(self.sample(triangle, point)))
        };
        let (low, high) = self.range(triangle, |sample| medium.damping.at(sample));
        let mut damping = (high > low).then(volume);

        for face in (0..3)
            .map(|edge| Face { triangle, edge })
            .filter(|&face| self.mesh.neighbour(face).is_none())
        {
            if let Boundary::Impedance(z) = self.conditions[&face] {
                let admittance = |point| {
                    let sample = self.sample(triangle, reference.first_on_face(face.edge) + point);
                    z * medium.stiffness(sample) / medium.speed.at(sample)
                };
                let share = self.mesh.face_length(face) / self.mesh.triangle_area(triangle);
                damping = Some(
                    damping
                        .unwrap_or_else(volume)
                        .plus(share, &reference.faces[face.edge].gram(modes, admittance)),
                );
            }
        }
        damping
    }

    pub fn element(&self, triangle: usize) -> Result<Element, DiscError> {
        let medium = self.medium;
        let reference = self.reference;
        let modes = self.reference.modes();
        let edges = self.edges(triangle);
        let area = self.mesh.triangle_area(triangle);
        let a = self.largest_stiffness(triangle);
        let dot =
            |i: usize, j: usize| (edges[i][0] * edges[j][0] + edges[i][1] * edges[j][1]) / area;

        // Where m varies, the unknowns are orthogonal under it, so that M stays a multiple of I.
        let mass = self.gram(triangle, modes, |sample| medium.mass(sample));
        let mean_mass = mass
            .as_ref()
            .map_or(medium.mass(self.sample(triangle, 0)), |mass| mass[(0, 0)]);
        let basis = mass
            .as_ref()
            .map(dense::orthonormal_basis)
            .transpose()
            .map_err(|error| error.in_element(&self.mesh.position(triangle, CENTRE)))?;

        let mut element = Element {
            metric: [dot(2, 2), dot(0, 2), dot(0, 0)].map(|entry| 0.25 * a * entry),
            profile: self.gram(triangle, modes_below(reference.degree), |sample| {
                medium.stiffness(sample) / a
            }),
            faces: [0, 1, 2].map(|edge| self.face_term(Face { triangle, edge })),
            basis: basis.map(|basis| basis.scaled_rows(|_| mean_mass.sqrt())),
            mass: area * mean_mass,
            damping: Vec::new(),
            damping_block: None,
            is_sliver: dot(0, 0) + dot(1, 1) + dot(2, 2) > SLIVER,
            admittance: self.mean(triangle, |sample| {
                medium.stiffness(sample) / medium.speed.at(sample)
            }),
        };

        // A sliver's unknowns part its stiff modes from its soft ones, so that mass scaling can
        // leave the soft ones alone. Any other triangle's unknowns make C diagonal.
        let damping = self.uneven_damping(triangle);
        let to_diagonalise = match &damping {
            _ if element.is_sliver => Some(element.bound(reference)),
            damping => damping.as_ref().map(|damping| element.in_unknowns(damping)),
        };
        if let Some(vectors) = to_diagonalise.as_ref().map(dense::eigenvectors) {
            element.basis = Some(
                element
                    .basis
                    .map_or(vectors.clone(), |basis| basis.times(&vectors)),
            );
        }

        let eta = medium.damping.at(self.sample(triangle, 0));
        match damping.map(|damping| element.in_unknowns(&damping).scaled_rows(|_| area)) {
            Some(damping) if element.is_sliver && !damping.is_diagonal() => {
                element.damping_block = Some(damping)
            }
            Some(damping) => {
                element.damping = (0..modes).map(|j| damping[(j, j)].max(0.0)).collect()
            }
            None if eta > 0.0 => element.damping = vec![eta * element.mass; modes],
            None => {}
        }
        Ok(element)
    }
}
