//! A solve's progress: a bar on a terminal, and plain lines elsewhere.

use std::io::{IsTerminal, stderr};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use wh_solve::Progress;

use crate::{terminal, wording};

const BAR_STEPS: u64 = 1000;

/// Plain lines come after a tenth of the time so far, within these bounds, so that logs stay short.
const LINE_INTERVAL: (Duration, Duration) = (Duration::from_secs(1), Duration::from_secs(60));

pub enum Meter {
    Silent,
    Bar { bar: ProgressBar, tolerance: f64 },
    Lines { start: Instant, due: Duration },
}

impl Meter {
    /// One of many solves prints no lines while it is short.
    pub fn new(quiet: bool, tolerance: f64, is_one_of_many: bool) -> Self {
        if quiet {
            return Self::Silent;
        }
        // A bar hides itself on a terminal that cannot redraw a line.
        let Some(bar) = stderr()
            .is_terminal()
            .then(|| ProgressBar::new(BAR_STEPS))
            .filter(|bar| !bar.is_hidden())
        else {
            return Self::Lines {
                start: Instant::now(),
                due: if is_one_of_many {
                    5 * LINE_INTERVAL.0
                } else {
                    Duration::ZERO
                },
            };
        };
        let style = ProgressStyle::with_template("[{bar:20}] {elapsed:>3} {wide_msg}");
        bar.set_style(style.expect("the template is valid").progress_chars("=> "));
        bar.enable_steady_tick(Duration::from_millis(250));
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
            Self::Silent => {}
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
                    *due = now + (now / 10).clamp(LINE_INTERVAL.0, LINE_INTERVAL.1);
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
