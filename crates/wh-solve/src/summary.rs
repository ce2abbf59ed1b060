use std::fmt;

use wh_disc::{Discretisation, GridOperator, Sipdg};
use wh_mesh::{Grid, TriangleMesh};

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
    /// Nothing absorbs, and an eigenfrequency lies so near ω that its mode swamps the field.
    #[non_exhaustive]
    NearResonance {
        /// That angular frequency.
        omega: f64,
        /// Its relative distance from ω.
        gap: f64,
    },
    /// The triangles are so large that waves drift out of phase.
    #[non_exhaustive]
    MeshPhaseError {
        /// The drift across the domain at the coarsest resolution.
        radians: f64,
        /// The shortest wavelength in longest edges, times the degree.
        points_per_wavelength: f64,
        /// Further uniform refinements that would cure it.
        refinements: usize,
        /// A degree that would cure it on the present mesh, if there is one.
        degree: Option<usize>,
    },
}

/// What the phase error depends on.
struct Scheme<'a> {
    order: usize,
    other_orders: &'a [usize],
    spacing: f64,
    /// Of the order, and of the cells that a wavelength spans.
    dispersion_error: fn(usize, f64) -> f64,
    is_mesh: bool,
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
        let spacing = grid.spacing().iter().copied().fold(0.0, f64::max);
        let scheme = Scheme {
            order,
            other_orders,
            spacing,
            dispersion_error: GridOperator::dispersion_error,
            is_mesh: false,
        };
        Self::new(operator, &scheme, grid.node_count(), memory_bytes)
    }

    pub(crate) fn on_mesh(
        operator: &Sipdg,
        mesh: &TriangleMesh,
        degree: usize,
        memory_bytes: u64,
    ) -> Result<Self, Error> {
        let dispersion_error =
            |order, resolution| Sipdg::dispersion_error(order - 1, resolution * (order - 1) as f64);
        let scheme = Scheme {
            order: degree + 1,
            other_orders: &[3, 4, 5, 6, 7, 8, 9],
            spacing: 1.0,
            dispersion_error,
            is_mesh: true,
        };
        Self::new(
            operator,
            &scheme,
            mesh.triangles().len() * (degree + 1) * (degree + 2) / 2,
            memory_bytes,
        )
    }

    fn new(
        operator: &impl Discretisation,
        scheme: &Scheme,
        unknowns: usize,
        memory_bytes: u64,
    ) -> Result<Self, Error> {
        let scales = operator.scales();
        let points_per_wavelength = scales.points_per_wavelength;
        if points_per_wavelength < 2.0 {
            return Err(Error::Unresolved {
                points_per_wavelength,
            });
        }
        let cells = points_per_wavelength
            / if scheme.is_mesh {
                (scheme.order - 1) as f64
            } else {
                1.0
            };
        let drift = |order, refinement: f64| {
            operator.omega()
                * scales.crossing_time
                * (scheme.dispersion_error)(order, refinement * cells)
        };
        let cures = |order, refinement| drift(order, refinement) <= PHASE_ERROR_LIMIT;
        let warning = (!cures(scheme.order, 1.0)).then(|| {
            let refinement = (1..400)
                .map(|k| 1.02f64.powi(k))
                .find(|&r| cures(scheme.order, r))
                .unwrap_or(f64::INFINITY);
            let radians = drift(scheme.order, 1.0);
            let order = scheme
                .other_orders
                .iter()
                .copied()
                .find(|&order| cures(order, 1.0));
            if scheme.is_mesh {
                Warning::MeshPhaseError {
                    radians,
                    points_per_wavelength,
                    refinements: refinement.log2().ceil() as usize,
                    degree: order.map(|order| order - 1),
                }
            } else {
                Warning::PhaseError {
                    radians,
                    points_per_wavelength,
                    spacing: scheme.spacing / refinement,
                    order,
                }
            }
        });
        Ok(Self {
            unknowns,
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

    /// An estimate of the solve's peak memory, on each rank.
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
        let drift = |f: &mut fmt::Formatter<'_>, radians: &f64, points: &f64| {
            write!(
                f,
                "at {points:.1} points a wavelength the phase error across the domain is up to {radians:.1} radians; "
            )
        };
        match self {
            Self::PhaseError {
                radians,
                points_per_wavelength,
                spacing,
                order,
            } => {
                drift(f, radians, points_per_wavelength)?;
                let decimals = (2.0 - spacing.log10().floor()).clamp(0.0, 30.0) as usize;
                write!(f, "use a spacing of {spacing:.decimals$} or less")?;
                order.map_or(Ok(()), |order| write!(f, ", or order {order}"))
            }
            Self::MeshPhaseError {
                radians,
                points_per_wavelength,
                refinements,
                degree,
            } => {
                drift(f, radians, points_per_wavelength)?;
                write!(f, "refine the mesh {refinements} more time(s)")?;
                degree.map_or(Ok(()), |degree| write!(f, ", or use degree {degree}"))
            }
            Self::NearResonance {
                omega: eigenfrequency,
                gap,
            } => {
                let decimals = (8.0 - eigenfrequency.log10().floor()).clamp(0.0, 30.0) as usize;
                write!(
                    f,
                    "the frequency is at or near a resonance: the nearest eigenfrequency is omega = {eigenfrequency:.decimals$} \
                     ({:.decimals$} Hz), a relative gap of {gap:.1e}; move the frequency, or add damping or an absorbing side",
                    eigenfrequency / std::f64::consts::TAU
                )
            }
        }
    }
}
