//! Any operator behind one pointer, so that the solvers above are compiled once and have no type parameter.

use std::sync::Arc;

use num_complex::{Complex, Complex32, Complex64};
use wh_mesh::Side;

use crate::derivative::Linearisation;
use crate::elastic::VectorForm;
use crate::scattering::Scatterer;
use crate::{
    DiscError, Discretisation, Helmholtz, Medium, Quantity, Real, Sampler, Scales, Source,
    Transducer, WaveOperator,
};

/// The vector `load_factor · load + product_factor · H u`, which is a product or a residual.
#[derive(Debug, Clone, Copy)]
pub struct Combination<'a> {
    /// A load, and its factor.
    pub load: Option<(&'a [Complex64], f64)>,
    /// The factor on `H u`.
    pub product_factor: f64,
}

impl Combination<'_> {
    /// `H u` itself.
    pub const PRODUCT: Self = Self {
        load: None,
        product_factor: 1.0,
    };

    pub(crate) fn write<T: Real, O: Real>(
        self,
        operator: &impl Helmholtz,
        out: &mut [Complex<O>],
        u: &[Complex<T>],
    ) {
        operator.apply_with(out, u, |i, product| {
            let term = product * self.product_factor;
            O::narrow_complex(
                self.load
                    .map_or(term, |(load, factor)| load[i] * factor + term),
            )
        });
    }
}

/// The algebra of a [`Discretisation`], as a trait object.
pub trait DynHelmholtz: WaveOperator + Send {
    /// The angular frequency ω.
    fn omega(&self) -> f64;

    /// The problem's physical scales.
    fn scales(&self) -> Scales;

    /// Writes `terms` to `out`.
    fn combine(&self, out: &mut [Complex64], u: &[Complex64], terms: Combination);

    /// The same, formed in `f64` and rounded.
    fn combine_to_single(&self, out: &mut [Complex32], u: &[Complex64], terms: Combination);

    /// The same, for a u that is stored in `f32`.
    fn combine_single(&self, out: &mut [Complex32], u: &[Complex32], terms: Combination);

    /// As [`Discretisation::for_each_entry`].
    fn for_each_entry(&self, visit: &mut dyn FnMut(usize, usize, Complex64));

    /// [`Discretisation::symmetrising_factor`] for each row.
    fn symmetrising_factors(&self) -> Vec<Complex64>;

    /// As [`Discretisation::longest_journey`].
    fn longest_journey(&self, _load: &[Complex64]) -> f64 {
        1.0
    }

    /// The length of u and b.
    fn size(&self) -> usize {
        self.mass().len()
    }

    /// About how many entries H has.
    fn entries(&self) -> f64 {
        self.scales().entries_in_a_row as f64 * self.size() as f64
    }

    /// The size of a typical entry of H. Every rank must call it.
    fn typical_entry(&self) -> f64 {
        let [mass] = self.part().ranks().max([self.mass()[self.size() / 2]]);
        self.omega().powi(2) * mass
    }
}

/// The ways in and out of the unknowns of a [`Discretisation`], as a trait object.
pub trait DynDiscretisation: DynHelmholtz {
    /// As [`Discretisation::load`].
    ///
    /// # Errors
    /// As there.
    fn load(&self, sources: &[Source]) -> Result<Vec<Complex64>, DiscError>;

    /// As [`Discretisation::field`].
    fn field(&self, unknowns: Vec<Complex64>) -> Vec<Complex64>;

    /// As [`Discretisation::sampler`].
    fn sampler(&self) -> Arc<dyn Sampler>;

    /// As [`Discretisation::feeding_layer`].
    fn feeding_layer(&self, unknowns: &[Complex64], residual: f64) -> Option<Side>;

    /// As [`Discretisation::vector_form`].
    fn vector_form(&self) -> Option<Arc<dyn VectorForm>>;

    /// As [`Discretisation::admittances`].
    fn admittances(&self, face: &Transducer) -> Vec<(Vec<f64>, f64)>;

    /// As [`Discretisation::scatterer`].
    ///
    /// # Errors
    /// As there.
    fn scatterer(&self) -> Result<&dyn Scatterer, DiscError>;

    /// As [`Discretisation::linearised`].
    ///
    /// # Errors
    /// As there.
    fn linearised<'a>(
        &'a self,
        medium: &'a Medium,
        quantities: &[Quantity],
    ) -> Result<Linearisation<'a>, DiscError>;

    /// The load of `sources` if the boundary data were zero.
    ///
    /// # Errors
    /// As [`load`](Self::load).
    fn load_without_data(&self, sources: &[Source]) -> Result<Vec<Complex64>, DiscError> {
        Ok(without(self.load(sources)?, self.load(&[])?))
    }

    /// The field of `unknowns`, likewise.
    fn field_without_data(&self, unknowns: Vec<Complex64>) -> Vec<Complex64> {
        let data = self.field(bytemuck::zeroed_vec(unknowns.len()));
        without(self.field(unknowns), data)
    }

    /// The same for a real mode.
    fn mode_field(&self, mode: &[f64]) -> Vec<f64> {
        let values = self.field_without_data(mode.iter().map(Complex64::from).collect());
        values.iter().map(|value| value.re).collect()
    }
}

/// `values - data`. Writing only where there are data leaves the other pages untouched.
fn without(mut values: Vec<Complex64>, data: Vec<Complex64>) -> Vec<Complex64> {
    for (value, data) in values
        .iter_mut()
        .zip(data)
        .filter(|pair| pair.1 != Complex64::ZERO)
    {
        *value -= data;
    }
    values
}

impl<D: Discretisation + Send> DynHelmholtz for D {
    fn omega(&self) -> f64 {
        Helmholtz::omega(self)
    }

    fn scales(&self) -> Scales {
        Discretisation::scales(self)
    }

    fn longest_journey(&self, load: &[Complex64]) -> f64 {
        Discretisation::longest_journey(self, load)
    }

    fn combine(&self, out: &mut [Complex64], u: &[Complex64], terms: Combination) {
        terms.write(self, out, u);
    }

    fn combine_to_single(&self, out: &mut [Complex32], u: &[Complex64], terms: Combination) {
        terms.write(self, out, u);
    }

    fn combine_single(&self, out: &mut [Complex32], u: &[Complex32], terms: Combination) {
        terms.write(self, out, u);
    }

    fn for_each_entry(&self, visit: &mut dyn FnMut(usize, usize, Complex64)) {
        Discretisation::for_each_entry(self, visit);
    }

    fn symmetrising_factors(&self) -> Vec<Complex64> {
        (0..self.mass().len())
            .map(|row| self.symmetrising_factor(row))
            .collect()
    }
}

impl<D: Discretisation + Send> DynDiscretisation for D {
    fn load(&self, sources: &[Source]) -> Result<Vec<Complex64>, DiscError> {
        Discretisation::load(self, sources)
    }

    fn field(&self, unknowns: Vec<Complex64>) -> Vec<Complex64> {
        Discretisation::field(self, unknowns)
    }

    fn sampler(&self) -> Arc<dyn Sampler> {
        Discretisation::sampler(self)
    }

    fn feeding_layer(&self, unknowns: &[Complex64], residual: f64) -> Option<Side> {
        Discretisation::feeding_layer(self, unknowns, residual)
    }

    fn vector_form(&self) -> Option<Arc<dyn VectorForm>> {
        Discretisation::vector_form(self)
    }

    fn admittances(&self, face: &Transducer) -> Vec<(Vec<f64>, f64)> {
        Discretisation::admittances(self, face)
    }

    fn scatterer(&self) -> Result<&dyn Scatterer, DiscError> {
        Discretisation::scatterer(self)
    }

    fn linearised<'a>(
        &'a self,
        medium: &'a Medium,
        quantities: &[Quantity],
    ) -> Result<Linearisation<'a>, DiscError> {
        Discretisation::linearised(self, medium, quantities)
    }
}
