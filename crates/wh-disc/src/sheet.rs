//! A transducer as point sources: a transparent sheet with the load `f = 2iωp₀/(ρc)` on each unit of area.

use num_complex::Complex64;

use crate::samples::finite;
use crate::{DiscError, Quantity, Transducer};

/// The points of a face.
pub(crate) struct Sheet {
    pub positions: Vec<Vec<f64>>,
    /// The amplitude of each, but for the factor `1/(ρc)`, which is `√(am)` in either equation.
    pub strengths: Vec<Complex64>,
}

impl Sheet {
    /// For the source numbered `index`, in a domain of `dim` axes whose unknowns are about `spacing` apart.
    pub fn new(
        index: usize,
        (face, pressure): (&Transducer, Complex64),
        omega: f64,
        (dim, spacing): (usize, f64),
    ) -> Result<Self, DiscError> {
        if face.dim() != dim {
            return Err(misfit(index));
        }
        let pressure = finite(Quantity::Source(index), pressure, face.position())?;
        let rule = face.quadrature(spacing).map_err(|error| match error {
            DiscError::Transducer { reason, .. } => DiscError::Transducer {
                index: Some(index),
                reason,
            },
            error => error,
        })?;
        let strength = Complex64::new(0.0, 2.0 * omega) * pressure;
        let scaled = rule
            .into_iter()
            .map(|(point, area)| (point, strength * area));
        let (positions, strengths) = scaled.unzip();
        Ok(Self {
            positions,
            strengths,
        })
    }
}

/// Refuses the source numbered `index`, whose face has another dimension than the domain.
pub(crate) fn misfit(index: usize) -> DiscError {
    DiscError::Transducer {
        index: Some(index),
        reason: "a bowl, a disc or a rectangle needs a 3D grid, and an arc or a line a 2D grid or a mesh".to_owned(),
    }
}
