use std::sync::Arc;

use num_complex::{Complex, Complex64};

use crate::derivative::Linearisation;
use crate::elastic::VectorForm;
use crate::scattering::{self, Scatterer};
use crate::{Damping, DiscError, Medium, Part, Quantity, Real, Scales, Source, Transducer};

/// The wave equation `M w'' + C w' + K w = -Re(b exp(-iωt))`.
///
/// Implement [`mass`](Self::mass) and [`apply_stiffness`](Self::apply_stiffness), and every stepper,
/// filter and solver of the workspace can use your discretisation. An unknown that is held at zero
/// has a positive mass, an empty row and column in K, and no load.
pub trait WaveOperator: Sync {
    /// The diagonal of M, which is positive. Its length is the number of unknowns.
    fn mass(&self) -> &[f64];

    /// Sets `out = K w`, where K is symmetric and positive semi-definite.
    ///
    /// # Panics
    /// It may, unless both slices have one entry for each unknown.
    fn apply_stiffness(&self, out: &mut [f64], w: &[f64]);

    /// Calls `visit(row, column, value)` for the entries of K. Repeated entries add up.
    ///
    /// Only an implicit stepper needs them. The default takes one product for each unknown.
    fn for_each_stiffness_entry(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
        let [mut unit, mut product] = [(); 2].map(|()| vec![0.0; self.mass().len()]);
        for column in 0..unit.len() {
            unit[column] = 1.0;
            self.apply_stiffness(&mut product, &unit);
            unit[column] = 0.0;
            for (row, &value) in product
                .iter()
                .enumerate()
                .filter(|(_, value)| **value != 0.0)
            {
                visit(row, column, value);
            }
        }
    }

    /// The matrix C.
    fn damping(&self) -> &Damping {
        Damping::NONE
    }

    /// The memory variables that add to `K w`, such as a PML's.
    fn memory(&self) -> Option<&dyn MemoryVariables> {
        None
    }

    /// This rank's part, if the problem is split over ranks. Vectors then hold that part and its halo.
    /// Of the steppers, only the tuned leapfrog heeds it.
    fn part(&self) -> &Part {
        Part::WHOLE
    }

    /// An upper bound on the eigenfrequencies λ, where `K φ = λ² M φ`.
    ///
    /// The default is a Lanczos estimate with a small margin.
    fn max_omega(&self) -> f64 {
        crate::spectrum::largest_eigenvalue(|out, w| self.apply_stiffness(out, w), self.mass())
            .sqrt()
    }
}

macro_rules! forward_wave_operator {
    ($($pointer:ty),*) => {$(
        impl<O: WaveOperator + Send + ?Sized> WaveOperator for $pointer {
            fn mass(&self) -> &[f64] {
                (**self).mass()
            }

            fn apply_stiffness(&self, out: &mut [f64], w: &[f64]) {
                (**self).apply_stiffness(out, w);
            }

            fn for_each_stiffness_entry(&self, visit: &mut dyn FnMut(usize, usize, f64)) {
                (**self).for_each_stiffness_entry(visit);
            }

            fn damping(&self) -> &Damping {
                (**self).damping()
            }

            fn memory(&self) -> Option<&dyn MemoryVariables> {
                (**self).memory()
            }

            fn part(&self) -> &Part {
                (**self).part()
            }

            fn max_omega(&self) -> f64 {
                (**self).max_omega()
            }
        }
    )*};
}

forward_wave_operator!(&O, Arc<O>);

/// Variables that follow linear equations driven by the wave, and push back on it. Each has the unit of w.
pub trait MemoryVariables {
    /// How many there are.
    fn variables(&self) -> usize;

    /// Adds their part of `K w` to `force`, and sets `rates` to their time derivatives.
    fn apply(&self, force: &mut [f64], rates: &mut [f64], w: &[f64], memory: &[f64]);

    /// The fastest rate at which one of them decays.
    fn max_rate(&self) -> f64;
}

/// The matrix `H = ω²M + iωC - K` of the discrete Helmholtz problem `H u = b`, at one frequency.
pub trait Helmholtz: Sync {
    /// The angular frequency ω.
    fn omega(&self) -> f64;

    /// The length of u and b.
    fn size(&self) -> usize;

    /// Sets `out[i] = finish(i, (H u)[i])`. The product is formed in `f64`, whatever `u` is stored in.
    ///
    /// # Panics
    /// Unless both slices have one entry for each unknown.
    fn apply_with<T: Real, O: Send>(
        &self,
        out: &mut [O],
        u: &[Complex<T>],
        finish: impl Fn(usize, Complex64) -> O + Sync,
    );

    /// Sets `out = H u`.
    fn apply(&self, out: &mut [Complex64], u: &[Complex64]) {
        self.apply_with(out, u, |_, value| value);
    }
}

/// A discretised boundary-value problem: its operators, and the ways in and out of its unknowns.
///
/// Only this crate implements it, so it may gain methods. Your own needs only [`WaveOperator`].
pub trait Discretisation: WaveOperator + Helmholtz {
    /// Calls `visit(row, column, value)` for the entries of H. Repeated entries add up.
    fn for_each_entry(&self, visit: &mut dyn FnMut(usize, usize, Complex64));

    /// The factor on a row that makes H complex symmetric. Only a PML's rows need one.
    fn symmetrising_factor(&self, _row: usize) -> Complex64 {
        Complex64::ONE
    }

    /// The right-hand side b for the sum of `sources` and the boundary data.
    ///
    /// # Errors
    /// A source lies outside the domain, or it or the data has the wrong size or is not finite.
    fn load(&self, sources: &[Source]) -> Result<Vec<Complex64>, DiscError>;

    /// Turns the unknowns into values at the output nodes, boundary nodes included.
    ///
    /// # Panics
    /// Unless there is one value for each unknown.
    fn field(&self, unknowns: Vec<Complex64>) -> Vec<Complex64>;

    /// Reads such fields between the output nodes. It can outlive the operator.
    fn sampler(&self) -> Arc<dyn Sampler>;

    /// The problem's physical scales.
    fn scales(&self) -> Scales;

    /// The longest way from where `load` acts to any other point, as a share of the way across the domain. It is 1
    /// if that is not known. Every rank must call it.
    #[doc(hidden)]
    fn longest_journey(&self, _load: &[Complex64]) -> f64 {
        1.0
    }

    /// Points over `face`, each with `1/(ρc)` there. It is empty if the face does not fit. Every rank must call it.
    #[doc(hidden)]
    fn admittances(&self, _face: &Transducer) -> Vec<(Vec<f64>, f64)> {
        Vec::new()
    }

    /// What plane waves and far fields need of it.
    ///
    /// # Errors
    /// It takes neither.
    #[doc(hidden)]
    fn scatterer(&self) -> Result<&dyn Scatterer, DiscError> {
        Err(scattering::misfit())
    }

    /// A side whose PML gives energy to the field of these `unknowns`, which have this relative `residual`. That field is
    /// then not the true one. Every rank must call it.
    #[doc(hidden)]
    fn feeding_layer(&self, _unknowns: &[Complex64], _residual: f64) -> Option<wh_mesh::Side> {
        None
    }

    /// The ways out of its unknowns, if they stand for a vector.
    #[doc(hidden)]
    fn vector_form(&self) -> Option<Arc<dyn VectorForm>> {
        None
    }

    /// Its derivative with respect to some fields of the `medium` that it was made from. Every rank must call it.
    ///
    /// # Errors
    /// [`DiscError::NoDerivative`], or a model cannot be read again.
    #[doc(hidden)]
    fn linearised<'a>(
        &'a self,
        _medium: &'a Medium,
        _quantities: &[Quantity],
    ) -> Result<Linearisation<'a>, DiscError> {
        Err(DiscError::NoDerivative {
            quantity: Quantity::Field,
            reason: "only Cartesian grids and meshes are differentiated; use one of those",
        })
    }
}

/// Reads a field anywhere in its domain.
pub trait Sampler: std::fmt::Debug + Send + Sync {
    /// The value at `position` of `field`, which has one entry for each output node.
    ///
    /// If the problem is split, `field` holds the rank's own nodes, and every rank must call this.
    ///
    /// # Errors
    /// The position lies outside the domain, or has the wrong number of coordinates.
    fn sample(&self, field: &[Complex64], position: &[f64]) -> Result<Complex64, DiscError>;

    /// The first output node that is this rank's own.
    fn first_node(&self) -> usize {
        0
    }
}

/// The entries of `K = ω²M - Re H`, for an operator with no memory variables.
pub(crate) fn stiffness_entries(
    operator: &impl Discretisation,
    visit: &mut dyn FnMut(usize, usize, f64),
) {
    operator.for_each_entry(&mut |row, column, value| visit(row, column, -value.re));
    for (i, mass) in operator.mass().iter().enumerate() {
        visit(i, i, operator.omega().powi(2) * mass);
    }
}
