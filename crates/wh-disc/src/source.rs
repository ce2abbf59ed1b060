use num_complex::Complex64;

use crate::Field;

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
            SourceKind::Distributed(_) => None,
        }
    }
}
