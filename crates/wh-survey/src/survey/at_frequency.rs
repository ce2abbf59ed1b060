//! Follows the shots of one frequency: their progress, their checkpoints and their results.

use std::collections::HashMap;
use std::ops::{ControlFlow, Range};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use wh_solve::{Checkpoint, Progress, ShotObserver, Solution, Stop};

use super::Survey;
use crate::lock::locked;
use crate::solve_id::SolveId;

/// Unless the problem says otherwise, a solve is saved this often.
const CHECKPOINT_INTERVAL: Duration = Duration::from_secs(60);

/// If that is longer, the interval is this many times what a save takes, so saving costs a twentieth.
const CHECKPOINT_PAUSE: u32 = 20;

/// Thirty years: as good as never, but still within the range of a clock.
const LONGEST_INTERVAL_SECONDS: f64 = 1e9;

/// The solver numbers the shots by their place in the stage.
pub struct AtFrequency<'a> {
    pub survey: &'a Survey<'a>,
    pub frequency: usize,
    /// This rank's unknowns, and the number of the whole team's.
    pub range: Range<usize>,
    pub unknowns: usize,
    pub warnings: Vec<String>,
    /// Those of the steered arrays, in the problem's convention.
    pub phases: Vec<f64>,
    /// By the number of each running shot.
    pub saves: Mutex<HashMap<usize, Saves>>,
}

/// When a running solve was last saved, and when it is next due.
#[derive(Clone, Copy)]
pub struct Saves {
    last_iteration: usize,
    next: Instant,
}

impl AtFrequency<'_> {
    pub fn id(&self, shot: usize) -> SolveId {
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
        // A focus is that of the pressure, whatever the outputs hold.
        let needs_pressure = survey.file.components() > 1 && survey.finds_focus(id);
        let pressure = needs_pressure.then(|| solution.pressure());
        let solution = survey.file.shown(solution);
        let mut warnings = self.warnings.clone();
        warnings.extend(survey.announce(id, &solution));
        survey.keep(id, solution, pressure, warnings, &self.phases);
        survey.flow()
    }
}
