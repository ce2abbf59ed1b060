//! Many frequencies, and the work that nearby ones can share.

use std::time::Instant;

use wh_disc::Source;
use wh_disc::internal::Stopwatch;
use wh_filter::strategy::{Member, Share, SharedWork, Status, Wishes, frequency_bytes};

use crate::plan::{Circumstances, memory_bytes, plan};
use crate::report::ProgressObserver;
use crate::setup::Setup;
use crate::{Error, Method, Options, Plan, Problem, Progress, Solver, Summary};

type Setting<'a> = Box<dyn Fn(usize) -> (Problem, Vec<Vec<Source>>) + Send + Sync + 'a>;

/// Sets up a [`Solver`] for each of many frequencies, and lets neighbours in the list share work.
///
/// Under the automatic method, a closed problem finds its modes once for all frequencies near them. An
/// open one can take several frequencies through the same wave solves; each is then finished, and
/// verified, by [`Solver::solve_shots`]. What is shared depends on the whole list, not on which
/// solvers are asked for.
pub struct Sweep<'a> {
    problems: Problems<'a>,
    /// It is planned when the first solver is asked for.
    shared: Option<SharedWork>,
}

struct Problems<'a> {
    omegas: Vec<f64>,
    options: Options,
    setting: Setting<'a>,
    /// The time spent in reading, filtering and sampling media, which no report counts.
    on_media: Stopwatch,
}

impl<'a> Sweep<'a> {
    /// A sweep over the angular frequencies `omegas`. `setting(index)` gives the problem and the shots
    /// at one of them.
    pub fn new(
        omegas: &[f64],
        options: &Options,
        setting: impl Fn(usize) -> (Problem, Vec<Vec<Source>>) + Send + Sync + 'a,
    ) -> Self {
        let problems = Problems {
            omegas: omegas.to_vec(),
            options: options.clone(),
            setting: Box::new(setting),
            on_media: Stopwatch::default(),
        };
        Self {
            problems,
            shared: None,
        }
    }

    /// The solver for `omegas[index]`. `observer` hears of any shared work, which it cancels by breaking.
    ///
    /// # Errors
    /// There is no such frequency, or as for [`Solver::new`].
    pub fn solver(&mut self, index: usize, observer: ProgressObserver) -> Result<Solver, Error> {
        self.checked_solver(index, &[], &|| (), observer)
    }

    /// As [`solver`](Self::solver), but it refuses any bad one of `shots` before all other work. It calls
    /// `built` as soon as it is done with the medium.
    ///
    /// # Errors
    /// As there, and [`Error::Shot`].
    #[doc(hidden)]
    pub fn checked_solver(
        &mut self,
        index: usize,
        shots: &[Vec<Source>],
        built: &dyn Fn(),
        observer: ProgressObserver,
    ) -> Result<Solver, Error> {
        let start = Instant::now();
        let before = self.problems.on_media.total();
        let setup = self.set_up(index)?;
        setup.check_shots(shots)?;
        let members = &|index| self.problems.member(index);
        let tell = &mut |status: Status| observer(&Progress::of(status));
        let share = self.shared.as_mut().map_or_else(Share::default, |shared| {
            shared.take(index, setup.operator(), members, setup.options.goal(), tell)
        });
        built();
        let on_media = self.problems.on_media.total() - before;
        Solver::around(setup, share, start + on_media)
    }

    /// How the shots at `omegas[index]` would be solved, with what they would share. It solves nothing.
    ///
    /// # Errors
    /// As [`solver`](Self::solver).
    pub fn plan(&mut self, index: usize) -> Result<Plan, Error> {
        let setup = self.set_up(index)?;
        Ok(self.plan_for(index, &setup)?.0)
    }

    /// Checks `shots` at `omegas[index]`. If a plan `is_wanted`, the same set-up gives it, with an
    /// estimate of its peak bytes on each rank.
    ///
    /// # Errors
    /// As [`plan`](Self::plan), and [`Error::Shot`].
    #[doc(hidden)]
    pub fn examine(
        &mut self,
        index: usize,
        shots: &[Vec<Source>],
        is_wanted: bool,
    ) -> Result<(Summary, Option<(Plan, u64)>), Error> {
        let setup = self.set_up(index)?;
        setup.check_shots(shots)?;
        let plan = is_wanted
            .then(|| self.plan_for(index, &setup))
            .transpose()?;
        Ok((setup.summary_for(shots), plan))
    }

    fn plan_for(&self, index: usize, setup: &Setup) -> Result<(Plan, u64), Error> {
        let members = &|index| self.problems.member(index);
        let foreseen = self
            .shared
            .as_ref()
            .map(|shared| shared.foresee(index, setup.operator(), members));
        let (modes, together) = foreseen.unwrap_or((None, 1));

        let (_, shots) = (self.problems.setting)(index);
        let solves = shots.len();
        let given = Circumstances {
            solves,
            has_only_points: shots
                .iter()
                .flatten()
                .all(|source| source.position().is_some()),
            modes,
            has_head_start: together > 1,
            ..Circumstances::default()
        };
        let (mut plan, route) = plan(setup, &given)?;
        let mut bytes = memory_bytes(setup, &given, &route);
        if together > 1 {
            plan.reason += &format!("; {together} frequencies share their first wave solves");
            bytes += together as f64 * frequency_bytes(setup.operator(), solves);
        }
        Ok((plan, bytes as u64))
    }

    /// Sets one frequency up, and plans what all will share if that is still to do.
    fn set_up(&mut self, index: usize) -> Result<Setup, Error> {
        let Problems {
            omegas,
            options,
            setting,
            ..
        } = &self.problems;
        let setup = self.problems.set_up(index)?;
        let may_share = omegas.len() > 1
            && setup.options.method == Method::Auto
            && !setup.operator().part().is_split();
        if may_share && self.shared.is_none() {
            let first = if index == 0 {
                &setup
            } else {
                &self.problems.set_up(0)?
            };
            let wishes = Wishes {
                shots: setting(0).1.len(),
                modes: options.deflation,
                at_once: options.frequencies_at_once,
            };
            self.shared = Some(SharedWork::new(&first.steppers, omegas, wishes));
        }
        Ok(setup)
    }
}

impl Problems<'_> {
    fn set_up(&self, index: usize) -> Result<Setup, Error> {
        let count = self.omegas.len();
        let omega = *self
            .omegas
            .get(index)
            .ok_or(Error::NoSuchFrequency { index, count })?;
        let (problem, _) = (self.setting)(index);
        let stopwatch = problem.medium.stopwatch();
        let before = stopwatch.total();
        let setup = Setup::new(&problem, omega, &self.options);
        self.on_media.add(stopwatch.total() - before);
        setup
    }

    fn member(&self, index: usize) -> Option<Member> {
        let setup = self.set_up(index).ok()?;
        let shots = (self.setting)(index).1;
        Some(Member {
            steppers: setup.steppers.clone(),
            load: Box::new(move |shot| setup.load_of(shots.get(shot)?).ok()?),
        })
    }
}

impl std::fmt::Debug for Sweep<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Sweep")
            .field("omegas", &self.problems.omegas)
            .finish_non_exhaustive()
    }
}
