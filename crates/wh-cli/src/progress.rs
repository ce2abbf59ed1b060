//! A solve's progress: a bar on a terminal, and plain lines elsewhere.

use std::io::{IsTerminal, stderr};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use wh_survey::internal::wording;
use wh_survey::{Progress, Task};

use crate::terminal;

/// Finer than any terminal can show.
const BAR_STEPS: u64 = 1000;

/// Plain lines come after a tenth of the time so far, within these bounds, so that logs stay short.
const SHORTEST_PAUSE: Duration = Duration::from_secs(1);
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// One of many tasks prints no line until it has run this long.
const SHORT_TASK: Duration = Duration::from_secs(5);

/// A bar is redrawn this often, so that its clock runs between iterations.
const TICK: Duration = Duration::from_millis(250);

pub enum Meter {
    Bar { bar: ProgressBar, tolerance: f64 },
    Lines { start: Instant, due: Duration },
}

impl Meter {
    pub fn new(task: &Task) -> Self {
        let tolerance = task.tolerance();
        let is_one_of_many = task.shot().is_none() || task.shot_count() > 1;

        // A bar hides itself on a terminal that cannot redraw a line.
        let Some(bar) = stderr()
            .is_terminal()
            .then(|| ProgressBar::new(BAR_STEPS))
            .filter(|bar| !bar.is_hidden())
        else {
            return Self::Lines {
                start: Instant::now(),
                due: if is_one_of_many {
                    SHORT_TASK
                } else {
                    Duration::ZERO
                },
            };
        };

        let style = ProgressStyle::with_template("[{bar:20}] {elapsed:>3} {wide_msg}");
        bar.set_style(style.expect("the template is valid").progress_chars("=> "));
        bar.enable_steady_tick(TICK);
        Self::Bar { bar, tolerance }
    }

    pub fn update(&mut self, progress: &Progress) {
        let line = || {
            let steps = wording::counted(progress.time_steps(), "time step");
            format!(
                "iteration {}: residual {:.1e}, {steps}",
                progress.iteration(),
                progress.residual()
            )
        };
        match self {
            Self::Bar { bar, tolerance } => {
                // The residual falls about geometrically, so digits gained measure the work done.
                let done = (progress.residual().ln() / tolerance.ln()).clamp(0.0, 1.0);
                bar.set_position((done * BAR_STEPS as f64) as u64);
                bar.set_message(line());
            }
            Self::Lines { start, due } => {
                let now = start.elapsed();
                if now >= *due {
                    terminal::note(format_args!("  {}", line()));
                    *due = now + (now / 10).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
                }
            }
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        if let Self::Bar { bar, .. } = self {
            bar.finish_and_clear();
        }
    }
}
