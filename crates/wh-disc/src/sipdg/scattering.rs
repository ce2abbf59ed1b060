//! Plane waves on a mesh: their load, and the far field.
//!
//! The load is the weak form of `-Hv`, for the exact background v. Each triangle takes from it `ā(Δv + k²v) = 0`, where
//! ā is its own largest `a`. What is left vanishes in the uniform medium:
//!
//! ```text
//! ∫ (ā k² - (ω² + iηω) m) vφ + (a - ā) ∇v·∇φ  +  ∮ (ā - {a}) φ ∂v/∂n
//! ```

use std::collections::HashSet;
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;
use wh_mesh::Face;

use super::load::moments;
use super::operator::Sipdg;
use super::reference::modes_below;
use super::rim;
use super::shape::Shape;
use crate::scattering::{Flank, Nodal, PlaneWave, Scatterer, Surroundings, Unevenness};
use crate::wall::Place;
use crate::{DiscError, Source};

/// The field at one point of a rule on the open sides.
struct SurfacePoint {
    position: [f64; 2],
    /// The normal and `∂w/∂n`, each times the length that the point stands for.
    normal: [f64; 2],
    slope: Complex64,
    value: Complex64,
}

impl Sipdg {
    /// The faces through which waves come and go. A hole's boundary is an obstacle, whatever its condition.
    fn open_faces(&self) -> Vec<Face> {
        let loops = rim::loops(&self.mesh).into_iter();
        let outer = loops.filter(|one| !one.is_hole).flat_map(|one| one.faces);
        outer
            .filter(|face| self.conditions[face].is_open())
            .collect()
    }

    fn find_surroundings(&self) -> Result<Surroundings, DiscError> {
        let mesh = &self.mesh;
        let open = self.open_faces();
        let on_face = |&face: &Face| {
            let points = self.reference.faces[face.edge].points.iter().enumerate();
            points.map(move |(point, &barycentric)| {
                let [x, y] = mesh.position(face.triangle, barycentric);
                (self.medium_on(face, point), [x, y, 0.0])
            })
        };
        let samples: Vec<_> = open.iter().flat_map(on_face).collect();
        let &(ambient, reference) = samples.first().ok_or_else(Surroundings::closed)?;
        let contrasts = samples
            .iter()
            .map(|(medium, at)| (medium.contrast(&ambient), *at));
        let (contrast, worst) =
            contrasts.fold((0.0, reference), |a, b| if b.0 > a.0 { b } else { a });

        let mut flanks = Vec::new();
        let is_open: HashSet<Face> = open.iter().copied().collect();
        for &face in &open {
            let beside = [
                (rim::preceding(mesh, face), 1.0),
                (rim::following(mesh, face), 0.0),
            ];
            for (wall, t) in beside
                .into_iter()
                .filter(|(wall, _)| !is_open.contains(wall))
            {
                let [x, y] = rim::point(mesh, wall, t);
                let [normal_x, normal_y] = rim::normal(mesh, wall, t);
                let condition = &self.conditions[&wall];
                let admittance =
                    condition.admittance(Place::Triangle(mesh, wall.triangle, [x, y]))?;
                flanks.push(Flank {
                    normal: [normal_x, normal_y, 0.0],
                    point: [x, y, 0.0],
                    admittance: (!condition.is_dirichlet()).then_some(admittance),
                });
            }
        }

        let surroundings = Surroundings {
            medium: ambient,
            omega: self.omega,
            extents: vec![mesh.extent(0), mesh.extent(1)],
            flanks,
        };
        let unevenness = Unevenness {
            contrast,
            between: [worst, reference],
        };
        surroundings.checked(unevenness, || {
            let all = self.elements.iter().flat_map(|element| &element.medium);
            all.map(|medium| medium.contrast(&ambient))
                .fold(0.0, f64::max)
        })
    }

    /// Adds the load of the plane waves among `sources`.
    pub(super) fn add_incident(
        &self,
        load: &mut [Complex64],
        sources: &[Source],
    ) -> Result<(), DiscError> {
        let surroundings = self.surroundings()?;
        let waves = surroundings.backgrounds(sources)?.concat();
        let open: HashSet<Face> = self.open_faces().into_iter().collect();

        let is_ambient = |triangle: usize| self.elements[triangle].medium == [surroundings.medium];
        let scatters = |&triangle: &usize| {
            let is_plain = |edge: usize| match self.mesh.neighbour(Face { triangle, edge }) {
                Some(other) => is_ambient(other.triangle),
                None => open.contains(&Face { triangle, edge }),
            };
            !(is_ambient(triangle) && (0..3).all(is_plain))
        };
        let of_triangle = |triangle: usize| {
            let shape = Shape::new(&self.mesh, triangle, &self.reference);
            let mut terms = self.volume_terms(triangle, &shape, &waves, surroundings.wavenumber());
            for face in (0..3).map(|edge| Face { triangle, edge }) {
                terms.push(self.face_term(face, &shape, &waves, open.contains(&face))?);
            }
            Ok((triangle, terms))
        };
        let triangles = (0..self.elements.len()).into_par_iter();
        let loads: Vec<Result<_, DiscError>> =
            triangles.filter(scatters).map(of_triangle).collect();
        for found in loads {
            let (triangle, terms) = found?;
            terms
                .iter()
                .for_each(|term| self.add_modal(load, triangle, term));
        }

        for face in self
            .mesh
            .boundary()
            .filter(|face| self.conditions[face].is_dirichlet())
        {
            let points = self.reference.faces[face.edge].points.iter();
            let positions = points.map(|&point| self.mesh.position(face.triangle, point));
            let data: Vec<_> = positions
                .map(|[x, y]| -PlaneWave::sum(&waves, [x, y, 0.0]))
                .collect();
            self.add_dirichlet(load, face, &data);
        }
        Ok(())
    }

    /// The integrals over a triangle against its modes: that of v, and those of its two derivatives.
    fn volume_terms(
        &self,
        triangle: usize,
        shape: &Shape,
        waves: &[PlaneWave],
        wavenumber: Complex64,
    ) -> Vec<Vec<Complex64>> {
        let rule = &self.reference.volume;
        let element = &self.elements[triangle];
        let largest = element.largest_stiffness;
        let at = |(point, &barycentric): (usize, &[f64; 3])| {
            let position = self.mesh.position(triangle, barycentric);
            PlaneWave::with_slopes(waves, position, shape.tangents(point))
        };
        let background: Vec<_> = rule.points.iter().enumerate().map(at).collect();

        let of_value = moments(rule, &rule.basis, |point| {
            let excess = largest * wavenumber.powi(2) - element.medium_at(point).inertia;
            excess * background[point].0 * shape.area(point)
        });
        let of_slope = |axis: usize| {
            let flux = moments(rule, &rule.basis, |point| {
                let [r, s] = background[point].1;
                let metric = shape.metric(point);
                (element.medium_at(point).stiffness - largest)
                    * (metric[axis] * r + metric[axis + 1] * s)
            });
            self.reference.derivatives[axis]
                .apply_transposed(&flux[..modes_below(self.reference.degree)])
        };
        vec![of_value, of_slope(0), of_slope(1)]
    }

    /// The integral over one face. On a wall, the flux is what its condition makes it.
    fn face_term(
        &self,
        face: Face,
        shape: &Shape,
        waves: &[PlaneWave],
        is_open: bool,
    ) -> Result<Vec<Complex64>, DiscError> {
        let rule = &self.reference.faces[face.edge];
        let element = &self.elements[face.triangle];
        let weight = element.faces[face.edge].weight;
        let wall = self
            .condition(face)
            .filter(|side| !is_open && !side.is_dirichlet());
        let at = |(point, &barycentric): (usize, &[f64; 3])| {
            let position = self.mesh.position(face.triangle, barycentric);
            let normal = shape.normal(face.edge, point);
            let (value, [slope, _]) = PlaneWave::with_slopes(waves, position, [normal; 2]);
            let own = self.medium_on(face, point);
            let flux = match (self.mesh.neighbour(face), wall) {
                (Some(other), _) => {
                    let theirs = self.medium_on(other, rule.points.len() - 1 - point);
                    (own.stiffness + (1.0 - weight) * (theirs.stiffness - own.stiffness)) * slope
                }
                (None, Some(wall)) => {
                    let y =
                        wall.admittance(Place::Triangle(&self.mesh, face.triangle, position))?;
                    Complex64::I
                        * self.omega
                        * y
                        * own.admittance()
                        * shape.length(face.edge, point)
                        * value
                }
                (None, None) => own.stiffness * slope,
            };
            Ok(element.largest_stiffness * slope - flux)
        };
        let values: Vec<Complex64> = rule
            .points
            .iter()
            .enumerate()
            .map(at)
            .collect::<Result<_, DiscError>>()?;
        Ok(moments(rule, &rule.basis, |point| values[point]))
    }

    /// As [`Scatterer::surface_integrals`]. `beyond` gives the Legendre modes of a layer's field on its face.
    ///
    /// It takes the scheme's own flux, whose integrals are accurate to twice the degree.
    pub(super) fn integrals_with(
        &self,
        unknowns: &[Complex64],
        beyond: impl Fn(Face) -> Option<Vec<Complex64>>,
        listeners: &[Vec<PlaneWave>],
    ) -> Vec<Complex64> {
        let reference = &self.reference;
        let mut points = Vec::new();
        for face in self.open_faces() {
            let shape = Shape::new(&self.mesh, face.triangle, reference);
            let element = &self.elements[face.triangle];
            let own = self.unknowns_of(face.triangle, unknowns);
            let layer = beyond(face);
            let trace = || element.local(reference).values[face.edge].apply(&own);
            let values = reference
                .face_basis
                .apply(&layer.clone().unwrap_or_else(trace));
            let fluxes = reference
                .face_basis
                .apply(&self.dirichlet_test(face).apply(&own));

            let rule = &reference.faces[face.edge];
            for (point, (&barycentric, weight)) in rule.points.iter().zip(&rule.weights).enumerate()
            {
                let medium = self.medium_on(face, point);
                let slope = match layer {
                    Some(_) => {
                        (fluxes[point] + element.faces[face.edge].penalty * values[point])
                            / medium.stiffness
                    }
                    None => {
                        Complex64::I * self.omega / medium.speed
                            * shape.length(face.edge, point)
                            * values[point]
                    }
                };
                points.push(SurfacePoint {
                    position: self.mesh.position(face.triangle, barycentric),
                    normal: shape.normal(face.edge, point).map(|x| weight * x),
                    slope: weight * slope,
                    value: values[point],
                });
            }
        }

        let integral = |waves: &Vec<PlaneWave>| {
            let term = |at: &SurfacePoint| {
                let (value, [slope, _]) =
                    PlaneWave::with_slopes(waves, at.position, [at.normal; 2]);
                value * at.slope - at.value * slope
            };
            points.iter().map(term).sum()
        };
        listeners.par_iter().map(integral).collect()
    }
}

impl Scatterer for Sipdg {
    fn surroundings(&self) -> Result<&Surroundings, DiscError> {
        let found = self.surroundings.get_or_init(|| self.find_surroundings());
        found.as_ref().map_err(Clone::clone)
    }

    fn nodal(&self) -> Arc<dyn Nodal> {
        Arc::new(self.mesh_sampler())
    }

    fn surface_integrals(
        &self,
        unknowns: &[Complex64],
        listeners: &[Vec<PlaneWave>],
    ) -> Vec<Complex64> {
        self.integrals_with(unknowns, |_| None, listeners)
    }
}
