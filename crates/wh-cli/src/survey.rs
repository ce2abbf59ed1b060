//! Takes a problem file through its frequencies and shots, into an output folder.

use std::collections::HashMap;
use std::ops::{ControlFlow, Range};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use wh_solve::{Checkpoint, Progress, Report, ShotObserver, Solution, Stop, Summary, Sweep};

use crate::cluster::Teams;
use crate::failure::Failure;
use crate::output::{OutputFolder, SolveId};
use crate::problem::ProblemFile;
use crate::progress::Meter;
use crate::{interrupt, locked, terminal, wording};

/// Unless the problem says otherwise, a solve is saved this often, or for a twentieth of its time.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(60);
const CHECKPOINT_PAUSE: u32 = 20;

/// One team's part of a survey. All its ranks make the same calls, and the first speaks for them.
pub struct Survey<'a> {
    file: &'a ProblemFile<'a>,
    folder: &'a OutputFolder<'a>,
    teams: &'a Teams,
    /// The solves still to do, of all teams, in order.
    pending: Vec<SolveId>,
    quiet: bool,
}

impl<'a> Survey<'a> {
    pub fn new(
        file: &'a ProblemFile,
        folder: &'a OutputFolder<'a>,
        teams: &'a Teams,
        quiet: bool,
    ) -> Self {
        Self {
            file,
            folder,
            teams,
            pending: SolveId::all(file)
                .filter(|&id| !folder.is_done(id))
                .collect(),
            quiet,
        }
    }

    /// Solves for as long as the folder takes files and nobody interrupts.
    pub fn run(&self) -> Result<(), Failure> {
        if let Some(notice) = self.folder.notice().filter(|_| !self.quiet) {
            terminal::note(notice);
        }
        // Teams do not wait for each other once they have started.
        if !self.teams.are_one() {
            self.folder.begin()?;
        }
        terminal::mute(self.teams.own().rank() > 0);
        let frequencies = self.file.frequencies();
        let omegas: Vec<f64> = frequencies
            .iter()
            .map(|frequency| frequency.omega)
            .collect();
        let mut sweep = Sweep::new(&omegas, self.file.options(), |index| {
            (
                self.file
                    .problem(frequencies[index])
                    .split_over(self.teams.own()),
                self.file.sources(frequencies[index]),
            )
        });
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

    fn own_solves(&self) -> &[SolveId] {
        self.teams.share_of(&self.pending)
    }

    fn meter(&self, is_one_of_many: bool) -> Meter {
        Meter::new(
            self.quiet || self.teams.world().rank() > 0,
            self.file.tolerance(),
            is_one_of_many,
        )
    }

    fn must_stop(&self) -> bool {
        interrupt::is_requested() || self.folder.has_failed()
    }

    fn flow(&self) -> ControlFlow<()> {
        if self.must_stop() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    /// Takes the team's solves at the frequency of its `first` one there.
    fn solve_at(&self, sweep: &mut Sweep, first: SolveId) -> Result<(), Failure> {
        let index = first.frequency;
        let file = self.file;
        let frequency = self.file.frequencies()[index];
        let blame = |error| file.blame(frequency, &error);
        let shots = file.sources(frequency);
        let mut meter = None;
        let solver = sweep.solver(index, &mut |progress| {
            meter
                .get_or_insert_with(|| self.meter(true))
                .update(progress);
            self.flow()
        });
        drop(meter);
        let mut solver = solver.map_err(blame)?;
        if self.folder.holds_another_problem() {
            // Bad input must not cost the old results.
            solver.check(&shots[0]).map_err(blame)?;
        }
        self.folder.begin()?;
        let is_first_team = self.pending.iter().find(|id| id.frequency == index) == Some(&first);
        if !self.quiet && is_first_team {
            terminal::note(format_args!(
                "{} at {frequency}: {}",
                file.name(),
                size(solver.summary(), self.teams.size())
            ));
        }
        let warnings: Vec<String> = solver
            .summary()
            .warnings()
            .iter()
            .map(|warning| file.at_frequency(frequency, warning))
            .collect();
        warnings
            .iter()
            .filter(|_| is_first_team)
            .for_each(terminal::warn);
        let range = solver.checkpoint_range();
        let observer = AtFrequency {
            survey: self,
            unknowns: self.teams.own().gather(&[range.len()]).iter().sum(),
            range,
            frequency: index,
            warnings,
            meter: Mutex::default(),
            saves: Mutex::default(),
        };
        solver.solve_shots(&shots, &observer).map_err(blame)
    }
}

struct AtFrequency<'a> {
    survey: &'a Survey<'a>,
    frequency: usize,
    /// This rank's unknowns, and the number of the whole team's.
    range: Range<usize>,
    unknowns: usize,
    warnings: Vec<String>,
    /// It follows one of the running shots.
    meter: Mutex<Option<(usize, Meter)>>,
    /// For each running shot, the iteration of its last checkpoint and the time for its next.
    saves: Mutex<HashMap<usize, (usize, Instant)>>,
}

impl AtFrequency<'_> {
    fn id(&self, shot: usize) -> SolveId {
        SolveId {
            frequency: self.frequency,
            shot,
        }
    }

    fn save_if_due(&self, shot: usize, progress: &Progress, is_last_chance: bool) {
        let wanted = self
            .survey
            .file
            .output()
            .checkpoint_seconds
            .map(|seconds| Duration::from_secs_f64(seconds.min(1e9)));
        let start = Instant::now();
        let interval = wanted.unwrap_or(CHECKPOINT_INTERVAL);
        let (saved, due) = *locked(&self.saves)
            .entry(shot)
            .or_insert((0, start + interval));
        let is_due = self.survey.teams.own().any(is_last_chance || start >= due);
        if let Some(checkpoint) = progress
            .checkpoint()
            .filter(|_| progress.iteration() > saved && is_due)
        {
            self.survey.folder.save_checkpoint(
                self.id(shot),
                checkpoint,
                self.range.start,
                self.unknowns,
            );
            let pause = wanted.unwrap_or(interval.max(CHECKPOINT_PAUSE * start.elapsed()));
            locked(&self.saves).insert(shot, (progress.iteration(), Instant::now() + pause));
        }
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
            .folder
            .checkpoint(self.id(shot), self.range.clone(), self.unknowns)
    }

    fn progress(&self, shot: usize, progress: &Progress) -> ControlFlow<()> {
        let new_meter = || (shot, self.survey.meter(self.survey.file.shot_count() > 1));
        if let (followed, meter) = locked(&self.meter).get_or_insert_with(new_meter)
            && *followed == shot
        {
            meter.update(progress);
        }
        let flow = self.survey.flow();
        self.save_if_due(shot, progress, flow.is_break());
        flow
    }

    fn finished(&self, shot: usize, solution: Solution) -> ControlFlow<()> {
        let Survey {
            file,
            folder,
            teams,
            quiet,
            ..
        } = self.survey;
        let id = self.id(shot);
        let report = solution.report();
        *locked(&self.meter) = None;
        locked(&self.saves).remove(&shot);
        if report.stop() == Stop::Cancelled {
            return ControlFlow::Break(());
        }
        let mut doubts: Vec<String> = report
            .warnings()
            .iter()
            .map(|warning| file.at_frequency(id.frequency_in(file), warning))
            .collect();
        if !report.converged() {
            doubts.push(format!(
                "not converged at {}, with {}: {}",
                id.label(file),
                work(report),
                report.stop()
            ));
        } else if !quiet {
            let which = if !teams.are_one() {
                format!("{} ", id.label(file))
            } else if file.shot_count() > 1 {
                format!("shot {shot} ")
            } else {
                String::new()
            };
            terminal::note(format_args!(
                "  {which}converged: {}, in {} s",
                work(report),
                wording::rounded(report.seconds(), 3)
            ));
        }
        doubts.iter().for_each(terminal::warn);
        folder.record(
            id,
            &file.convention().output(solution),
            [self.warnings.clone(), doubts].concat(),
        );
        self.survey.flow()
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
