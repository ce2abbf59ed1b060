//! The resonances of a closed problem.

use wh_filter::strategy::{Status, deflating};

use crate::report::{ProgressObserver, keep_going};
use crate::setup::Setup;
use crate::{Error, Method, Options, Problem, Progress, Summary};

/// The modes nearest a frequency, in rising order.
#[derive(Debug, Clone)]
pub struct Spectrum {
    modes: Vec<Mode>,
    converged: bool,
    time_steps: u64,
    summary: Summary,
}

/// A solution of `K φ = λ² M φ`: a field that rings with no source.
#[derive(Debug, Clone)]
pub struct Mode {
    omega: f64,
    residual: f64,
    field: Vec<f64>,
}

impl Mode {
    /// The angular frequency λ.
    pub fn omega(&self) -> f64 {
        self.omega
    }

    /// `‖M⁻¹Kφ - λ²φ‖` in the norm of M, over the square of ω or of the highest λ found, if that is more.
    /// The relative error in λ is about its square, over the relative gap to the other modes.
    pub fn residual(&self) -> f64 {
        self.residual
    }

    /// The values, laid out as in [`Solution::field`](crate::Solution::field), with `∫ m φ² = 1`.
    pub fn field(&self) -> &[f64] {
        &self.field
    }
}

impl Spectrum {
    /// The modes. A repeated eigenfrequency comes as often as it is repeated, with orthogonal fields.
    pub fn modes(&self) -> &[Mode] {
        &self.modes
    }

    /// Whether every residual met the tolerance.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// The time steps of the search.
    pub fn time_steps(&self) -> u64 {
        self.time_steps
    }

    /// The problem's size and resolution at ω, and any warnings.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }
}

impl Problem {
    /// The `count` modes nearest the angular frequency `omega`, or all if there are fewer. The problem
    /// must conserve energy. Boundary data counts as zero.
    ///
    /// # Errors
    /// The problem loses energy, is elastic or is split over ranks, or as for [`Solver::new`](crate::Solver::new).
    pub fn modes(&self, omega: f64, count: usize, options: &Options) -> Result<Spectrum, Error> {
        self.modes_observed(omega, count, options, &mut keep_going)
    }

    /// As [`modes`](Self::modes), telling `observer` of the progress. It cancels by breaking.
    ///
    /// # Errors
    /// As there.
    pub fn modes_observed(
        &self,
        omega: f64,
        count: usize,
        options: &Options,
        observer: ProgressObserver,
    ) -> Result<Spectrum, Error> {
        if self.is_split() {
            return Err(Error::NotSplittable("the search for modes"));
        }
        if self.medium.is_elastic() {
            return Err(Error::ElasticModes);
        }
        if self.has_wall_impedance() {
            return Err(Error::NotClosed);
        }
        let setup = Setup::new(self, omega, &options.clone().method(Method::Auto))?;
        let discretisation = setup.discretisation.as_ref().ok_or(Error::NoPositions)?;
        if !discretisation.scales().conserves_energy {
            return Err(Error::NotClosed);
        }

        let tell = &mut |status: Status| observer(&Progress::of(status));
        let found = deflating::search(&setup.steppers, omega, count, options.tolerance, tell)?;
        let mode = |index: usize| Mode {
            omega: found.omegas()[index],
            residual: found.residuals()[index],
            field: discretisation.mode_field(&found.vectors()[index]),
        };
        Ok(Spectrum {
            modes: (0..found.omegas().len()).map(mode).collect(),
            converged: found.converged(),
            time_steps: found.time_steps(),
            summary: setup.summary,
        })
    }
}
