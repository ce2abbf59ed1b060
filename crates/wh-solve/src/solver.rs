use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use num_complex::Complex64;
use wh_disc::{Ranks, Sampler, Source};

use crate::discretised::Discretised;
use crate::engine::{Engine, Observer};
use crate::{Checkpoint, Error, Options, Problem, Progress, Report, Summary};

/// A problem set up at one frequency, ready for any number of sources.
pub struct Solver {
    pub(crate) shared: Shared,
    pub(crate) engine: Box<dyn Engine>,
    pub(crate) summary: Summary,
}

/// What all the solves of a [`Solver`] have in common.
pub(crate) struct Shared {
    operator: Box<dyn Discretised>,
    pub options: Options,
    /// Set-up work that no report has counted yet.
    setup_micros: AtomicU64,
    setup_steps: AtomicU64,
    /// By shot, what a [`Sweep`](crate::Sweep) has done already.
    pub head_starts: Mutex<Vec<Option<Checkpoint<'static>>>>,
}

impl Solver {
    /// Sets `problem` up at the angular frequency `omega`.
    pub fn new(problem: &Problem, omega: f64, options: &Options) -> Result<Self, Error> {
        let start = Instant::now();
        let solver = Self::around(problem.discretise(omega, options)?, options)?;
        solver.shared.charge(start.elapsed(), 0);
        Ok(solver)
    }

    pub(crate) fn around(
        (operator, summary): (Box<dyn Discretised>, Summary),
        options: &Options,
    ) -> Result<Self, Error> {
        let engine = operator.engine(options)?;
        let shared = Shared {
            operator,
            options: options.clone(),
            setup_micros: 0.into(),
            setup_steps: 0.into(),
            head_starts: Mutex::default(),
        };
        Ok(Self {
            shared,
            engine,
            summary,
        })
    }

    /// The problem's size and resolution, and any warnings.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The unknowns that this rank's [`Checkpoint`]s hold, among those of all ranks. Their order does
    /// not depend on the number of ranks.
    pub fn checkpoint_range(&self) -> Range<usize> {
        self.shared
            .operator
            .part()
            .place(self.shared.operator.size())
    }

    /// Refuses sources that a solve would refuse.
    pub fn check(&self, sources: &[Source]) -> Result<(), Error> {
        self.shared.operator.load(sources).map(drop)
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
        self.prepare_for(1, observer);
        self.shared
            .solve(&mut *self.engine, sources, None, observer)
    }

    /// As [`solve_observed`](Self::solve_observed), going on from a [`Progress::checkpoint`].
    pub fn resume(
        &mut self,
        sources: &[Source],
        checkpoint: Checkpoint,
        observer: &mut dyn FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Solution, Error> {
        self.prepare_for(1, observer);
        self.shared
            .solve(&mut *self.engine, sources, Some(checkpoint), observer)
    }

    /// Does whatever set-up pays over so many solves.
    pub(crate) fn prepare_for(&mut self, solves: usize, observer: Observer) {
        // A factor or a set of modes cannot be split.
        if self.shared.ranks().size() > 1 {
            return;
        }
        let start = Instant::now();
        let preparation = self.engine.prepare_for(solves, observer);
        if let Some(better) = preparation.replacement {
            self.engine = better;
        }
        self.shared.charge(start.elapsed(), preparation.time_steps);
    }
}

impl Shared {
    pub fn ranks(&self) -> &Ranks {
        self.operator.part().ranks()
    }

    /// Breaks on every rank if it breaks on one.
    pub fn agreed(&self, flow: ControlFlow<()>) -> ControlFlow<()> {
        if self.ranks().any(flow.is_break()) {
            ControlFlow::Break(())
        } else {
            flow
        }
    }

    /// Adds set-up work to the next report.
    pub fn charge(&self, time: Duration, time_steps: u64) {
        self.setup_micros
            .fetch_add(time.as_micros() as u64, Ordering::Relaxed);
        self.setup_steps.fetch_add(time_steps, Ordering::Relaxed);
    }

    pub fn solve(
        &self,
        engine: &mut dyn Engine,
        sources: &[Source],
        checkpoint: Option<Checkpoint>,
        observer: Observer,
    ) -> Result<Solution, Error> {
        let start = Instant::now();
        let load = self.operator.load(sources)?;
        let (unknowns, mut report) = engine.solve(&load, checkpoint, &mut |progress| {
            self.agreed(observer(progress))
        });
        self.operator
            .look_for_resonance(engine, &load, &unknowns, &mut report);
        let (field, sampler) = self.operator.field(unknowns);
        report.time_steps += self.setup_steps.swap(0, Ordering::Relaxed);
        report.seconds = 1e-6 * self.setup_micros.swap(0, Ordering::Relaxed) as f64
            + start.elapsed().as_secs_f64();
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
    ///
    /// If the problem is split over ranks, these are the rank's own planes along x.
    pub fn field(&self) -> &[Complex64] {
        &self.field
    }

    /// Where [`field`](Self::field) starts in the whole field. It is zero unless the problem is split.
    pub fn first_node(&self) -> usize {
        self.sampler.first_node()
    }

    /// The same values, without a copy.
    pub fn into_field(self) -> Vec<Complex64> {
        self.field
    }

    /// The complex conjugate, which is the field under the time dependence `exp(+iωt)` if the sources
    /// and the boundary data were conjugated too.
    pub fn conjugated(mut self) -> Self {
        self.field
            .iter_mut()
            .for_each(|value| *value = value.conj());
        self
    }

    /// The value anywhere in the domain. If the problem is split, every rank must ask for it.
    pub fn sample(&self, position: &[f64]) -> Result<Complex64, Error> {
        Ok(self.sampler.sample(&self.field, position)?)
    }

    /// What the solve did, and how far to trust it.
    pub fn report(&self) -> &Report {
        &self.report
    }
}
