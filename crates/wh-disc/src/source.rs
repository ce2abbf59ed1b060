use num_complex::Complex64;

use crate::elastic::refusal;
use crate::{DiscError, Field, Transducer};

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
    Force {
        position: Vec<f64>,
        force: Vec<Complex64>,
    },
    Moment {
        position: Vec<f64>,
        moment: Vec<Complex64>,
    },
}

impl Source {
    /// `f = amplitude · δ(x - position)`, at full weight on a boundary too.
    ///
    /// With `a = 1` in free space, a unit source gives `-(i/4) H₀⁽¹⁾(kr)` in 2D and
    /// `-exp(ikr)/(4πr)` in 3D, whatever the cell size. In an elastic medium it is a change of volume, which in a fluid
    /// gives the same pressure.
    pub fn point(position: &[f64], amplitude: impl Into<Complex64>) -> Self {
        Self(SourceKind::Point {
            position: position.to_vec(),
            amplitude: amplitude.into(),
        })
    }

    /// `F = force · δ(x - position)` in an elastic medium.
    pub fn force(position: &[f64], force: &[Complex64]) -> Self {
        Self(SourceKind::Force {
            position: position.to_vec(),
            force: force.to_vec(),
        })
    }

    /// `F = -moment · ∇δ(x - position)` in an elastic medium, for a symmetric matrix that is given row by row. The identity is
    /// an explosion.
    pub fn moment(position: &[f64], moment: &[Complex64]) -> Self {
        Self(SourceKind::Moment {
            position: position.to_vec(),
            moment: moment.to_vec(),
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

    /// The position of a point source, a force or a moment.
    pub fn position(&self) -> Option<&[f64]> {
        match &self.0 {
            SourceKind::Point { position, .. }
            | SourceKind::Force { position, .. }
            | SourceKind::Moment { position, .. } => Some(position),
            _ => None,
        }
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

/// Refuses the source numbered `index`, which is a force or a moment, in a scalar equation.
pub(crate) fn needs_elasticity(index: usize) -> DiscError {
    refusal(format!(
        "source {} is a force or a moment, which needs an elastic medium; use a point source",
        index + 1
    ))
}
