//! Attenuation: a loss that is given as the imaginary part α of the wavenumber.
//!
//! `k = ω/c + iα` has `k²c² = ω²(1 - q²) + 2iω²q`, with `q = αc/ω`. So m is multiplied by `1 - q²`, and the damping is
//! `η = 2ωq/(1 - q²)`. Until that last step a medium holds `2ωq = 2αc` in the place of η, since that times m is linear
//! in α and can be filtered once for all frequencies.

use std::f64::consts::{LN_10, TAU};

/// An amplitude falls by a factor of e in this many decibels.
const DECIBELS_IN_A_NEPER: f64 = 20.0 / LN_10;

const CENTIMETRES_IN_A_METRE: f64 = 100.0;
const HERTZ_IN_A_MEGAHERTZ: f64 = 1e6;

/// The unit of an attenuation. Those that name a length take the medium's lengths to be in metres.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum AttenuationUnit {
    /// Np/m, which is α itself.
    NepersPerMetre,
    /// dB/m.
    DecibelsPerMetre,
    /// dB/cm.
    DecibelsPerCentimetre,
    /// dB/cm/MHzʸ, with this power y. The speed does not change with the frequency.
    PowerLaw(f64),
    /// dB in each wavelength.
    DecibelsPerWavelength,
}

impl AttenuationUnit {
    /// Whether `2αc` is proportional to the speed.
    pub(crate) fn is_per_length(self) -> bool {
        self != Self::DecibelsPerWavelength
    }

    /// `2αc` for an attenuation of one unit, but for any factor of the speed.
    pub(crate) fn damping(self, omega: f64) -> f64 {
        let hertz = omega / TAU;
        let decibels = match self {
            Self::NepersPerMetre => DECIBELS_IN_A_NEPER,
            Self::DecibelsPerMetre => 1.0,
            Self::DecibelsPerCentimetre => CENTIMETRES_IN_A_METRE,
            Self::PowerLaw(power) => {
                CENTIMETRES_IN_A_METRE * (hertz / HERTZ_IN_A_MEGAHERTZ).powf(power)
            }
            Self::DecibelsPerWavelength => hertz,
        };
        2.0 * decibels / DECIBELS_IN_A_NEPER
    }
}

/// η, from `2αc`.
pub(crate) fn exact_damping(plain: f64, omega: f64) -> f64 {
    plain / (1.0 - (0.5 * plain / omega).powi(2))
}

/// q, from η.
pub(crate) fn loss_tangent(damping: f64, omega: f64) -> f64 {
    let ratio = damping / omega;
    ratio / (1.0 + (1.0 + ratio * ratio).sqrt())
}
