//! The derivative of the mesh's operator with respect to a constant that is added to a field in one triangle.
//!
//! The unknowns' basis follows the medium, but the field does not depend on it. So it is held as it is.

use num_complex::Complex64;
use rayon::prelude::*;
use wh_mesh::Face;

use super::element::{Element, FaceTerm, Local};
use super::load::moments;
use super::operator::Sipdg;
use super::penalty::Penalty;
use super::reference::Rule;
use super::setup::sample_points;
use super::shape::Shape;
use crate::dense::Matrix;
use crate::derivative::{Chain, Dependence, Linearisation, Terms};
use crate::sampled_medium::SampledMedium;
use crate::wall::Place;
use crate::{Boundary, DiscError, Medium, Quantity, Source};

/// The derivatives of the coefficients with respect to one field, at one sample.
#[derive(Clone, Copy)]
struct Slopes {
    /// Of `(ω² + iηω) m`.
    inertia: Complex64,
    stiffness: f64,
    /// Of `a/c`.
    admittance: f64,
}

/// What a field that changes `a` needs of one triangle. Each flux has the weight 1.
struct Stiffening {
    local: Local,
    slope: Local,
    /// The largest `a`, which the penalties follow, and the slope of its logarithm.
    largest: f64,
    growth: f64,
}

/// One field's slopes, sample by sample.
struct FieldSlopes {
    slopes: Vec<Slopes>,
    /// By triangle; empty if `a` does not depend on the field.
    stiffening: Vec<Stiffening>,
}

struct MeshDependence<'a> {
    operator: &'a Sipdg,
    /// The samples in each triangle.
    samples: usize,
    /// One for each term.
    fields: Vec<FieldSlopes>,
}

impl Sipdg {
    pub(super) fn linearisation<'a>(
        &'a self,
        medium: &Medium,
        quantities: &[Quantity],
    ) -> Result<Linearisation<'a>, DiscError> {
        let mesh = &self.mesh;
        let points = sample_points(&self.reference, medium);
        let sampled = medium.sample(
            self.omega,
            |field, quantity| field.sample_mesh(quantity, mesh, &points),
            |_| Vec::new(),
        )?;

        let triangles = self.elements.len();
        let mut chain = Chain::default();
        let mut parameters = Vec::new();
        let mut terms = Vec::new();
        let mut fields = Vec::new();
        for &quantity in quantities {
            let field = medium.parameter(quantity)?;
            let values = field.sample_mesh(quantity, mesh, &points)?;
            let powers = medium.powers(quantity);
            let at = |sample| {
                Slopes::new(
                    &sampled,
                    sample,
                    (quantity, values.at(sample)),
                    powers,
                    self.omega,
                )
            };
            let slopes: Vec<Slopes> = (0..triangles * points.len()).map(at).collect();
            let stiffened = (0..if powers[1] == 0.0 { 0 } else { triangles }).into_par_iter();
            let stiffening = stiffened
                .map(|triangle| self.stiffening(triangle, points.len(), &sampled, &slopes));
            fields.push(FieldSlopes {
                stiffening: stiffening.collect(),
                slopes,
            });

            let regions = field.as_regions();
            let parameter = chain.parameter(regions.map_or(triangles, <[_]>::len));
            let mut term = parameter;
            if let Some(regions) = regions {
                let members = |(index, (name, _)): (usize, &(String, f64))| {
                    let members = mesh.region(name).unwrap_or_default().iter();
                    members.map(move |&triangle| (triangle, index, 1.0))
                };
                term = chain.vector(triangles);
                chain.add(
                    term,
                    parameter,
                    regions
                        .iter()
                        .enumerate()
                        .flat_map(members)
                        .collect::<Vec<_>>(),
                );
            }
            parameters.push(parameter);
            terms.push(term);
        }

        let dependence = MeshDependence {
            operator: self,
            samples: points.len(),
            fields,
        };
        Ok(Linearisation {
            chain,
            parameters,
            terms,
            dependence: Box::new(dependence),
        })
    }

    fn stiffening(
        &self,
        triangle: usize,
        samples: usize,
        medium: &SampledMedium,
        slopes: &[Slopes],
    ) -> Stiffening {
        let reference = &self.reference;
        let element = &self.elements[triangle];
        let sample = |point: usize| triangle * samples + point.min(samples - 1);
        let inner = (0..reference.volume.points.len()).map(sample);
        let stiffest = inner.max_by(|&a, &b| medium.stiffness(a).total_cmp(&medium.stiffness(b)));
        let stiffest = stiffest.unwrap_or(sample(0));
        let largest = medium.stiffness(stiffest);

        let with_profile = |profile: Option<Matrix>| {
            let faces = [FaceTerm {
                weight: 1.0,
                penalty: 0.0,
            }; 3];
            Element {
                profile,
                faces,
                ..element.clone()
            }
            .local(reference)
        };
        let slope = |point| slopes[sample(point)].stiffness / largest;
        Stiffening {
            local: with_profile(element.profile.clone()),
            slope: with_profile(Some(
                Shape::new(&self.mesh, triangle, reference).profile(slope),
            )),
            largest,
            growth: slopes[stiffest].stiffness / largest,
        }
    }
}

impl Slopes {
    /// For the field `quantity`, which has this `value` at `sample`, and to whose `powers` m and `a` are proportional.
    fn new(
        medium: &SampledMedium,
        sample: usize,
        (quantity, value): (Quantity, f64),
        powers: [f64; 2],
        omega: f64,
    ) -> Self {
        let [of_mass, of_stiffness] =
            powers.map(|power| if power == 0.0 { 0.0 } else { power / value });
        let of_speed = if quantity == Quantity::Speed {
            1.0 / value
        } else {
            0.0
        };
        let inertia =
            omega * medium.mass(sample) * Complex64::new(omega, medium.damping.at(sample));
        let a = medium.stiffness(sample);
        Self {
            inertia: of_mass * inertia + medium.inertia_slope(sample, quantity, value),
            stiffness: a * of_stiffness,
            admittance: a / medium.speed.at(sample) * (of_stiffness - of_speed),
        }
    }
}

fn add(sum: &mut [Complex64], factor: f64, values: &[Complex64]) {
    for (sum, value) in sum.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

/// Values on a face as its other side sees them: the edge runs the other way, and jumps and normals change sign.
fn across(mut values: Vec<Complex64>) -> Vec<Complex64> {
    values
        .iter_mut()
        .step_by(2)
        .for_each(|value| *value = -*value);
    values
}

/// A triangle, and a value for each of its unknowns.
type Rows = (usize, Vec<Complex64>);

impl MeshDependence<'_> {
    /// The derivative of `Hu - b` with respect to `field` in `triangle`: in its own rows, and its neighbours'.
    fn residual_slope(&self, field: &FieldSlopes, triangle: usize, u: &[Complex64]) -> Vec<Rows> {
        let own = self.operator.unknowns_of(triangle, u);
        let mut rows = vec![(triangle, self.without_stiffness(field, triangle, &own))];
        if let Some(stiffening) = field.stiffening.get(triangle) {
            add(&mut rows[0].1, -1.0, &stiffening.slope.volume.apply(&own));
            for edge in 0..3 {
                self.add_face(&mut rows, &field.stiffening, Face { triangle, edge }, u);
            }
        }
        rows
    }

    /// The part of M, of C, of walls and of Neumann data.
    fn without_stiffness(
        &self,
        field: &FieldSlopes,
        triangle: usize,
        own: &[Complex64],
    ) -> Vec<Complex64> {
        let operator = self.operator;
        let reference = &operator.reference;
        let basis = operator.elements[triangle].basis.as_ref();
        let modal = basis.map_or(own.to_vec(), |basis| basis.apply(own));
        let slopes =
            |point: usize| field.slopes[triangle * self.samples + point.min(self.samples - 1)];
        let weighted = |rule: &Rule, weight: &dyn Fn(usize) -> Complex64| {
            let values = rule.basis.apply(&modal);
            moments(rule, &rule.basis, |point| weight(point) * values[point])
        };

        let shape = Shape::new(&operator.mesh, triangle, reference);
        let inertia = |point: usize| shape.area(point) * slopes(point).inertia;
        let mut sum = match self.samples > 1 || shape.is_curved() {
            true => weighted(&reference.volume, &inertia),
            false => modal.iter().map(|value| inertia(0) * value).collect(),
        };
        for face in (0..3).map(|edge| Face { triangle, edge }) {
            let rule = &reference.faces[face.edge];
            let on_face = |point: usize| slopes(reference.first_on_face(face.edge) + point);
            let term = match operator.condition(face) {
                Some(wall) if wall.has_admittance() => weighted(rule, &|point| {
                    let position = operator.mesh.position(triangle, rule.points[point]);
                    // The set-up has refused one that cannot be read.
                    let admittance =
                        wall.admittance(Place::Triangle(&operator.mesh, triangle, position));
                    Complex64::I
                        * admittance.unwrap_or_default()
                        * (operator.omega
                            * on_face(point).admittance
                            * shape.length(face.edge, point))
                }),
                Some(Boundary::NeumannData(data)) => match operator.data_on(data, face) {
                    Ok(data) => moments(rule, &rule.basis, |point| {
                        data[point] * on_face(point).stiffness * shape.length(face.edge, point)
                    }),
                    // The load has refused them.
                    Err(_) => continue,
                },
                _ => continue,
            };
            add(&mut sum, 1.0, &term);
        }
        basis.map_or(sum.clone(), |basis| basis.apply_transposed(&sum))
    }

    /// Adds the part of one face's energy `σ[u]² - 2{q·n}[u]`, whose weights and σ follow the largest `a` too.
    fn add_face(
        &self,
        rows: &mut Vec<Rows>,
        stiffening: &[Stiffening],
        face: Face,
        u: &[Complex64],
    ) {
        let operator = self.operator;
        let FaceTerm { weight, penalty } = operator.elements[face.triangle].faces[face.edge];
        let this = &stiffening[face.triangle];
        let other = operator.mesh.neighbour(face);
        if weight == 0.0 {
            return;
        }
        let [of_weight, of_penalty] = match operator.penalty {
            Penalty::Safe => [-weight * (1.0 - weight), penalty * weight],
            // The stiffer side sets σ, and equal ones share it.
            Penalty::Paper => {
                let order = other.map_or(1, |other| {
                    this.largest.total_cmp(&stiffening[other.triangle].largest) as i8
                });
                [0.0, penalty * 0.5 * f64::from(1 + order)]
            }
        }
        .map(|slope| slope * this.growth);

        let own = self.operator.unknowns_of(face.triangle, u);
        let value = &this.local.values[face.edge];
        let flux = this.slope.fluxes[face.edge]
            .scaled_rows(|_| weight)
            .plus(of_weight, &this.local.fluxes[face.edge]);
        let mut jump = value.apply(&own);
        let mut face_term = flux.apply(&own);
        if let Some(other) = other {
            let theirs = self.operator.unknowns_of(other.triangle, u);
            let local = &stiffening[other.triangle].local;
            add(
                &mut jump,
                1.0,
                &across(local.values[other.edge].apply(&theirs)),
            );
            add(
                &mut face_term,
                -of_weight,
                &across(local.fluxes[other.edge].apply(&theirs)),
            );
        } else if let Some(Boundary::DirichletData(data)) = operator.condition(face)
            && let Ok(data) = operator.data_on(data, face)
        {
            let reference = &operator.reference;
            add(
                &mut jump,
                -1.0,
                &moments(
                    &reference.faces[face.edge],
                    &reference.face_basis,
                    |point| data[point],
                ),
            );
        }
        add(&mut face_term, -of_penalty, &jump);

        add(&mut rows[0].1, 1.0, &value.apply_transposed(&face_term));
        add(&mut rows[0].1, 1.0, &flux.apply_transposed(&jump));
        if let Some(other) = other {
            let local = &stiffening[other.triangle].local;
            let mut theirs = local.values[other.edge].apply_transposed(&across(face_term));
            add(
                &mut theirs,
                -of_weight,
                &local.fluxes[other.edge].apply_transposed(&across(jump)),
            );
            rows.push((other.triangle, theirs));
        }
    }
}

impl Dependence for MeshDependence<'_> {
    fn load_change(&self, Terms(change): &Terms, u: &[Complex64], _: &[Source]) -> Vec<Complex64> {
        let mut load = vec![Complex64::ZERO; u.len()];
        for (field, change) in self.fields.iter().zip(change) {
            for (triangle, change) in change.iter().enumerate() {
                for (triangle, slopes) in self.residual_slope(field, triangle, u) {
                    for (mode, slope) in slopes.iter().enumerate() {
                        load[self.operator.unknown(triangle, mode)] -= change * slope;
                    }
                }
            }
        }
        load
    }

    fn add_gradient(
        &self,
        Terms(gradient): &mut Terms,
        u: &[Complex64],
        _: &[Source],
        v: &[Complex64],
        _: &[Source],
    ) {
        for (field, gradient) in self.fields.iter().zip(gradient) {
            gradient
                .par_iter_mut()
                .enumerate()
                .for_each(|(triangle, gradient)| {
                    for (triangle, slopes) in self.residual_slope(field, triangle, u) {
                        let products = slopes.iter().zip(self.operator.unknowns_of(triangle, v));
                        *gradient -= products.map(|(slope, v)| (slope * v).re).sum::<f64>();
                    }
                });
        }
    }
}
