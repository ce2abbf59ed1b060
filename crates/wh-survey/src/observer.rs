//! How a run tells of its progress, and is cancelled.

use wh_solve::{Progress, Ranks};

/// Hears what a run has to say, and can stop it. By default it ignores everything.
///
/// Shots that run side by side call it from their own threads. Among ranks, each note and warning
/// comes on one rank, and tasks are told of on the first.
pub trait Observer: Sync {
    /// A line for a log, such as the size of a problem or the cost of a solve.
    fn note(&self, _text: &str) {}

    /// A reason to doubt the input or a result.
    fn warning(&self, _text: &str) {}

    /// The input has been read, and the work begins. It comes on every rank.
    fn started(&self) {}

    /// An iteration of `task` is done.
    fn progress(&self, _task: &Task, _progress: &Progress) {}

    /// `task` is over, whether or not it has converged.
    fn ended(&self, _task: &Task) {}

    /// Whether to stop. It is asked at each iteration once the work has [`started`](Self::started).
    /// Finished solves are kept, and an output folder gets a checkpoint of each running one.
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// A piece of work that iterates: the solve of a shot, a frequency's set-up, or a search for modes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Task {
    frequency: usize,
    shot: Option<usize>,
    shot_count: usize,
    tolerance: f64,
}

impl Task {
    pub(crate) fn new(
        frequency: usize,
        shot: Option<usize>,
        shot_count: usize,
        tolerance: f64,
    ) -> Self {
        Self {
            frequency,
            shot,
            shot_count,
            tolerance,
        }
    }

    /// The index of its frequency.
    pub fn frequency(&self) -> usize {
        self.frequency
    }

    /// The index of its shot, if it is the solve of one.
    pub fn shot(&self) -> Option<usize> {
        self.shot
    }

    /// The shots at each frequency. A problem with sources has one.
    pub fn shot_count(&self) -> usize {
        self.shot_count
    }

    /// The relative residual that it has to reach.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }
}

pub struct Silent;

impl Observer for Silent {}

/// `observer` on the first of `ranks` and nobody on the others, for what they would all say alike.
pub fn heard_on_first_rank<'a>(ranks: &Ranks, observer: &'a dyn Observer) -> &'a dyn Observer {
    if ranks.rank() == 0 { observer } else { &Silent }
}
