//! Shows a run on the terminal, and passes signals on to it.

use std::sync::Mutex;

use wh_survey::internal::locked;
use wh_survey::{Observer, Progress, Task};

use crate::progress::Meter;
use crate::{interrupt, terminal};

#[derive(Default)]
pub struct Console {
    /// Whether to show only warnings.
    quiet: bool,
    defers_signals: bool,
    /// It follows one of the running tasks.
    meter: Mutex<Option<(Task, Meter)>>,
}

impl Console {
    pub fn new(quiet: bool) -> Self {
        Self {
            quiet,
            ..Self::default()
        }
    }

    /// Once the work has started, a signal only asks it to stop, so that it can save a checkpoint.
    pub fn deferring_signals(self) -> Self {
        Self {
            defers_signals: true,
            ..self
        }
    }
}

impl Observer for Console {
    fn note(&self, text: &str) {
        if !self.quiet {
            terminal::note(text);
        }
    }

    fn warning(&self, text: &str) {
        terminal::warn(text);
    }

    fn started(&self) {
        if self.defers_signals {
            interrupt::defer();
        }
    }

    fn progress(&self, task: &Task, progress: &Progress) {
        if self.quiet {
            return;
        }
        let mut meter = locked(&self.meter);
        let (followed, meter) = meter.get_or_insert_with(|| (*task, Meter::new(task)));
        if followed == task {
            meter.update(progress);
        }
    }

    /// The bar goes whichever task has ended, since a line is about to be printed.
    fn ended(&self, _task: &Task) {
        *locked(&self.meter) = None;
    }

    fn is_cancelled(&self) -> bool {
        interrupt::is_requested()
    }
}
