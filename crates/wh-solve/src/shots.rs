//! Many shots on one set-up.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use wh_disc::{Complex64, Source};
use wh_filter::strategy::{State, Strategy, Workers};

use crate::report::{ProgressObserver, keep_going, locked};
use crate::setup::Setup;
use crate::solver::{Shared, SolvedUnknowns};
use crate::{Checkpoint, Error, Options, Problem, Progress, Report, Solution, Solver, Sweep};

/// Takes the results of [`Solver::solve_shots`]. Several threads may call it at once, each for its own shot.
pub trait ShotObserver: Sync {
    /// Takes a finished solve, converged or not. Breaking cancels the others.
    fn finished(&self, shot: usize, solution: Solution) -> ControlFlow<()>;

    /// Whether to leave a shot out, as when it was solved earlier.
    fn is_done(&self, _shot: usize) -> bool {
        false
    }

    /// An unfinished solve of this shot to go on from.
    fn checkpoint(&self, _shot: usize) -> Option<Checkpoint<'static>> {
        None
    }

    /// Hears of a solve's progress. Breaking ends it unconverged, and starts no more.
    fn progress(&self, _shot: usize, _progress: &Progress) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

impl<F: Fn(usize, Solution) -> ControlFlow<()> + Sync> ShotObserver for F {
    fn finished(&self, shot: usize, solution: Solution) -> ControlFlow<()> {
        self(shot, solution)
    }
}

/// One shot, on the worker that has taken it up.
pub(crate) struct Shot<'a> {
    pub number: usize,
    /// Its place among the shots that are taken up. Each earlier place has been taken.
    pub place: usize,
    pub sources: &'a [Source],
    shared: &'a Shared,
    strategy: &'a mut dyn Strategy,
    start: Option<State<'static>>,
    observer: ProgressObserver<'a>,
}

impl Shot<'_> {
    fn solve(&mut self) -> Result<SolvedUnknowns, Error> {
        let load = |setup: &Setup| setup.load_of(self.sources);
        self.shared
            .solve_unknowns(self.strategy, load, self.start.take(), self.observer)
    }

    /// Solves for its sources.
    pub fn unknowns_and_solution(&mut self) -> Result<(Vec<Complex64>, Solution), Error> {
        let solved = self.solve()?;
        Ok((
            solved.unknowns.clone(),
            self.shared.solution(solved, self.sources)?,
        ))
    }

    /// The unknowns for another `load`, which may be zero. The solve is added to `report`.
    pub fn solve_again(
        &mut self,
        load: Vec<Complex64>,
        report: &mut Report,
    ) -> Result<Vec<Complex64>, Error> {
        let size = load.len();
        match self.shared.solve_unknowns(
            self.strategy,
            |setup| setup.load(load).map(Some),
            None,
            self.observer,
        ) {
            Err(Error::NoSource) => Ok(vec![Complex64::ZERO; size]),
            Err(error) => Err(error),
            Ok(solved) => {
                report.merge(solved.report);
                Ok(solved.unknowns)
            }
        }
    }
}

impl Solver {
    /// Solves for each shot, which is a sum of sources, and hands each result on as it is finished.
    ///
    /// Small problems take one shot on each thread. The automatic method also does whatever pays for
    /// so many shots, such as factorising once. That choice depends on the whole list, not on the
    /// shots that are left, so a resumed survey repeats an unbroken one.
    ///
    /// # Errors
    /// The first shot that [`solve`](Self::solve) would refuse. Those that are finished have been handed on.
    pub fn solve_shots(
        &mut self,
        shots: &[Vec<Source>],
        observer: &impl ShotObserver,
    ) -> Result<(), Error> {
        let job = |shot: &mut Shot| shot.shared.solution(shot.solve()?, shot.sources);
        self.for_each_shot(shots, 1, observer, &job).map(drop)
    }

    /// Does a `job` of so many `solves` for each shot that is not done. Gives the reports in the shots' order.
    pub(crate) fn for_each_shot(
        &mut self,
        shots: &[Vec<Source>],
        solves: usize,
        observer: &impl ShotObserver,
        job: &(dyn Fn(&mut Shot) -> Result<Solution, Error> + Sync),
    ) -> Result<Vec<Report>, Error> {
        let ranks = self.shared.setup.operator().part().ranks();
        let pending: Vec<usize> = (0..shots.len())
            .filter(|&shot| ranks.any(!observer.is_done(shot)))
            .collect();
        let Some(&first) = pending.first() else {
            return Ok(Vec::new());
        };
        let stopped = AtomicBool::new(false);
        let heed = |flow: ControlFlow<()>| {
            if stopped.fetch_or(flow.is_break(), Ordering::Relaxed) {
                ControlFlow::Break(())
            } else {
                flow
            }
        };
        self.prepare_for(solves * shots.len(), &mut |progress| {
            heed(observer.progress(first, progress))
        })?;

        let shared = &self.shared;
        let next = AtomicUsize::new(0);
        let reports = Mutex::new(vec![None; pending.len()]);
        let work = |strategy: &mut dyn Strategy| -> Result<(), Error> {
            while !stopped.load(Ordering::Relaxed) {
                let place = next.fetch_add(1, Ordering::Relaxed);
                let Some(&number) = pending.get(place) else {
                    break;
                };
                let saved = observer.checkpoint(number).map(|checkpoint| checkpoint.0);
                let solved = job(&mut Shot {
                    number,
                    place,
                    sources: &shots[number],
                    shared,
                    strategy,
                    start: saved.or_else(|| locked(&shared.head_starts).get_mut(number)?.take()),
                    observer: &mut |progress| heed(observer.progress(number, progress)),
                });
                let solution = solved.inspect_err(|_| stopped.store(true, Ordering::Relaxed))?;
                locked(&reports)[place] = Some(solution.report.clone());
                let _ = heed(shared.agreed(heed(observer.finished(number, solution))));
            }
            Ok(())
        };
        let setup = &shared.setup;
        let count = setup.workers(pending.len());
        let workers = Workers::new(&setup.steppers, &shared.prepared, count)?;
        workers.run(&mut self.strategy, &work)?;
        Ok(locked(&reports).drain(..).flatten().collect())
    }
}

impl Problem {
    /// Solves every shot at every angular frequency, and keeps all results, by `[frequency][shot]`.
    ///
    /// For more fields than fit in memory, take each [`Solver`] from a [`Sweep`], and call
    /// [`Solver::solve_shots`].
    ///
    /// # Errors
    /// As [`Solver::new`] and [`Solver::solve`].
    pub fn survey(
        &self,
        omegas: &[f64],
        shots: &[Vec<Source>],
        options: &Options,
    ) -> Result<Vec<Vec<Solution>>, Error> {
        let mut sweep = Sweep::new(omegas, options, |_| (self.clone(), shots.to_vec()));
        let at = |index: usize| {
            let solutions = Mutex::new(vec![None; shots.len()]);
            let keep = |shot: usize, solution| {
                locked(&solutions)[shot] = Some(solution);
                ControlFlow::Continue(())
            };
            sweep
                .solver(index, &mut keep_going)?
                .solve_shots(shots, &keep)?;
            Ok(locked(&solutions).drain(..).flatten().collect())
        };
        (0..omegas.len()).map(at).collect()
    }
}
