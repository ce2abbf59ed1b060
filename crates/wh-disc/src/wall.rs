//! Sides that absorb or yield, by their admittance `Y = ρc/Z` in `∂u/∂n = iωY u/c`.
//!
//! Such a side adds `iωY a/c` to H on each unit of its area. The real part of Y goes to C. A positive imaginary part
//! is a spring in K, and a negative one a mass in M.

use num_complex::Complex64;
use wh_mesh::{Grid, TriangleMesh};

use crate::{Boundary, DiscError, Field, Quantity};

/// A real part under this share of an impedance is round-off, as in `exp(iπ/2)`.
const ROUND_OFF: f64 = 1e-14;

/// A point of the boundary.
#[derive(Clone, Copy)]
pub(crate) enum Place<'a> {
    Node(&'a Grid, usize),
    /// In the triangle with this index.
    Triangle(&'a TriangleMesh, usize, [f64; 2]),
}

impl Place<'_> {
    fn read<T: Copy + Send + Sync>(
        self,
        field: &Field<T>,
        quantity: Quantity,
    ) -> Result<T, DiscError> {
        match self {
            Self::Node(grid, node) => {
                field.check_size(quantity, grid.node_count())?;
                Ok(field.at(node, grid.position(node)))
            }
            Self::Triangle(mesh, triangle, at) => field.on_triangle(quantity, mesh, triangle, at),
        }
    }

    fn refusal(self, quantity: Quantity, value: String, requirement: &'static str) -> DiscError {
        let position = match self {
            Self::Node(grid, node) => grid.position(node)[..grid.dim()].to_vec(),
            Self::Triangle(.., position) => position.to_vec(),
        };
        DiscError::Value {
            quantity,
            value,
            position,
            requirement,
        }
    }
}

impl Boundary {
    /// Whether the condition is given by an admittance.
    pub(crate) fn has_admittance(&self) -> bool {
        matches!(
            self,
            Self::Impedance(_) | Self::WallImpedance(_) | Self::Absorption(_)
        )
    }

    /// Y at `place`, which is zero for any other condition.
    pub(crate) fn admittance(&self, place: Place) -> Result<Complex64, DiscError> {
        match self {
            Self::Impedance(z) => Ok(z.into()),
            Self::WallImpedance(field) => {
                of_impedance(place.read(field, Quantity::WallImpedance)?, place)
            }
            Self::Absorption(field) => {
                of_absorption(place.read(field, Quantity::Absorption)?, place)
            }
            _ => Ok(Complex64::ZERO),
        }
    }
}

fn of_impedance(z: Complex64, place: Place) -> Result<Complex64, DiscError> {
    let refusal = |value, requirement| place.refusal(Quantity::WallImpedance, value, requirement);
    if z.re < 0.0 && -z.re >= ROUND_OFF * z.norm() {
        return Err(refusal(
            format!("{} in its real part", z.re),
            "at least zero there, or the wall would add energy",
        ));
    }
    if z.is_infinite() {
        return Ok(Complex64::ZERO);
    }
    let admittance = Complex64::new(z.re.max(0.0), z.im).finv();
    if admittance.is_finite() {
        Ok(admittance)
    } else {
        Err(refusal(
            z.norm().to_string(),
            "a number other than zero; a wall with no impedance is a Dirichlet side",
        ))
    }
}

fn of_absorption(absorption: f64, place: Place) -> Result<Complex64, DiscError> {
    if !(0.0..=1.0).contains(&absorption) {
        return Err(place.refusal(
            Quantity::Absorption,
            absorption.to_string(),
            "from 0 to 1, the share of a head-on wave's energy that is lost; under 0 the wall would add energy",
        ));
    }
    // This is (1 - R)/(1 + R), without the cancellation.
    let reflection = (1.0 - absorption).sqrt();
    Ok((absorption / (1.0 + reflection).powi(2)).into())
}
