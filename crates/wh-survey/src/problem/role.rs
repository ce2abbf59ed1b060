//! What a model's values stand for, which decides what they may be and how they are averaged.

use wh_io::Mean;

#[derive(Clone, Copy)]
pub enum Role {
    Speed,
    /// Zero in a fluid.
    ShearSpeed,
    Density,
    Damping,
    Quality,
    Attenuation,
    /// A source, or a named field.
    Any,
}

impl Role {
    /// What every value must be, in words and as a test.
    pub fn requirement(self) -> (&'static str, fn(f64) -> bool) {
        match self {
            Self::Speed => ("speeds, positive and finite", |x| x > 0.0 && x.is_finite()),
            Self::ShearSpeed => ("shear speeds, finite and not negative", |x| {
                x >= 0.0 && x.is_finite()
            }),
            Self::Density => ("densities, positive and finite", |x| {
                x > 0.0 && x.is_finite()
            }),
            Self::Damping => ("dampings, finite and not negative", |x| {
                x >= 0.0 && x.is_finite()
            }),
            Self::Attenuation => ("attenuations, finite and not negative", |x| {
                x >= 0.0 && x.is_finite()
            }),
            Self::Quality => ("quality factors, positive", |x| x > 0.0),
            Self::Any => ("finite", f64::is_finite),
        }
    }

    /// Travel time goes with 1/c, and loss with 1/Q. A shear speed may be zero, and so has no inverse.
    pub fn mean(self) -> Mean {
        match self {
            Self::Speed | Self::Quality => Mean::Harmonic,
            _ => Mean::Arithmetic,
        }
    }
}
