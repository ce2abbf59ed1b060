//! Sources and boundary data into the load, and the unknowns back into a field.

use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;
use wh_mesh::{Face, LagrangeNodes};

use super::element::Element;
use super::operator::Sipdg;
use super::reference::{Rule, basis_at};
use super::sampler::locate_in_mesh;
use super::shape::Shape;
use crate::dense::Matrix;
use crate::derivative::Linearisation;
use crate::lengths::assert_len;
use crate::samples::finite;
use crate::scattering::Scatterer;
use crate::sheet::Sheet;
use crate::source::SourceKind;
use crate::{
    Boundary, DiscError, Discretisation, Field, Helmholtz, Medium, Quantity, Sampler, Scales,
    Source, Transducer,
};

/// The means of `value(point)` against each column of `basis`, under `rule`.
pub(super) fn moments(
    rule: &Rule,
    basis: &Matrix,
    value: impl Fn(usize) -> Complex64,
) -> Vec<Complex64> {
    let weighted: Vec<Complex64> = rule
        .weights
        .iter()
        .enumerate()
        .map(|(point, weight)| value(point) * weight)
        .collect();
    basis.apply_transposed(&weighted)
}

impl Sipdg {
    /// Adds a load that is given against a triangle's unknowns.
    fn add(&self, load: &mut [Complex64], triangle: usize, values: &[Complex64]) {
        values
            .iter()
            .enumerate()
            .for_each(|(j, value)| load[self.unknown(triangle, j)] += value);
    }

    /// Adds a load that is given against the modes.
    pub(super) fn add_modal(&self, load: &mut [Complex64], triangle: usize, values: &[Complex64]) {
        match &self.elements[triangle].basis {
            Some(basis) => self.add(load, triangle, &basis.apply_transposed(values)),
            None => self.add(load, triangle, values),
        }
    }

    /// From a triangle's unknowns to the Legendre modes of `q·n - σu` on `face`, times its length.
    pub(super) fn dirichlet_test(&self, face: Face) -> Matrix {
        let element = &self.elements[face.triangle];
        let local = element.local(&self.reference);
        let flux = local.fluxes[face.edge].clone();
        flux.plus(-element.faces[face.edge].penalty, &local.values[face.edge])
    }

    /// Adds `∫ g (q·n - σφ)` for each test function φ and its flux q. The data g are at the points of the rule.
    pub(super) fn add_dirichlet(&self, load: &mut [Complex64], face: Face, data: &[Complex64]) {
        let rule = &self.reference.faces[face.edge];
        let modes = moments(rule, &self.reference.face_basis, |point| data[point]);
        self.add(
            load,
            face.triangle,
            &self.dirichlet_test(face).apply_transposed(&modes),
        );
    }

    /// The points of a transducer, as close as the nodes of the triangle at its centre or the typical one.
    fn sheet(
        &self,
        index: usize,
        transducer: (&Transducer, Complex64),
    ) -> Result<Sheet, DiscError> {
        let areas = (0..self.elements.len()).map(|triangle| self.mesh.triangle_area(triangle));
        let typical = areas.sum::<f64>() / self.elements.len() as f64;
        let centre = locate_in_mesh(&self.mesh, transducer.0.position(), None).unwrap_or_default();
        let at_centre = centre
            .iter()
            .map(|location| self.mesh.triangle_area(location.triangle));
        let spacing = at_centre.fold(typical, f64::min).sqrt() / (self.reference.degree + 1) as f64;
        Sheet::new(index, transducer, self.omega, (2, spacing))
    }

    /// `a/c`, which is zero outside the mesh.
    fn admittance_at(&self, position: &[f64]) -> f64 {
        let locations = locate_in_mesh(&self.mesh, position, None).unwrap_or_default();
        let share = |triangle: usize| self.elements[triangle].admittance / locations.len() as f64;
        locations
            .iter()
            .map(|location| share(location.triangle))
            .sum()
    }

    fn add_source(
        &self,
        load: &mut [Complex64],
        index: usize,
        source: &Source,
    ) -> Result<(), DiscError> {
        let quantity = Quantity::Source(index);
        let rule = &self.reference.volume;
        match &source.0 {
            SourceKind::Point {
                position,
                amplitude,
            } => {
                let locations = locate_in_mesh(&self.mesh, position, Some(index))?;
                let share = finite(quantity, *amplitude, position)? / locations.len() as f64;
                for location in locations {
                    self.add_modal(
                        load,
                        location.triangle,
                        &basis_at(self.reference.degree, &[location.barycentric])
                            .apply_transposed(&[share]),
                    );
                }
            }
            SourceKind::Transducer(face, pressure) => {
                let sheet = self.sheet(index, (face, *pressure))?;
                for (position, strength) in sheet.positions.iter().zip(sheet.strengths) {
                    let amplitude = strength * self.admittance_at(position);
                    self.add_source(load, index, &Source::point(position, amplitude))?;
                }
            }
            // They are added together.
            SourceKind::Force { .. } | SourceKind::Moment { .. } => {
                return Err(crate::source::needs_elasticity(index));
            }
            SourceKind::PlaneWave(..) => {}
            SourceKind::Distributed(field) => {
                let count = rule.points.len();
                let place = |sample: usize| {
                    self.mesh
                        .position(sample / count, rule.points[sample % count])
                        .to_vec()
                };
                let values = field
                    .sample_mesh(quantity, &self.mesh, &rule.points)?
                    .require(quantity, ("finite", Complex64::is_finite), place)?;
                for triangle in 0..self.elements.len() {
                    let shape = Shape::new(&self.mesh, triangle, &self.reference);
                    self.add_modal(
                        load,
                        triangle,
                        &moments(rule, &rule.basis, |point| {
                            values.at(triangle * count + point) * shape.area(point)
                        }),
                    );
                }
            }
        }
        Ok(())
    }

    /// Boundary data at the points of a face's rule.
    pub(super) fn data_on(
        &self,
        data: &Field<Complex64>,
        face: Face,
    ) -> Result<Vec<Complex64>, DiscError> {
        let at = |&point: &[f64; 3]| {
            let position = self.mesh.position(face.triangle, point);
            finite(
                Quantity::BoundaryData,
                data.on_triangle(Quantity::BoundaryData, &self.mesh, face.triangle, position)?,
                &position,
            )
        };
        self.reference.faces[face.edge]
            .points
            .iter()
            .map(at)
            .collect()
    }
}

impl Discretisation for Sipdg {
    fn for_each_entry(&self, visit: &mut dyn FnMut(usize, usize, Complex64)) {
        self.entries(visit);
    }

    fn load(&self, sources: &[Source]) -> Result<Vec<Complex64>, DiscError> {
        let mut load = vec![Complex64::ZERO; self.size()];
        for (index, source) in sources.iter().enumerate() {
            self.add_source(&mut load, index, source)?;
        }

        if sources.iter().any(Source::is_plane_wave) {
            self.add_incident(&mut load, sources)?;
        }

        for face in self.mesh.boundary() {
            match &self.conditions[&face] {
                Boundary::DirichletData(data) => {
                    self.add_dirichlet(&mut load, face, &self.data_on(data, face)?);
                }
                Boundary::NeumannData(data) => {
                    let values = self.data_on(data, face)?;
                    let rule = &self.reference.faces[face.edge];
                    let shape = Shape::new(&self.mesh, face.triangle, &self.reference);
                    let term = moments(rule, &rule.basis, |point| {
                        -values[point]
                            * self.medium_on(face, point).stiffness
                            * shape.length(face.edge, point)
                    });
                    self.add_modal(&mut load, face.triangle, &term);
                }
                _ => {}
            }
        }
        Ok(load)
    }

    fn field(&self, unknowns: Vec<Complex64>) -> Vec<Complex64> {
        assert_len("unknowns", unknowns.len(), self.size());

        let nodes: Vec<[f64; 3]> = LagrangeNodes::new(self.reference.degree)
            .barycentric()
            .collect();
        let to_nodes = basis_at(self.reference.degree, &nodes);
        let values = |(triangle, element): (usize, &Element)| {
            let own = self.unknowns_of(triangle, &unknowns);
            to_nodes.apply(
                &element
                    .basis
                    .as_ref()
                    .map_or(own.clone(), |basis| basis.apply(&own)),
            )
        };
        self.elements
            .par_iter()
            .enumerate()
            .flat_map_iter(values)
            .collect()
    }

    fn admittances(&self, face: &Transducer) -> Vec<(Vec<f64>, f64)> {
        let sheet = self.sheet(0, (face, Complex64::ONE));
        let positions = sheet.into_iter().flat_map(|sheet| sheet.positions);
        let with_value = |position: Vec<f64>| {
            let admittance = self.admittance_at(&position);
            (position, admittance)
        };
        positions.map(with_value).collect()
    }

    fn sampler(&self) -> Arc<dyn Sampler> {
        Arc::new(self.mesh_sampler())
    }

    fn scatterer(&self) -> Result<&dyn Scatterer, DiscError> {
        Ok(self)
    }

    fn linearised<'a>(
        &'a self,
        medium: &'a Medium,
        quantities: &[Quantity],
    ) -> Result<Linearisation<'a>, DiscError> {
        self.linearisation(medium, quantities)
    }

    fn scales(&self) -> Scales {
        self.scales
    }
}
