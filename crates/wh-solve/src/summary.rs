use wh_disc::Scales;
use wh_disc::internal::{DynDiscretisation, Scheme};

use crate::problem::Domain;
use crate::{Error, Problem, Warning};

/// Nyquist's limit: with fewer points a wavelength, no wave exists.
const FEWEST_POINTS: f64 = 2.0;

/// The size and the resolution of a problem at one frequency.
#[derive(Debug, Clone, PartialEq)]
pub struct Summary {
    unknowns: usize,
    points_per_wavelength: f64,
    memory_bytes: u64,
    warnings: Vec<Warning>,
}

impl Summary {
    pub(crate) fn new(
        problem: &Problem,
        operator: &dyn DynDiscretisation,
        scheme: Scheme,
        memory_bytes: u64,
    ) -> Result<Self, Error> {
        let scales = operator.scales();
        let points_per_wavelength = scales.points_per_wavelength;
        if points_per_wavelength < FEWEST_POINTS {
            return Err(Error::Unresolved {
                points_per_wavelength,
            });
        }

        let (unknowns, spacing) = match &problem.domain {
            Domain::Grid(grid) => {
                let components = operator.vector_form().map_or(1, |form| form.components());
                (components * grid.node_count(), grid.spacing())
            }
            Domain::Radial(grid) => (grid.radii().node_count(), grid.radii().spacing()),
            Domain::Mesh(_) => (problem.extent().unknowns() as usize, &[][..]),
        };
        let warning = scheme
            .phase_error(&scales, operator.omega())
            .map(|error| match scheme {
                Scheme::Mesh(_) => Warning::MeshPhaseError {
                    radians: error.radians,
                    points_per_wavelength,
                    refinements: error.refinement.log2().ceil() as usize,
                    degree: error.higher,
                },
                _ => Warning::PhaseError {
                    radians: error.radians,
                    points_per_wavelength,
                    spacing: spacing.iter().copied().fold(0.0, f64::max) / error.refinement,
                    order: error.higher,
                },
            });
        Ok(Self {
            warnings: Vec::from_iter(warning),
            ..Self::bare(unknowns, &scales, memory_bytes)
        })
    }

    pub(crate) fn with_warnings(mut self, warnings: Vec<Warning>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    pub(crate) fn bare(unknowns: usize, scales: &Scales, memory_bytes: u64) -> Self {
        Self {
            unknowns,
            points_per_wavelength: scales.points_per_wavelength,
            memory_bytes,
            warnings: Vec::new(),
        }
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
