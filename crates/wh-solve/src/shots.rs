//! Many shots on one set-up.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use wh_disc::Source;
use wh_filter::strategy::{Strategy, Workers};

use crate::report::{keep_going, locked};
use crate::{Checkpoint, Error, Options, Problem, Progress, Solution, Solver, Sweep};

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
        let ranks = self.shared.setup.operator().part().ranks();
        let pending: Vec<usize> = (0..shots.len())
            .filter(|&shot| ranks.any(!observer.is_done(shot)))
            .collect();
        let Some(&first) = pending.first() else {
            return Ok(());
        };
        let stopped = AtomicBool::new(false);
        let heed = |flow: ControlFlow<()>| {
            if stopped.fetch_or(flow.is_break(), Ordering::Relaxed) {
                ControlFlow::Break(())
            } else {
                flow
            }
        };
        self.prepare_for(shots.len(), &mut |progress| {
            heed(observer.progress(first, progress))
        })?;

        let shared = &self.shared;
        let next = AtomicUsize::new(0);
        let next_shot = || {
            pending
                .get(next.fetch_add(1, Ordering::Relaxed))
                .filter(|_| !stopped.load(Ordering::Relaxed))
        };
        let work = |strategy: &mut dyn Strategy| -> Result<(), Error> {
            while let Some(&shot) = next_shot() {
                let saved = observer.checkpoint(shot).map(|checkpoint| checkpoint.0);
                let start = saved.or_else(|| locked(&shared.head_starts).get_mut(shot)?.take());
                let tell = &mut |progress: &Progress| heed(observer.progress(shot, progress));
                let solved =
                    shared.solve(strategy, |setup| setup.load_of(&shots[shot]), start, tell);
                let solution = solved.inspect_err(|_| stopped.store(true, Ordering::Relaxed))?;
                let _ = heed(shared.agreed(heed(observer.finished(shot, solution))));
            }
            Ok(())
        };
        let setup = &shared.setup;
        let count = setup.workers(pending.len());
        let workers = Workers::new(&setup.steppers, &shared.prepared, count)?;
        workers.run(&mut self.strategy, &work)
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
