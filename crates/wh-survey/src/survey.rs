//! Takes a problem through its frequencies and shots.

use std::collections::HashMap;
use std::ops::{ControlFlow, Range};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use wh_solve::{
    Checkpoint, Jacobian, Progress, Report, ShotObserver, Solution, Stop, Summary, Sweep,
};

use crate::error::Error;
use crate::ledger::Ledger;
use crate::lock::locked;
use crate::observer::{Observer, Task, heard_on_first_rank};
use crate::output::OutputFolder;
use crate::problem::ProblemFile;
use crate::record::{Record, Values};
use crate::solve_id::SolveId;
use crate::stage::{Stage, Told};
use crate::teams::Teams;
use crate::{cluster, wording};

/// Unless the problem says otherwise, a solve is saved this often.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(60);

/// If that is longer, the interval is this many times what a save takes, so saving costs a twentieth.
const CHECKPOINT_PAUSE: u32 = 20;

/// Thirty years: as good as never, but still within the range of a clock.
const LONGEST_INTERVAL_SECONDS: f64 = 1e9;

/// One team's part of a survey. All its ranks make the same calls, and the first speaks for them.
pub struct Survey<'a> {
    stage: &'a Stage<'a>,
    file: &'a ProblemFile,
    teams: &'a Teams,
    folder: Option<&'a OutputFolder<'a>>,
    observer: &'a dyn Observer,
    /// The solves still to do, of all teams, in order.
    pending: Vec<SolveId>,
    ledger: Mutex<Ledger>,
}

impl<'a> Survey<'a> {
    pub fn new(
        stage: &'a Stage<'a>,
        teams: &'a Teams,
        folder: Option<&'a OutputFolder<'a>>,
        ledger: Ledger,
        observer: &'a dyn Observer,
    ) -> Self {
        let is_done = |id| folder.is_some_and(|folder| folder.is_done(id));
        Self {
            stage,
            file: stage.file,
            teams,
            folder,
            observer,
            pending: stage.solves().filter(|&id| !is_done(id)).collect(),
            ledger: Mutex::new(ledger),
        }
    }

    /// Solves for as long as the folder takes files and nobody cancels.
    pub fn run(&self) -> Result<(), Error> {
        // Teams do not wait for each other once they have started.
        if let Some(folder) = self.folder.filter(|_| !self.teams.are_one()) {
            folder.begin()?;
        }

        let mut sweep = self.file.sweep(self.teams.own(), self.stage.shots);
        for solves in self
            .own_solves()
            .chunk_by(|a, b| a.frequency == b.frequency)
        {
            if !self.teams.own().any(self.must_stop()) {
                self.solve_at(&mut sweep, solves[0])?;
            }
        }
        Ok(())
    }

    /// Whether a result could not be kept.
    pub fn has_failed(&self) -> bool {
        !locked(&self.ledger).failures.is_empty()
    }

    /// Brings every team's results to the first rank, and writes what is still due. Every rank must
    /// call it.
    pub fn finish(self) -> Ledger {
        let mut ledger = self
            .ledger
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner);
        ledger.collect(self.teams);
        if let Some(folder) = self.folder {
            folder.summarise(&mut ledger);
        }

        ledger.left = self.pending.len().saturating_sub(ledger.solved);
        ledger
    }

    fn own_solves(&self) -> &[SolveId] {
        self.teams.share_of(&self.pending)
    }

    /// Where to say what one rank of the team should say.
    fn team_observer(&self) -> &dyn Observer {
        heard_on_first_rank(self.teams.own(), self.observer)
    }

    /// Where to say what one rank of all should say.
    fn world_observer(&self) -> &dyn Observer {
        heard_on_first_rank(self.teams.world(), self.observer)
    }

    fn must_stop(&self) -> bool {
        self.observer.is_cancelled() || cluster::is_called_off() || self.has_failed()
    }

    fn flow(&self) -> ControlFlow<()> {
        if self.must_stop() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn task(&self, frequency: usize, shot: Option<usize>) -> Task {
        Task::new(
            frequency,
            shot,
            self.file.shot_count(),
            self.file.tolerance(),
        )
    }

    /// Takes the team's solves at the frequency of its `first` one there.
    fn solve_at(&self, sweep: &mut Sweep, first: SolveId) -> Result<(), Error> {
        let file = self.file;
        let index = first.frequency;
        let frequency = first.frequency_in(file);
        let shots = file.sources_of(frequency, self.stage.shots);
        let blame = |error| file.blame(frequency, &error);

        let set_up = self.task(index, None);
        let own = self.own_solves();
        let must_check = self.stage.checks_shots && own.first() == Some(&first);
        let unchecked = if must_check { &shots[..] } else { &[] };
        let built = || {
            let is_last = own.last().is_some_and(|last| last.frequency == index);
            if is_last && self.stage.differentiation.is_none() {
                file.release_medium();
            }
        };
        let solver = sweep.checked_solver(index, unchecked, &built, &mut |progress| {
            self.world_observer().progress(&set_up, progress);
            self.flow()
        });
        self.world_observer().ended(&set_up);
        let mut solver = solver.map_err(blame)?;

        if let Some(folder) = self.folder {
            // Bad input must not cost the old results.
            if folder.holds_another_problem() {
                solver.check(&shots[0]).map_err(blame)?;
            }
            folder.begin()?;
        }

        let warnings = file.doubts(frequency, solver.summary());
        let is_first_team = self.pending.iter().find(|id| id.frequency == index) == Some(&first);
        if is_first_team {
            let size = size(solver.summary(), self.teams.size());
            self.team_observer()
                .note(&format!("{} at {frequency}: {size}", file.name()));
            for warning in warnings.iter().filter(|_| self.stage.told == Told::All) {
                self.team_observer().warning(warning);
            }
        }

        let range = solver.checkpoint_range();
        let observer = AtFrequency {
            survey: self,
            unknowns: self.teams.own().gather(&[range.len()]).iter().sum(),
            range,
            frequency: index,
            warnings,
            saves: Mutex::default(),
        };
        let Some(differentiation) = self.stage.differentiation else {
            return solver.solve_shots(&shots, &observer).map_err(blame);
        };
        let quantities: Vec<_> = differentiation
            .parameters
            .iter()
            .map(|parameter| parameter.quantity)
            .collect();
        let receivers = &file.receivers().points;
        let jacobian = Jacobian::with_solver(
            solver,
            &file.problem(frequency),
            &shots,
            receivers,
            &quantities,
        );
        let born =
            jacobian.and_then(|jacobian| differentiation.take(jacobian, file, index, &observer));
        for (shot, values) in born
            .map_err(blame)?
            .iter()
            .flat_map(|born| born.chunks(receivers.len()))
            .enumerate()
        {
            if let Some(record) = locked(&self.ledger).records.get_mut(&observer.id(shot)) {
                record.set_samples(values.iter().copied().collect());
            }
        }
        Ok(())
    }

    /// Tells how a solve went, and gives its warnings.
    fn announce(&self, id: SolveId, solution: &Solution) -> Vec<String> {
        let file = self.file;
        let frequency = id.frequency_in(file);
        let report = solution.report();
        let warnings = report.warnings().iter();
        let mut warnings: Vec<String> = warnings
            .map(|warning| file.at_frequency(frequency, warning))
            .collect();

        let label = id.label(file);
        let work = work(report);
        if report.converged() {
            let which = if !self.teams.are_one() {
                format!("{label} ")
            } else if file.shot_count() > 1 {
                format!("shot {} ", id.shot)
            } else {
                String::new()
            };
            let seconds = wording::rounded(report.seconds(), 3);
            self.team_observer()
                .note(&format!("  {which}converged: {work}, in {seconds} s"));
            // A receiver that cannot be read is reported when the solve is kept.
            if let Ok(Some(noise)) = solution.noise_warning(&file.receivers().points) {
                warnings.push(format!("at {label}: {noise}"));
            }
        } else {
            warnings.push(format!(
                "not converged at {label}, with {work}: {}",
                report.stop()
            ));
        }

        for warning in warnings.iter().filter(|_| self.stage.told != Told::Nothing) {
            self.team_observer().warning(warning);
        }
        warnings
    }

    /// Samples a solve, writes it if there is a folder, and enters it in the ledger.
    fn keep(&self, id: SolveId, solution: Solution, warnings: Vec<String>) {
        let receivers = self.file.receivers().points.iter();
        let receivers: Values = match receivers.map(|point| solution.sample(point)).collect() {
            Ok(receivers) => receivers,
            Err(error) => return locked(&self.ledger).failures.push(error.to_string()),
        };
        // A mesh that follows a curve more closely may leave a probe outside.
        let probes = self.stage.probes_of(id.shot).iter();
        let probes = probes.map(|point| solution.sample(point).unwrap_or(f64::NAN.into()));

        let samples = [receivers, probes.collect()];
        let mut record = Record::new(self.file, id, solution.report(), samples, warnings);
        let failures = self
            .folder
            .map(|folder| folder.write_solve(id, &solution, &mut record));

        let mut ledger = locked(&self.ledger);
        ledger.failures.extend(failures.unwrap_or_default());
        if self.teams.own().rank() > 0 {
            return;
        }
        ledger.add(id, record);
        if let Some(fields) = &mut ledger.fields {
            fields.insert(id, solution.into_field());
        }
        if let Some(folder) = self.folder {
            folder.summarise_if_due(&mut ledger);
        }
    }
}

/// Follows the shots of one frequency. The solver numbers them by their place in the stage.
struct AtFrequency<'a> {
    survey: &'a Survey<'a>,
    frequency: usize,
    /// This rank's unknowns, and the number of the whole team's.
    range: Range<usize>,
    unknowns: usize,
    warnings: Vec<String>,
    /// By the number of each running shot.
    saves: Mutex<HashMap<usize, Saves>>,
}

/// When a running solve was last saved, and when it is next due.
#[derive(Clone, Copy)]
struct Saves {
    last_iteration: usize,
    next: Instant,
}

impl AtFrequency<'_> {
    fn id(&self, shot: usize) -> SolveId {
        SolveId {
            frequency: self.frequency,
            shot: self.survey.stage.shots[shot],
        }
    }

    fn save_if_due(&self, shot: usize, progress: &Progress, is_last_chance: bool) {
        let survey = self.survey;
        let Some(folder) = survey.folder else { return };
        let wanted = survey.file.output().checkpoint_seconds;
        let wanted =
            wanted.map(|seconds| Duration::from_secs_f64(seconds.min(LONGEST_INTERVAL_SECONDS)));

        let start = Instant::now();
        let saves = *locked(&self.saves).entry(shot).or_insert(Saves {
            last_iteration: 0,
            next: start + wanted.unwrap_or(CHECKPOINT_INTERVAL),
        });
        let is_due = survey
            .teams
            .own()
            .any(is_last_chance || start >= saves.next);
        let is_new = progress.iteration() > saves.last_iteration;
        let Some(checkpoint) = progress.checkpoint().filter(|_| is_due && is_new) else {
            return;
        };

        // A solve can go on without its checkpoint, so a failure is only a warning.
        let saved =
            folder.save_checkpoint(self.id(shot), checkpoint, self.range.start, self.unknowns);
        if let Err(error) = saved {
            survey
                .team_observer()
                .warning(&format!("no checkpoint was saved: {error}"));
        }

        let pause = wanted.unwrap_or(CHECKPOINT_INTERVAL.max(CHECKPOINT_PAUSE * start.elapsed()));
        let saves = Saves {
            last_iteration: progress.iteration(),
            next: Instant::now() + pause,
        };
        locked(&self.saves).insert(shot, saves);
    }
}

impl ShotObserver for AtFrequency<'_> {
    fn is_done(&self, shot: usize) -> bool {
        self.survey
            .own_solves()
            .binary_search(&self.id(shot))
            .is_err()
    }

    fn checkpoint(&self, shot: usize) -> Option<Checkpoint<'static>> {
        self.survey
            .folder?
            .checkpoint(self.id(shot), self.range.clone(), self.unknowns)
    }

    fn progress(&self, shot: usize, progress: &Progress) -> ControlFlow<()> {
        let task = self.survey.task(self.frequency, Some(self.id(shot).shot));
        self.survey.world_observer().progress(&task, progress);

        let flow = self.survey.flow();
        self.save_if_due(shot, progress, flow.is_break());
        flow
    }

    fn finished(&self, shot: usize, solution: Solution) -> ControlFlow<()> {
        let survey = self.survey;
        survey
            .world_observer()
            .ended(&survey.task(self.frequency, Some(self.id(shot).shot)));
        locked(&self.saves).remove(&shot);
        if solution.report().stop() == Stop::Cancelled {
            return ControlFlow::Break(());
        }

        let id = self.id(shot);
        let mut warnings = self.warnings.clone();
        warnings.extend(survey.announce(id, &solution));
        survey.keep(id, survey.file.convention().output(solution), warnings);
        survey.flow()
    }
}

fn size(summary: &Summary, ranks: usize) -> String {
    let each = if ranks > 1 {
        format!(" on each of {ranks} ranks")
    } else {
        String::new()
    };
    format!(
        "{}, {} points a wavelength, about {}{each}",
        wording::counted(summary.unknowns() as u64, "unknown"),
        wording::rounded(summary.points_per_wavelength(), 3),
        wording::bytes(summary.memory_bytes()),
    )
}

fn work(report: &Report) -> String {
    format!(
        "residual {:.1e} after {} and {}",
        report.residual(),
        wording::counted(report.iterations() as u64, "iteration"),
        wording::counted(report.time_steps(), "time step"),
    )
}
