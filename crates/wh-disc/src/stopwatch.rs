//! The time that one kind of work has taken.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

/// A sum of durations. Clones share it.
#[derive(Debug, Clone, Default)]
pub struct Stopwatch {
    nanoseconds: Arc<AtomicU64>,
}

impl Stopwatch {
    /// Does `work`, and adds the time that it takes.
    pub fn time<T>(&self, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.add(start.elapsed());
        result
    }

    /// Adds a `duration` that was measured elsewhere.
    pub fn add(&self, duration: Duration) {
        self.nanoseconds
            .fetch_add(duration.as_nanos() as u64, Ordering::Relaxed);
    }

    /// The sum so far.
    pub fn total(&self) -> Duration {
        Duration::from_nanos(self.nanoseconds.load(Ordering::Relaxed))
    }
}
