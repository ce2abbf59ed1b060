//! Incident plane waves and far fields.
//!
//! The field is `u = v + w`. The *background* v is known: the incident wave, and its reflections in any wall that runs on
//! for ever. The solver finds w, which is outgoing. Its load is `-Hv`, which vanishes wherever the medium is that of the
//! `surroundings`, so a weak scatterer is as accurate as a strong one. `lighting` adds v to the result.
//!
//! By reciprocity, the far field of w along d is an integral over the open sides against the background ψ of a wave that
//! comes from there:
//!
//! ```text
//! F(d) = -G ∮ ψ ∂w/∂n - w ∂ψ/∂n,   G = i/2k, exp(iπ/4)/√(8πk), 1/4π in 1D, 2D, 3D
//! ```

mod lighting;
mod plane_wave;
mod surroundings;

use std::sync::Arc;

use num_complex::Complex64;

pub use self::lighting::{Lighting, Nodal, Reading};
pub use self::plane_wave::PlaneWave;
pub use self::surroundings::Surroundings;
pub(crate) use self::surroundings::{Coefficients, Flank, Unevenness};
use crate::DiscError;

/// A discretisation that takes plane waves and has a far field. Every rank must make the same calls.
pub trait Scatterer {
    /// What lies beyond its open sides.
    ///
    /// # Errors
    /// No side is open, or the medium is not uniform along them.
    fn surroundings(&self) -> Result<&Surroundings, DiscError>;

    /// The output nodes.
    fn nodal(&self) -> Arc<dyn Nodal>;

    /// `∮ ψ ∂w/∂n - w ∂ψ/∂n` over the open sides, for these `unknowns` w and each ψ among `listeners`.
    fn surface_integrals(
        &self,
        unknowns: &[Complex64],
        listeners: &[Vec<PlaneWave>],
    ) -> Vec<Complex64>;

    /// The far field of `unknowns` along each of `directions`.
    ///
    /// # Errors
    /// As for the surroundings, or a direction leads nowhere.
    fn far_field(
        &self,
        unknowns: &[Complex64],
        directions: &[Vec<f64>],
    ) -> Result<Vec<Complex64>, DiscError> {
        let surroundings = self.surroundings()?;
        let integrals = self.surface_integrals(unknowns, &surroundings.listeners(directions)?);
        let factor = -surroundings.far_factor();
        Ok(integrals.iter().map(|integral| factor * integral).collect())
    }
}

/// For a domain that is no [`Scatterer`].
pub(crate) fn misfit() -> DiscError {
    DiscError::Scattering {
        reason: "a plane wave or a far field needs a Cartesian grid or a triangle mesh; use one of those".into(),
    }
}
