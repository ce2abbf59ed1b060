//! The triangles and their layer, as one operator.

use std::sync::Arc;

use num_complex::{Complex, Complex64};
use wh_mesh::TriangleMesh;

use super::patches::Layer;
use crate::derivative::Linearisation;
use crate::lengths::assert_len;
use crate::scattering::{Nodal, PlaneWave, Scatterer, Surroundings};
use crate::{
    DiscError, Discretisation, Helmholtz, Medium, MeshBoundaries, Penalty, Quantity, Real, Sampler,
    Scales, Sipdg, Source, Transducer, WaveOperator,
};

/// A [`Sipdg`] with a PML, whose unknowns come last.
///
/// It has no wave equation. As a [`WaveOperator`] it gives only the sizes of its rows, and `K = ω²M - Re H`.
#[derive(Debug)]
pub struct LayeredSipdg {
    inner: Sipdg,
    layer: Layer,
    mass: Vec<f64>,
}

impl LayeredSipdg {
    /// As [`Sipdg::new`].
    ///
    /// # Errors
    /// As there, but a PML is refused only where the boundary is not convex.
    pub fn new(
        mesh: &TriangleMesh,
        degree: usize,
        penalty: Penalty,
        medium: &Medium,
        boundaries: &MeshBoundaries,
        omega: f64,
    ) -> Result<Self, DiscError> {
        let inner =
            Sipdg::with_conditions(mesh, degree, penalty, medium, boundaries.on(mesh)?, omega)?;
        let layer = Layer::new(&inner)?;

        let mut mass = inner.mass.clone();
        mass.resize(layer.size, 0.0);
        for patch in &layer.patches {
            let diagonal = patch.entries.iter().step_by(patch.unknowns.len() + 1);
            let rows = patch.unknowns.iter().zip(diagonal);
            for (&row, entry) in rows.filter(|(row, _)| **row >= inner.size()) {
                mass[row] += entry.norm() / (omega * omega);
            }
        }
        Ok(Self { inner, layer, mass })
    }

    fn layer_entries(&self, visit: &mut dyn FnMut(usize, usize, Complex64)) {
        for patch in &self.layer.patches {
            let mut entries = patch.entries.iter();
            for &row in &patch.unknowns {
                for (&column, &entry) in patch.unknowns.iter().zip(&mut entries) {
                    visit(row, column, entry);
                }
            }
        }
    }
}

impl WaveOperator for LayeredSipdg {
    fn mass(&self) -> &[f64] {
        &self.mass
    }

    fn apply_stiffness(&self, out: &mut [f64], w: &[f64]) {
        let u: Vec<Complex64> = w.iter().map(Complex64::from).collect();
        let omega = self.omega();
        self.apply_with(out, &u, |i, image| {
            omega * omega * self.mass[i] * w[i] - image.re
        });
    }
}

impl Helmholtz for LayeredSipdg {
    fn omega(&self) -> f64 {
        self.inner.omega
    }

    fn size(&self) -> usize {
        self.layer.size
    }

    fn apply_with<T: Real, O: Send>(
        &self,
        out: &mut [O],
        u: &[Complex<T>],
        finish: impl Fn(usize, Complex64) -> O + Sync,
    ) {
        assert_len("out", out.len(), self.size());
        assert_len("u", u.len(), self.size());

        let u: Vec<Complex64> = u.iter().map(|&value| T::widen_complex(value)).collect();
        let mut image = vec![Complex64::ZERO; u.len()];
        let inside = ..self.inner.size();
        self.inner.apply(&mut image[inside], &u[inside]);
        self.layer_entries(&mut |row, column, entry| image[row] += entry * u[column]);
        for (i, (out, value)) in out.iter_mut().zip(image).enumerate() {
            *out = finish(i, value);
        }
    }
}

impl Discretisation for LayeredSipdg {
    fn for_each_entry(&self, visit: &mut dyn FnMut(usize, usize, Complex64)) {
        self.inner.for_each_entry(visit);
        self.layer_entries(visit);
    }

    fn load(&self, sources: &[Source]) -> Result<Vec<Complex64>, DiscError> {
        let mut load = self.inner.load(sources)?;
        load.resize(self.size(), Complex64::ZERO);
        Ok(load)
    }

    fn field(&self, mut unknowns: Vec<Complex64>) -> Vec<Complex64> {
        assert_len("unknowns", unknowns.len(), self.size());
        unknowns.truncate(self.inner.size());
        self.inner.field(unknowns)
    }

    fn sampler(&self) -> Arc<dyn Sampler> {
        self.inner.sampler()
    }

    fn scales(&self) -> Scales {
        self.inner.scales
    }

    fn admittances(&self, face: &Transducer) -> Vec<(Vec<f64>, f64)> {
        self.inner.admittances(face)
    }

    fn scatterer(&self) -> Result<&dyn Scatterer, DiscError> {
        Ok(self)
    }

    fn linearised<'a>(
        &'a self,
        _: &'a Medium,
        quantities: &[Quantity],
    ) -> Result<Linearisation<'a>, DiscError> {
        Err(DiscError::NoDerivative {
            quantity: quantities.first().copied().unwrap_or(Quantity::Field),
            reason: "a PML on a mesh has none; use impedance sides or a grid",
        })
    }
}

impl Scatterer for LayeredSipdg {
    fn surroundings(&self) -> Result<&Surroundings, DiscError> {
        self.inner.surroundings()
    }

    fn nodal(&self) -> Arc<dyn Nodal> {
        self.inner.nodal()
    }

    fn surface_integrals(
        &self,
        unknowns: &[Complex64],
        listeners: &[Vec<PlaneWave>],
    ) -> Vec<Complex64> {
        self.inner
            .integrals_with(unknowns, |face| self.layer.trace(face, unknowns), listeners)
    }
}
