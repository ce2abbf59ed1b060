//! Works out each triangle's coefficients from the mesh and the medium.

use std::collections::HashMap;

use num_complex::Complex64;
use wh_mesh::{Face, TriangleMesh};

use super::element::{Element, FaceTerm};
use super::penalty::Penalty;
use super::reference::{CENTRE, Reference, degree_of};
use super::shape::Shape;
use crate::dense::{self, Matrix};
use crate::sampled_medium::SampledMedium;
use crate::scattering::Coefficients;
use crate::wall::Place;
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

/// The eigenvectors of a form on modes that rise in degree. Those that share an eigenvalue part the low degrees from the
/// high ones, so that mass scaling can still tell them apart.
fn eigenvectors_by_degree(form: &Matrix) -> Matrix {
    let size = form.rows().len();
    let vectors = dense::eigenvectors(form);
    let values = form.in_basis(&vectors);
    let largest = (0..size).map(|j| values[(j, j)]).fold(0.0, f64::max);
    let degrees = vectors.transposed_times(&vectors.scaled_rows(|mode| degree_of(mode) as f64));
    let among_equals = Matrix::from_fn(size, size, |i, j| {
        let are_equal = (values[(i, i)] - values[(j, j)]).abs() <= CONSTANT_WITHIN * largest;
        f64::from(are_equal) * degrees[(i, j)]
    });
    vectors.times(&dense::eigenvectors(&among_equals))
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
    pub omega: f64,
    /// Each triangle's, for `a = 1`.
    pub trace_constants: Vec<[f64; 3]>,
}

/// A face with an admittance. K takes one spring for all of it, and M what that has too much.
struct Wall {
    edge: usize,
    /// `Y a/c` times the length, at each point of the rule.
    terms: Vec<Complex64>,
    /// The largest imaginary part of those, or zero.
    stiffest: f64,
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

    fn varies(&self, triangle: usize, value: impl Fn(usize) -> f64) -> bool {
        let (low, high) = self.range(triangle, value);
        high - low > CONSTANT_WITHIN * high
    }

    /// The integrals of `value · φᵢφⱼ` over a triangle.
    fn gram(&self, triangle: usize, shape: &Shape, value: impl Fn(usize) -> f64) -> Matrix {
        let weight = |point| value(self.sample(triangle, point)) * shape.area(point);
        self.reference.volume.gram(self.reference.modes(), weight)
    }

    fn trace_constant(&self, face: Face) -> f64 {
        self.trace_constants[face.triangle][face.edge] * self.largest_stiffness(face.triangle)
    }

    fn largest_stiffness(&self, triangle: usize) -> f64 {
        self.range(triangle, |sample| self.medium.stiffness(sample))
            .1
    }

    /// A face's weight and penalty. A boundary face has them only if it is a Dirichlet one, or has a layer.
    fn face_term(&self, face: Face) -> FaceTerm {
        let other = self.mesh.neighbour(face);
        let is_held = |side: &Boundary| side.is_dirichlet() || side.is_pml();
        if other.is_none() && !is_held(&self.conditions[&face]) {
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

    /// The faces of a triangle that have an admittance.
    fn walls(&self, triangle: usize, shape: &Shape) -> Result<Vec<Wall>, DiscError> {
        let mut walls = Vec::new();
        for edge in 0..3 {
            let condition = self.conditions.get(&Face { triangle, edge });
            let Some(condition) = condition.filter(|side| side.has_admittance()) else {
                continue;
            };
            let term = |(point, &barycentric): (usize, &[f64; 3])| {
                let position = self.mesh.position(triangle, barycentric);
                let sample = self.sample(triangle, self.reference.first_on_face(edge) + point);
                let admittance =
                    condition.admittance(Place::Triangle(self.mesh, triangle, position))?;
                Ok(admittance
                    * self.medium.coefficients(sample).admittance()
                    * shape.length(edge, point))
            };
            let points = self.reference.faces[edge].points.iter().enumerate();
            let terms: Vec<Complex64> = points.map(term).collect::<Result<_, DiscError>>()?;
            let stiffest = terms.iter().map(|term| term.im).fold(0.0, f64::max);
            walls.push(Wall {
                edge,
                terms,
                stiffest,
            });
        }
        Ok(walls)
    }

    /// `volume`, with the integrals of `value(wall, its term) · φᵢφⱼ` over `walls`.
    fn with_walls(
        &self,
        volume: Matrix,
        walls: &[Wall],
        value: impl Fn(&Wall, Complex64) -> f64,
    ) -> Matrix {
        walls.iter().fold(volume, |sum, wall| {
            let rule = &self.reference.faces[wall.edge];
            sum.plus(
                1.0,
                &rule.gram(self.reference.modes(), |point| {
                    value(wall, wall.terms[point])
                }),
            )
        })
    }

    /// M in the modes, or `None` if it is a multiple of I.
    fn uneven_mass(&self, triangle: usize, shape: &Shape, walls: &[Wall]) -> Option<Matrix> {
        let mass = |sample| self.medium.mass(sample);
        let of_wall = |wall: &Wall, term: Complex64| (wall.stiffest - term.im) / self.omega;
        let is_heavy = |wall: &Wall| wall.terms.iter().any(|&term| of_wall(wall, term) > 0.0);
        (shape.is_curved() || self.varies(triangle, mass) || walls.iter().any(is_heavy))
            .then(|| self.with_walls(self.gram(triangle, shape, mass), walls, of_wall))
    }

    /// C in the modes, or `None` if it is a multiple of M.
    fn uneven_damping(&self, triangle: usize, shape: &Shape, walls: &[Wall]) -> Option<Matrix> {
        let medium = self.medium;
        let friction = |sample| medium.mass(sample) * medium.damping.at(sample);
        let (low, high) = self.range(triangle, |sample| medium.damping.at(sample));
        (high > low || !walls.is_empty()).then(|| {
            self.with_walls(self.gram(triangle, shape, friction), walls, |_, term| {
                term.re
            })
        })
    }

    fn coefficients(&self, triangle: usize) -> Vec<Coefficients> {
        let at = |point| self.medium.coefficients(self.sample(triangle, point));
        // The inner points decide, since an expression's jump may miss a curved edge by a hair.
        let is_uniform = (1..self.reference.volume.points.len()).all(|point| at(point) == at(0));
        (0..if is_uniform { 1 } else { self.samples })
            .map(at)
            .collect()
    }

    pub fn element(&self, triangle: usize) -> Result<Element, DiscError> {
        let medium = self.medium;
        let reference = self.reference;
        let modes = self.reference.modes();
        let shape = Shape::new(self.mesh, triangle, reference);
        let walls = self.walls(triangle, &shape)?;
        let area = self.mesh.triangle_area(triangle);
        let a = self.largest_stiffness(triangle);
        let [rr, rs, ss] = shape.straight_metric();

        // The unknowns are orthogonal under M, so that it stays a multiple of I.
        let mass = self.uneven_mass(triangle, &shape, &walls);
        let total_mass = mass
            .as_ref()
            .map_or(area * medium.mass(self.sample(triangle, 0)), |mass| {
                mass[(0, 0)]
            });
        let basis = mass
            .map(|mass| dense::orthonormal_basis(&mass.scaled_rows(|_| 1.0 / total_mass)))
            .transpose()
            .map_err(|error| error.in_element(&self.mesh.position(triangle, CENTRE)))?;

        let has_profile =
            shape.is_curved() || self.varies(triangle, |sample| medium.stiffness(sample));
        let mut element = Element {
            metric: [rr, rs, ss].map(|entry| a * entry),
            profile: has_profile
                .then(|| shape.profile(|point| medium.stiffness(self.sample(triangle, point)) / a)),
            faces: [0, 1, 2].map(|edge| self.face_term(Face { triangle, edge })),
            basis,
            mass: total_mass,
            damping: Vec::new(),
            damping_block: None,
            is_sliver: 8.0 * (rr + rs + ss) > SLIVER,
            area,
            medium: self.coefficients(triangle),
            largest_stiffness: a,
            admittance: self.mean(triangle, |sample| {
                medium.stiffness(sample) / medium.speed.at(sample)
            }),
        };
        for wall in &walls {
            element.faces[wall.edge].penalty = self.omega * wall.stiffest;
        }

        // A sliver's unknowns part its stiff modes from its soft ones, so that mass scaling can
        // leave the soft ones alone. Any other triangle's unknowns make C diagonal.
        let damping = self.uneven_damping(triangle, &shape, &walls);
        let vectors = match &damping {
            _ if element.is_sliver => Some(dense::eigenvectors(&element.bound(reference))),
            Some(damping) => Some(eigenvectors_by_degree(&element.in_unknowns(damping))),
            None => None,
        };
        if let Some(vectors) = vectors {
            element.basis = Some(
                element
                    .basis
                    .map_or(vectors.clone(), |basis| basis.times(&vectors)),
            );
        }

        let eta = medium.damping.at(self.sample(triangle, 0));
        match damping.map(|damping| element.in_unknowns(&damping)) {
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
