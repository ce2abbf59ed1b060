//! One triangle's coefficients, and its dense matrices.
//!
//! The energy is `Σ ∫ a|∇u|² + Σ_faces ∫ σ[u]² - 2{q·n}[u]`, where q is `a∇u` projected onto the
//! polynomials of one degree less, and `{·}` is a weighted mean.

use std::collections::HashMap;

use wh_mesh::{Face, TriangleMesh};

use super::Penalty;
use super::reference::{NORMALS, Reference, modes_below};
use crate::Boundary;
use crate::dense::Matrix;
use crate::medium::SampledMedium;

/// How far the default penalty is above the least that is proved to keep K semi-definite.
const SAFETY: f64 = 1.25;

/// `Σ length²/area` past which a triangle is a sliver. An equilateral one has 6.9.
const SLIVER: f64 = 50.0;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct FaceTerm {
    /// This side's share of the mean flux.
    pub weight: f64,
    /// σ times the face's length.
    pub penalty: f64,
}

#[derive(Debug)]
pub(super) struct Element {
    /// The entries rr, rs and ss of `area · J⁻¹J⁻ᵀ`, times the largest `a`.
    pub metric: [f64; 3],
    /// Multiplication by `a` over its largest value, where it varies.
    pub profile: Option<Matrix>,
    pub faces: [FaceTerm; 3],
    /// From the unknowns to the modes, where the modes would not make M and C diagonal.
    pub basis: Option<Matrix>,
    /// M is this multiple of the identity.
    pub mass: f64,
    /// C's diagonal, which is empty if it is zero, or the whole of C where it is not diagonal.
    pub damping: Vec<f64>,
    pub damping_block: Option<Matrix>,
    pub is_sliver: bool,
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

    /// The means of `value · φᵢφⱼ`, or `None` if the value is constant.
    fn gram(&self, triangle: usize, modes: usize, value: impl Fn(usize) -> f64) -> Option<Matrix> {
        let (low, high) = self.range(triangle, &value);
        (high - low > 1e-14 * high).then(|| {
            self.reference
                .volume
                .gram(modes, |point| value(self.sample(triangle, point)))
        })
    }

    fn edges(&self, triangle: usize) -> [[f64; 2]; 3] {
        let corners = self.mesh.corners(triangle);
        [0, 1, 2].map(|e| [0, 1].map(|axis| corners[(e + 1) % 3][axis] - corners[e][axis]))
    }

    /// How large `∫(q·n)²` times the face's length can be against the triangle's energy, with room
    /// for all three faces (Warburton and Hesthaven, 2003).
    fn trace_constant(&self, face: Face) -> f64 {
        let edges = self.edges(face.triangle);
        // The largest eigenvalue of Σ n nᵀ.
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

    pub fn element(&self, triangle: usize) -> Element {
        let medium = self.medium;
        let reference = self.reference;
        let modes = self.reference.modes();
        let edges = self.edges(triangle);
        let area = self.mesh.triangle_area(triangle);
        let a = self.largest_stiffness(triangle);
        let dot =
            |i: usize, j: usize| (edges[i][0] * edges[j][0] + edges[i][1] * edges[j][1]) / area;
        let mass = self.gram(triangle, modes, |sample| medium.mass(sample));
        let mean_mass = mass
            .as_ref()
            .map_or(medium.mass(self.sample(triangle, 0)), |mass| mass[(0, 0)]);
        let mut element = Element {
            metric: [dot(2, 2), dot(0, 2), dot(0, 0)].map(|entry| 0.25 * a * entry),
            profile: self.gram(triangle, modes_below(reference.degree), |sample| {
                medium.stiffness(sample) / a
            }),
            faces: [0, 1, 2].map(|edge| self.face_term(Face { triangle, edge })),
            basis: mass.map(|mass| mass.orthonormal_basis().scaled_rows(|_| mean_mass.sqrt())),
            mass: area * mean_mass,
            damping: Vec::new(),
            damping_block: None,
            is_sliver: dot(0, 0) + dot(1, 1) + dot(2, 2) > SLIVER,
        };
        // A sliver's unknowns part its stiff modes from its soft ones, so that mass scaling can
        // leave the soft ones alone. Any other triangle's unknowns make C diagonal.
        let damping = self.uneven_damping(triangle);
        let to_diagonalise = match &damping {
            _ if element.is_sliver => Some(element.bound(reference)),
            damping => damping.as_ref().map(|damping| element.in_unknowns(damping)),
        };
        if let Some(vectors) = to_diagonalise.as_ref().map(Matrix::eigenvectors) {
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
        element
    }
}

/// An element's part of K, acting on its unknowns.
pub(super) struct Local {
    pub volume: Matrix,
    /// To the Legendre modes of u on each face.
    pub values: [Matrix; 3],
    /// To those of this side's share of the mean outward flux, times the face's length.
    pub fluxes: [Matrix; 3],
}

impl Element {
    fn in_unknowns(&self, form: &Matrix) -> Matrix {
        self.basis
            .as_ref()
            .map_or_else(|| form.clone(), |basis| form.in_basis(basis))
    }

    pub fn local(&self, reference: &Reference) -> Local {
        let from_unknowns = |matrix: &Matrix| {
            self.basis
                .as_ref()
                .map_or_else(|| matrix.clone(), |basis| matrix.times(basis))
        };
        let gradient = reference.derivatives.each_ref().map(from_unknowns);
        let combine =
            |pair: &[Matrix; 2], [r, s]: [f64; 2]| pair[0].scaled_rows(|_| r).plus(s, &pair[1]);
        let flux = [0, 1].map(|axis| {
            let flux = combine(&gradient, [self.metric[axis], self.metric[axis + 1]]);
            self.profile
                .as_ref()
                .map_or(flux.clone(), |profile| profile.times(&flux))
        });
        let on_face = |edge: usize| {
            let normal_flux = combine(
                &flux,
                NORMALS[edge].map(|n| 2.0 * n * self.faces[edge].weight),
            );
            reference.traces[edge]
                .transposed()
                .transposed_times(&normal_flux)
        };
        Local {
            volume: gradient[0]
                .transposed_times(&flux[0])
                .plus(1.0, &gradient[1].transposed_times(&flux[1])),
            values: reference.traces.each_ref().map(from_unknowns),
            fluxes: [0, 1, 2].map(on_face),
        }
    }

    /// This element's block of a block-diagonal bound on K.
    ///
    /// A face's energy is at most `σ(y - y⁺)² ≤ 2σ(y² + y⁺²)`, with `y = u - flux/σ` on each side.
    pub fn bound(&self, reference: &Reference) -> Matrix {
        let Local {
            volume,
            values,
            fluxes,
        } = self.local(reference);
        let faces = values
            .into_iter()
            .zip(fluxes)
            .zip(self.faces)
            .filter(|(_, face)| face.penalty > 0.0);
        faces.fold(volume, |bound, ((value, flux), face)| {
            let y = value.plus(-1.0 / face.penalty, &flux);
            bound.plus(2.0 * face.penalty, &y.transposed_times(&y))
        })
    }

    /// The stiffness of each unknown, up to a factor that is common to the mesh.
    pub fn stiffnesses(&self, reference: &Reference) -> Vec<f64> {
        let bound = self.bound(reference);
        let modes = reference.modes();
        if self.is_sliver {
            return (0..modes)
                .map(|j| bound[(j, j)].max(1e-3 * self.metric[0].min(self.metric[2])))
                .collect();
        }
        let mut vector = (0..modes).map(|j| bound[(j, j)]).collect::<Vec<_>>();
        let mut largest = 0.0;
        for _ in 0..12 {
            let size = vector.iter().map(|x| x * x).sum::<f64>().sqrt();
            vector = bound.apply(&vector).into_iter().map(|x| x / size).collect();
            largest = size;
        }
        vec![largest; modes]
    }
}
