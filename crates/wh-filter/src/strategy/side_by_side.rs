//! Small solves of several shots at one time, each on its share of the threads.

use std::panic::resume_unwind;

use rayon::{ThreadPool, ThreadPoolBuilder};
use wh_time::internal::Steppers;

use super::contract::Strategy;
use super::route::{BuildError, Prepared};

/// Past this size one solve uses every thread well, and a second would only take memory.
const MOST_UNKNOWNS: usize = 2_000_000;

/// The solves that run at one time.
pub struct Workers {
    pools: Vec<ThreadPool>,
    /// For all but the first worker.
    strategies: Vec<Box<dyn Strategy>>,
}

impl Workers {
    /// How many pay for so many `shots` of `unknowns` and `bytes` each.
    pub fn count(steppers: &Steppers, shots: usize, unknowns: usize, bytes: u64) -> usize {
        if unknowns > MOST_UNKNOWNS || steppers.operator().part().is_split() {
            return 1;
        }
        // Half the memory is left for a factor or for modes.
        let limit = steppers.options().budget.limit;
        let affordable = limit.map_or(u64::MAX, |limit| limit / (2 * bytes).max(1));
        let threads = rayon::current_num_threads();
        threads.min(shots).min(affordable as usize).max(1)
    }

    /// So many workers.
    ///
    /// # Errors
    /// A worker's strategy cannot be built.
    pub fn new(steppers: &Steppers, prepared: &Prepared, count: usize) -> Result<Self, BuildError> {
        let threads = rayon::current_num_threads();
        let pool = |_| {
            ThreadPoolBuilder::new()
                .num_threads(threads / count)
                .build()
                .ok()
        };
        let pools: Option<Vec<_>> = (0..if count > 1 { count } else { 0 }).map(pool).collect();
        let pools = pools.unwrap_or_default();
        let strategies = (1..pools.len())
            .map(|_| prepared.strategy(steppers))
            .collect::<Result<_, _>>()?;
        Ok(Self { pools, strategies })
    }

    /// Runs `work` on each worker, of which the first uses `own`.
    ///
    /// # Errors
    /// The first error of `work`, once all have ended.
    pub fn run<E: Send>(
        mut self,
        own: &mut Box<dyn Strategy>,
        work: &(dyn Fn(&mut dyn Strategy) -> Result<(), E> + Sync),
    ) -> Result<(), E> {
        if self.pools.is_empty() {
            return work(&mut **own);
        }
        std::thread::scope(|scope| {
            let workers = std::iter::once(own)
                .chain(&mut self.strategies)
                .zip(&self.pools);
            let running: Vec<_> = workers
                .map(|(strategy, pool)| scope.spawn(|| pool.install(|| work(&mut **strategy))))
                .collect();
            running
                .into_iter()
                .try_for_each(|worker| worker.join().unwrap_or_else(|panic| resume_unwind(panic)))
        })
    }
}
