use std::ops::ControlFlow;
use std::time::Instant;

use num_complex::Complex64;
use wh_disc::{Discretisation, GridOperator, GridSampler, Source};
use wh_krylov::{Euclidean, InnerProduct};

use crate::engine::{self, Engine, Load};
use crate::{Error, Options, Problem, Progress, Report, Summary};

/// A problem set up at one frequency, ready for any number of sources.
pub struct Solver {
    operator: GridOperator,
    engine: Box<dyn Engine<GridOperator>>,
    summary: Summary,
    /// Set-up time that no report has counted yet.
    setup_seconds: f64,
}

impl Solver {
    /// Sets `problem` up at the angular frequency `omega`.
    pub fn new(problem: &Problem, omega: f64, options: &Options) -> Result<Self, Error> {
        let start = Instant::now();
        let (operator, summary) = problem.discretise(omega, options)?;
        let engine = engine::choose(&operator, options)?;
        Ok(Self {
            operator,
            engine,
            summary,
            setup_seconds: start.elapsed().as_secs_f64(),
        })
    }

    /// The problem's size and resolution, and any warnings.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Solves for the sum of `sources`. A solve that does not converge still gives its best field,
    /// so look at [`Report::converged`].
    pub fn solve(&mut self, sources: &[Source]) -> Result<Solution, Error> {
        self.solve_observed(sources, &mut |_| ControlFlow::Continue(()))
    }

    /// As [`solve`](Self::solve), telling `observer` of the progress. It cancels by breaking.
    pub fn solve_observed(
        &mut self,
        sources: &[Source],
        observer: &mut dyn FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Solution, Error> {
        let start = Instant::now();
        let load = checked_load(&self.operator, sources)?;
        let (unknowns, mut report) = self.engine.solve(&self.operator, &load, observer);
        let field = self.operator.field(unknowns);
        report.seconds = std::mem::take(&mut self.setup_seconds) + start.elapsed().as_secs_f64();
        Ok(Solution {
            field,
            sampler: self.operator.sampler(),
            report,
        })
    }
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Solver")
            .field("summary", &self.summary)
            .finish_non_exhaustive()
    }
}

pub(crate) fn checked_load(
    operator: &impl Discretisation,
    sources: &[Source],
) -> Result<Load, Error> {
    let values = operator.load(sources)?;
    let norm = Euclidean.norm(&values);
    if (1e-140..1e140).contains(&norm) {
        Ok(Load { values, norm })
    } else if values.iter().all(|&value| value == Complex64::ZERO) {
        Err(Error::NoSource)
    } else {
        Err(Error::SourceRange)
    }
}

/// A field and its report.
#[derive(Debug, Clone)]
pub struct Solution {
    field: Vec<Complex64>,
    sampler: GridSampler,
    report: Report,
}

impl Solution {
    /// The value at each node of the grid, in C order, boundary nodes included.
    pub fn field(&self) -> &[Complex64] {
        &self.field
    }

    /// The same values, without a copy.
    pub fn into_field(self) -> Vec<Complex64> {
        self.field
    }

    /// The value anywhere in the domain.
    pub fn sample(&self, position: &[f64]) -> Result<Complex64, Error> {
        Ok(self.sampler.sample(&self.field, position)?)
    }

    /// What the solve did, and how far to trust it.
    pub fn report(&self) -> &Report {
        &self.report
    }
}
