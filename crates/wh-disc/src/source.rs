use num_complex::Complex64;

use crate::{Field, Transducer};

/// One term of the right-hand side f.
#[derive(Debug, Clone)]
pub struct Source(pub(crate) SourceKind);

#[derive(Debug, Clone)]
pub(crate) enum SourceKind {
    Point {
        position: Vec<f64>,
        amplitude: Complex64,
    },
    Distributed(Field<Complex64>),
    Transducer(Transducer, Complex64),
    /// Its direction, and its amplitude.
    PlaneWave(Vec<f64>, Complex64),
}

impl Source {
    /// `f = amplitude · δ(x - position)`, at full weight on a boundary too.
    ///
    /// With `a = 1` in free space, a unit source gives `-(i/4) H₀⁽¹⁾(kr)` in 2D and
    /// `-exp(ikr)/(4πr)` in 3D, whatever the cell size.
    pub fn point(position: &[f64], amplitude: impl Into<Complex64>) -> Self {
        Self(SourceKind::Point {
            position: position.to_vec(),
            amplitude: amplitude.into(),
        })
    }

    /// A distributed f.
    pub fn distributed(field: impl Into<Field<Complex64>>) -> Self {
        Self(SourceKind::Distributed(field.into()))
    }

    /// A transparent sheet with `f = 2iω · pressure/(ρc)` on each unit of its area, in 2D or 3D.
    ///
    /// `pressure` is ρc times the normal velocity. In a uniform medium the field on both sides is Rayleigh's integral,
    /// `-(ik · pressure/2π) ∫ exp(ikR)/R dS`, whatever the cell size. The face may touch a side, but not cross it.
    pub fn transducer(face: Transducer, pressure: impl Into<Complex64>) -> Self {
        Self(SourceKind::Transducer(face, pressure.into()))
    }

    /// The incident wave `amplitude · exp(ik direction·x)`, in the uniform medium along the open sides of a Cartesian
    /// grid or a mesh. Those are the PMLs and the outer sides of impedance 1. `direction` need not be a unit vector.
    ///
    /// The unknowns for its load are the field less this wave, and less its reflections in any wall that meets an open side.
    pub fn plane_wave(direction: &[f64], amplitude: impl Into<Complex64>) -> Self {
        Self(SourceKind::PlaneWave(direction.to_vec(), amplitude.into()))
    }

    /// Whether it is a plane wave.
    #[doc(hidden)]
    pub fn is_plane_wave(&self) -> bool {
        matches!(self.0, SourceKind::PlaneWave(..))
    }

    /// The face and the pressure of a transducer.
    #[doc(hidden)]
    pub fn as_transducer(&self) -> Option<(&Transducer, Complex64)> {
        match &self.0 {
            SourceKind::Transducer(face, pressure) => Some((face, *pressure)),
            _ => None,
        }
    }

    /// The position of a point source.
    pub fn position(&self) -> Option<&[f64]> {
        self.as_point().map(|(position, _)| position)
    }

    /// The position and the amplitude of a point source.
    pub(crate) fn as_point(&self) -> Option<(&[f64], Complex64)> {
        match &self.0 {
            SourceKind::Point {
                position,
                amplitude,
            } => Some((position, *amplitude)),
            _ => None,
        }
    }
}
