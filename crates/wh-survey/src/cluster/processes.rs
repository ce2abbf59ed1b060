//! Joining the job that started this process.

use std::fmt;

use wh_solve::Ranks;

use super::agreement;
use super::job::Job;
use crate::error::Error;
use crate::machine;
use crate::observer::Observer;

/// This process by itself.
pub static ALONE: Cluster = Cluster {
    world: Ranks::ALONE,
    job: None,
};

/// The processes that a launcher such as `mpirun` has started. Dropping it ends the use of MPI.
///
/// Every rank must make the same calls of a [`Runner`](crate::Runner) that has it, in the same order.
pub struct Cluster {
    /// It has to go before the job does.
    world: Ranks,
    job: Option<Job>,
}

impl Cluster {
    /// Joins the MPI job that started this process. Without a launcher, or if MPI has been started
    /// before, the process works alone. So it does without the feature `mpi`, and `observer` is warned.
    ///
    /// In a job, the machine's memory is divided among its ranks, and a panic aborts the process,
    /// since the others would wait for it for ever.
    pub fn join(observer: &dyn Observer) -> Self {
        let job = launched_rank().and_then(|_| Job::join());
        let world = job.as_ref().map_or(Ranks::ALONE, |job| job.group(0));

        // A second rank shows that there are several, and one warning is enough.
        if job.is_none() && launched_rank() == Some(1) {
            observer.warning(
                "this build cannot use MPI, so every rank works alone; build it with `--features mpi`, on an MPI that allows threads",
            );
        }
        Self { world, job }
    }

    /// All the ranks.
    pub fn ranks(&self) -> &Ranks {
        &self.world
    }

    /// The threads that this rank should start, given the ranks that share its cores. `None` leaves
    /// the choice to rayon.
    pub fn threads(&self) -> Option<usize> {
        machine::threads()
    }

    /// The ranks that give the same `label`.
    pub(crate) fn group(&self, label: usize) -> Ranks {
        self.job
            .as_ref()
            .map_or(Ranks::ALONE, |job| job.group(label))
    }

    /// Asks the ranks that are still at work to stop, without waiting for them.
    pub(crate) fn call_off(&self) {
        self.job.iter().for_each(Job::call_off);
    }

    /// Waits for every rank, without keeping a core busy, and fails if any of them has.
    pub(crate) fn agree<T>(&self, own: Result<T, Error>) -> Result<T, Error> {
        self.job.iter().for_each(Job::wait_for_all);
        agreement::agree(&self.world, own)
    }
}

impl fmt::Debug for Cluster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Cluster").field(&self.world).finish()
    }
}

/// The rank that an MPI launcher gave this process. Without one, starting MPI would only cost time.
fn launched_rank() -> Option<usize> {
    ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"]
        .iter()
        .find_map(|name| std::env::var(name).ok()?.parse().ok())
}
