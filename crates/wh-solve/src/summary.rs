use std::fmt;

use wh_disc::{Discretisation, GridOperator};
use wh_mesh::Grid;

use crate::Error;

/// The phase error across the domain, in radians, past which a field is in doubt.
const PHASE_ERROR_LIMIT: f64 = 0.5;

/// The size and the resolution of a problem at one frequency.
#[derive(Debug, Clone, PartialEq)]
pub struct Summary {
    unknowns: usize,
    points_per_wavelength: f64,
    memory_bytes: u64,
    warnings: Vec<Warning>,
}

/// A reason to doubt a field, even a converged one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The cells are so coarse that waves drift out of phase.
    #[non_exhaustive]
    PhaseError {
        /// The drift across the domain at the coarsest resolution.
        radians: f64,
        /// The fewest nodes that any wavelength spans.
        points_per_wavelength: f64,
        /// A spacing that would cure it.
        spacing: f64,
        /// An order that would cure it at the present spacing, if there is one.
        order: Option<usize>,
    },
}

impl Summary {
    /// `other_orders` are those that a warning may suggest.
    pub(crate) fn on_grid(
        operator: &impl Discretisation,
        grid: &Grid,
        order: usize,
        other_orders: &[usize],
        memory_bytes: u64,
    ) -> Result<Self, Error> {
        let scales = operator.scales();
        let points_per_wavelength = scales.points_per_wavelength;
        if points_per_wavelength < 2.0 {
            return Err(Error::Unresolved {
                points_per_wavelength,
            });
        }
        let drift = |order, refinement: f64| {
            operator.omega()
                * scales.crossing_time
                * GridOperator::dispersion_error(order, refinement * points_per_wavelength)
        };
        let cures = |order, refinement| drift(order, refinement) <= PHASE_ERROR_LIMIT;
        let warning = (!cures(order, 1.0)).then(|| {
            let refinement = (1..400)
                .map(|k| 1.02f64.powi(k))
                .find(|&r| cures(order, r))
                .unwrap_or(f64::INFINITY);
            Warning::PhaseError {
                radians: drift(order, 1.0),
                points_per_wavelength,
                spacing: grid.spacing().iter().copied().fold(0.0, f64::max) / refinement,
                order: other_orders
                    .iter()
                    .copied()
                    .find(|&order| cures(order, 1.0)),
            }
        });
        Ok(Self {
            unknowns: grid.node_count(),
            points_per_wavelength,
            memory_bytes,
            warnings: warning.into_iter().collect(),
        })
    }

    /// The number of values in the field. A PML adds work, but is not counted.
    pub fn unknowns(&self) -> usize {
        self.unknowns
    }

    /// The fewest nodes that any wavelength spans.
    pub fn points_per_wavelength(&self) -> f64 {
        self.points_per_wavelength
    }

    /// An estimate of the solve's peak memory.
    pub fn memory_bytes(&self) -> u64 {
        self.memory_bytes
    }

    /// The reasons to doubt the field.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::PhaseError {
                radians,
                points_per_wavelength,
                spacing,
                order,
            } => {
                let decimals = (2.0 - spacing.log10().floor()).clamp(0.0, 30.0) as usize;
                write!(
                    f,
                    "at {points_per_wavelength:.1} points a wavelength the phase error across the domain is up to \
                     {radians:.1} radians; use a spacing of {spacing:.decimals$} or less"
                )?;
                order.map_or(Ok(()), |order| write!(f, ", or order {order}"))
            }
        }
    }
}
