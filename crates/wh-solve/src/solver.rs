use std::ops::{ControlFlow, Range};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use wh_disc::internal::{Lighting, SuppliedOperator};
use wh_disc::kernel::Sweepable;
use wh_disc::{Complex64, Scales, Source, WaveOperator};
use wh_filter::strategy::{
    self, BackwardError, Load, NoiseFloor, Prepared, Share, Solved, State, Status, Strategy,
};
use wh_time::internal::Steppers;

use crate::displacement::Displacement;
use crate::plan::{Circumstances, prepare};
use crate::report::{ProgressObserver, keep_going, locked};
use crate::setup::Setup;
use crate::{
    Algorithm, Checkpoint, Error, Options, Plan, Problem, Progress, Report, Solution, Stop,
    Summary, Warning,
};

/// A problem set up at one frequency, ready for any number of sources.
pub struct Solver {
    pub(crate) shared: Shared,
    pub(crate) strategy: Box<dyn Strategy>,
}

/// What all the solves of a [`Solver`] have in common.
pub(crate) struct Shared {
    pub setup: Setup,
    pub prepared: Prepared,
    plan: Plan,
    /// The solves that it was made for.
    planned_solves: usize,
    /// The time and the steps of set-up work that no report has counted yet.
    uncounted: Mutex<(Duration, u64)>,
    /// By shot, what a [`Sweep`](crate::Sweep) has done already.
    pub head_starts: Mutex<Vec<Option<State<'static>>>>,
}

/// A solve as the strategy leaves it.
pub(crate) struct SolvedUnknowns {
    pub unknowns: Vec<Complex64>,
    pub report: Report,
    backward_error: BackwardError,
}

impl Solver {
    /// Sets `problem` up at the angular frequency `omega`.
    ///
    /// # Errors
    /// The problem or the options are invalid, do not suit each other, or need too much memory.
    pub fn new(problem: &Problem, omega: f64, options: &Options) -> Result<Self, Error> {
        let start = Instant::now();
        Self::around(
            Setup::new(problem, omega, options)?,
            Share::default(),
            start,
        )
    }

    /// Sets your own `operator` up at `omega`, for [`solve_load`](Self::solve_load). It gets every method that
    /// a [`Problem`] does, on the plain leapfrog. Start `scales` from [`Scales::guess`].
    ///
    /// # Errors
    /// M, C or the scales are invalid, the operator has memory variables, or as for [`new`](Self::new).
    pub fn from_operator(
        operator: impl WaveOperator + Send + 'static,
        omega: f64,
        scales: Scales,
        options: &Options,
    ) -> Result<Self, Error> {
        let start = Instant::now();
        let supplied =
            SuppliedOperator::new(Arc::new(operator), omega, scales).map_err(Error::Operator)?;
        let steppers = Steppers::plain(Arc::new(supplied), options.step_options());
        Self::around(Setup::around(steppers, options)?, Share::default(), start)
    }

    /// As [`from_operator`](Self::from_operator), on the tuned leapfrog: SIMD, tiles, `f32` and mass scaling.
    ///
    /// # Errors
    /// As there.
    pub fn from_sweepable(
        operator: impl Sweepable + Send + 'static,
        omega: f64,
        scales: Scales,
        options: &Options,
    ) -> Result<Self, Error> {
        let start = Instant::now();
        let operator = Arc::new(operator);
        let supplied =
            SuppliedOperator::new(operator.clone(), omega, scales).map_err(Error::Operator)?;
        let steppers = Steppers::tuned(Arc::new(supplied), operator, options.step_options());
        Self::around(Setup::around(steppers, options)?, Share::default(), start)
    }

    /// Makes what any number of solves would need. The work began at `start`.
    pub(crate) fn around(setup: Setup, share: Share, start: Instant) -> Result<Self, Error> {
        let go_on = &mut |_: Status| ControlFlow::Continue(());
        let (plan, prepared, _) = prepare(&setup, Circumstances::default(), share.modes, go_on)?;
        Ok(Self {
            strategy: prepared.strategy(&setup.steppers)?,
            shared: Shared {
                setup,
                prepared,
                plan,
                planned_solves: 0,
                uncounted: Mutex::new((start.elapsed(), share.time_steps)),
                head_starts: Mutex::new(share.head_starts),
            },
        })
    }

    /// The problem's size and resolution, and any warnings.
    pub fn summary(&self) -> &Summary {
        &self.shared.setup.summary
    }

    /// The same, with any warning about the sources of `shots`. Every rank must call it.
    #[doc(hidden)]
    pub fn summary_for(&self, shots: &[Vec<Source>]) -> Summary {
        self.shared.setup.summary_for(shots)
    }

    /// The plan so far. It is made again when a solve starts and the number of shots is known.
    pub fn plan(&self) -> &Plan {
        &self.shared.plan
    }

    /// The unknowns that this rank's [`Checkpoint`]s hold, among those of all ranks. Their order does
    /// not depend on the number of ranks.
    pub fn checkpoint_range(&self) -> Range<usize> {
        let operator = self.shared.setup.operator();
        operator.part().place(operator.size())
    }

    /// Checks `sources` without solving for them.
    ///
    /// # Errors
    /// As [`solve`](Self::solve).
    pub fn check(&self, sources: &[Source]) -> Result<(), Error> {
        self.shared.setup.load_of(sources).map(drop)
    }

    /// Solves for the sum of `sources`. A solve that does not converge still gives its best field,
    /// so look at [`Report::converged`].
    ///
    /// # Errors
    /// A source is outside the domain or not finite, or nothing drives the field.
    pub fn solve(&mut self, sources: &[Source]) -> Result<Solution, Error> {
        self.solve_observed(sources, &mut keep_going)
    }

    /// As [`solve`](Self::solve), telling `observer` of the progress. It cancels by breaking.
    ///
    /// # Errors
    /// As there.
    pub fn solve_observed(
        &mut self,
        sources: &[Source],
        observer: ProgressObserver,
    ) -> Result<Solution, Error> {
        self.solve_one(sources, |setup| setup.load_of(sources), None, observer)
    }

    /// As [`solve_observed`](Self::solve_observed), going on from a [`Progress::checkpoint`].
    ///
    /// # Errors
    /// As there.
    pub fn resume(
        &mut self,
        sources: &[Source],
        checkpoint: Checkpoint,
        observer: ProgressObserver,
    ) -> Result<Solution, Error> {
        self.solve_one(
            sources,
            |setup| setup.load_of(sources),
            Some(checkpoint.0),
            observer,
        )
    }

    /// As [`solve_observed`](Self::solve_observed), for the right-hand side b itself. For a [`Problem`] it is laid
    /// out as [`Discretisation::load`](wh_disc::Discretisation::load) gives it, with any PML and boundary data.
    ///
    /// # Errors
    /// The load has not one entry for each unknown, is zero, or is not finite.
    pub fn solve_load(
        &mut self,
        load: &[Complex64],
        observer: ProgressObserver,
    ) -> Result<Solution, Error> {
        self.solve_one(
            &[],
            |setup| setup.load(load.to_vec()).map(Some),
            None,
            observer,
        )
    }

    fn solve_one(
        &mut self,
        sources: &[Source],
        load: impl FnOnce(&Setup) -> Result<Option<Load>, Error>,
        start: Option<State>,
        observer: ProgressObserver,
    ) -> Result<Solution, Error> {
        // Bad sources are refused before any factor is made.
        let load = load(&self.shared.setup)?;
        self.prepare_for(1, observer)?;
        let solved =
            self.shared
                .solve_unknowns(&mut *self.strategy, |_| Ok(load), start, observer)?;
        self.shared.solution(solved, sources)
    }

    /// Plans again for so many solves, and does whatever dearer set-up pays over them.
    pub(crate) fn prepare_for(
        &mut self,
        solves: usize,
        observer: ProgressObserver,
    ) -> Result<(), Error> {
        let start = Instant::now();
        let shared = &mut self.shared;
        let Some((stepper, modes)) = shared
            .prepared
            .waves()
            .filter(|_| solves != shared.planned_solves)
        else {
            return Ok(());
        };
        let given = Circumstances {
            solves,
            stepper: Some(stepper),
            has_head_start: !locked(&shared.head_starts).is_empty(),
            ..Circumstances::default()
        };
        let tell = &mut |status: Status| observer(&Progress::of(status));
        let (plan, prepared, time_steps) = prepare(&shared.setup, given, modes, tell)?;
        if plan.algorithm != shared.plan.algorithm {
            self.strategy = prepared.strategy(&shared.setup.steppers)?;
            shared.prepared = prepared;
            shared.plan = plan;
        }
        shared.planned_solves = solves;
        let mut uncounted = locked(&shared.uncounted);
        *uncounted = (uncounted.0 + start.elapsed(), uncounted.1 + time_steps);
        Ok(())
    }
}

impl Shared {
    /// Breaks on every rank if it breaks on one.
    pub fn agreed(&self, flow: ControlFlow<()>) -> ControlFlow<()> {
        if self.setup.operator().part().ranks().any(flow.is_break()) {
            ControlFlow::Break(())
        } else {
            flow
        }
    }

    /// Lays the unknowns for `sources` out as a field.
    pub fn solution(
        &self,
        mut solved: SolvedUnknowns,
        sources: &[Source],
    ) -> Result<Solution, Error> {
        let setup = &self.setup;
        let mut far_field = Vec::new();
        let mut displacement = None;
        let mut field = solved.unknowns;
        if let Some(discretisation) = &setup.discretisation {
            if let Some(side) = discretisation.feeding_layer(&field, solved.report.residual()) {
                solved.report.reject(Warning::BackwardWave { side });
            }
            if !setup.far_field.is_empty() {
                far_field = discretisation
                    .scatterer()?
                    .far_field(&field, &setup.far_field)?;
            }
            if let Some(form) = discretisation.vector_form() {
                let on_nodes = form.on_nodes(&field);
                displacement = Some(Displacement {
                    form,
                    unknowns: Arc::new(std::mem::replace(&mut field, on_nodes)),
                    sources: sources.to_vec(),
                    ranks: setup.operator().part().ranks().clone(),
                    is_conjugated: false,
                });
            } else {
                field = discretisation.field(field);
            }
        }

        let residual = solved.report.residual();
        let noise_floor =
            NoiseFloor::new(setup.operator(), &field, solved.backward_error, residual);
        let lighting = match &setup.discretisation {
            Some(discretisation) if sources.iter().any(Source::is_plane_wave) => Some(
                Lighting::add(discretisation.scatterer()?, sources, &mut field)?,
            ),
            _ => None,
        };
        Ok(Solution {
            field,
            far_field,
            sampler: setup.discretisation.as_ref().map(|one| one.sampler()),
            lighting,
            displacement,
            report: solved.report,
            noise_floor,
        })
    }

    pub fn solve_unknowns(
        &self,
        strategy: &mut dyn Strategy,
        load: impl FnOnce(&Setup) -> Result<Option<Load>, Error>,
        start: Option<State>,
        observer: ProgressObserver,
    ) -> Result<SolvedUnknowns, Error> {
        let began = Instant::now();
        let setup = &self.setup;
        let load = load(setup)?;
        let tell = &mut |status: Status| self.agreed(observer(&Progress::of(status)));
        let solved = match &load {
            Some(load) => strategy::solve(
                &setup.steppers,
                strategy,
                load,
                start,
                setup.options.goal(),
                tell,
            ),
            None => Solved::zero(setup.operator().size()),
        };
        let Solved {
            unknowns,
            outcome,
            backward_error,
            ..
        } = solved;

        let resonance = solved.resonance.map(|found| Warning::NearResonance {
            omega: found.omega,
            gap: found.gap,
        });
        let is_unsettled = outcome.stop == Stop::Converged && backward_error.is_too_large();
        let unsettled = is_unsettled.then_some(Warning::Unsettled {
            backward_error: backward_error.reached,
            wanted: backward_error.wanted,
            ran_out: outcome.history.len() > setup.options.goal().max_iterations,
        });
        let (setup_time, setup_steps) = std::mem::take(&mut *locked(&self.uncounted));
        let report = Report {
            algorithm: if solved.was_trapped {
                Algorithm::WavesMinres
            } else {
                self.plan.algorithm
            },
            stop: outcome.stop,
            history: outcome.history,
            time_steps: outcome.time_steps + setup_steps,
            seconds: (setup_time + began.elapsed()).as_secs_f64(),
            warnings: resonance.into_iter().chain(unsettled).collect(),
        };
        Ok(SolvedUnknowns {
            unknowns,
            report,
            backward_error,
        })
    }
}

impl std::fmt::Debug for Solver {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Solver")
            .field("summary", self.summary())
            .finish_non_exhaustive()
    }
}
