use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use num_complex::Complex64;
use wh_disc::{Sampler, Source};

use crate::discretised::Discretised;
use crate::engine::Engine;
use crate::{Error, Options, Problem, Progress, Report, Summary};

/// A problem set up at one frequency, ready for any number of sources.
pub struct Solver {
    operator: Box<dyn Discretised>,
    engine: Box<dyn Engine>,
    summary: Summary,
    /// Set-up time that no report has counted yet.
    setup_seconds: f64,
}

impl Solver {
    /// Sets `problem` up at the angular frequency `omega`.
    pub fn new(problem: &Problem, omega: f64, options: &Options) -> Result<Self, Error> {
        let start = Instant::now();
        let (operator, summary) = problem.discretise(omega, options)?;
        let engine = operator.engine(options)?;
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
        let load = self.operator.load(sources)?;
        let (unknowns, mut report) = self.engine.solve(&load, observer);
        let (field, sampler) = self.operator.field(unknowns);
        report.seconds = std::mem::take(&mut self.setup_seconds) + start.elapsed().as_secs_f64();
        Ok(Solution {
            field,
            sampler,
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

/// A field and its report.
#[derive(Debug, Clone)]
pub struct Solution {
    field: Vec<Complex64>,
    sampler: Arc<dyn Sampler>,
    report: Report,
}

impl Solution {
    /// The value at each node of a grid, in C order, boundary nodes included. On a mesh the values go
    /// by `[triangle, node]`, at the [`LagrangeNodes`](wh_mesh::LagrangeNodes) of the degree.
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
