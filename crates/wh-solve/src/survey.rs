//! Many shots on one set-up.

use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use wh_disc::Source;

use crate::engine::Engine;
use crate::{Checkpoint, Error, Options, Problem, Progress, Solution, Solver, Sweep};

/// Past this size one solve uses every thread well, and a second would only take memory.
const MOST_UNKNOWNS_SIDE_BY_SIDE: usize = 2_000_000;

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
    pub fn solve_shots(
        &mut self,
        shots: &[Vec<Source>],
        observer: &impl ShotObserver,
    ) -> Result<(), Error> {
        let pending: Vec<usize> = (0..shots.len())
            .filter(|&shot| self.shared.ranks().any(!observer.is_done(shot)))
            .collect();
        if pending.is_empty() {
            return Ok(());
        }
        let next = AtomicUsize::new(0);
        let stopped = AtomicBool::new(false);
        let heed = |flow: ControlFlow<()>| {
            if stopped.fetch_or(flow.is_break(), Ordering::Relaxed) {
                ControlFlow::Break(())
            } else {
                flow
            }
        };
        self.prepare_for(shots.len(), &mut |progress| {
            heed(observer.progress(pending[0], progress))
        });
        let threads = rayon::current_num_threads();
        let shared = &self.shared;
        let work = |engine: &mut dyn Engine| -> Result<(), Error> {
            while let Some(&shot) = pending
                .get(next.fetch_add(1, Ordering::Relaxed))
                .filter(|_| !stopped.load(Ordering::Relaxed))
            {
                let solved = shared.solve(
                    engine,
                    &shots[shot],
                    observer
                        .checkpoint(shot)
                        .or_else(|| shared.head_starts.lock().ok()?.get_mut(shot)?.take()),
                    &mut |progress| heed(observer.progress(shot, progress)),
                );
                let solution = solved.inspect_err(|_| stopped.store(true, Ordering::Relaxed))?;
                let _ = heed(shared.agreed(heed(observer.finished(shot, solution))));
            }
            Ok(())
        };

        let affordable = shared.options.memory_limit.map_or(usize::MAX, |limit| {
            (limit / (2 * self.summary.memory_bytes()).max(1)) as usize
        });
        let workers =
            if self.summary.unknowns() > MOST_UNKNOWNS_SIDE_BY_SIDE || shared.ranks().size() > 1 {
                1
            } else {
                threads.min(pending.len()).min(affordable)
            };
        let pool = || {
            rayon::ThreadPoolBuilder::new()
                .num_threads(threads / workers)
                .build()
                .ok()
        };
        let Some(pools) = (workers > 1)
            .then(|| (0..workers).map(|_| pool()).collect::<Option<Vec<_>>>())
            .flatten()
        else {
            return work(&mut *self.engine);
        };
        let mut twins = (1..workers)
            .map(|_| self.engine.twin())
            .collect::<Result<Vec<_>, _>>()?;
        std::thread::scope(|scope| {
            let engines = twins.iter_mut().chain([&mut self.engine]).zip(&pools);
            let running: Vec<_> = engines
                .map(|(engine, pool)| scope.spawn(|| pool.install(|| work(&mut **engine))))
                .collect();
            running.into_iter().try_for_each(|worker| {
                worker
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
        })
    }
}

impl Problem {
    /// Solves every shot at every angular frequency, and keeps all results, by `[frequency][shot]`.
    ///
    /// For more fields than fit in memory, take each [`Solver`] from a [`Sweep`], and call
    /// [`Solver::solve_shots`].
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
                solutions
                    .lock()
                    .unwrap_or_else(|poisoned| poisoned.into_inner())[shot] = Some(solution);
                ControlFlow::Continue(())
            };
            sweep
                .solver(index, &mut |_| ControlFlow::Continue(()))?
                .solve_shots(shots, &keep)?;
            Ok(solutions
                .into_inner()
                .unwrap_or_else(|poisoned| poisoned.into_inner())
                .into_iter()
                .flatten()
                .collect())
        };
        (0..omegas.len()).map(at).collect()
    }
}
