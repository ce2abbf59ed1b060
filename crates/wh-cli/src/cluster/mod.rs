//! The processes of a run: one, or the ranks of an MPI job.

#[cfg_attr(not(feature = "mpi"), path = "no_job.rs")]
mod job;
mod teams;

use std::process::ExitCode;

use wh_solve::Ranks;

use self::job::Job;
pub use self::job::is_called_off;
pub use self::teams::Teams;
use crate::failure::Failure;
use crate::terminal;

/// Every rank must make the same calls on it, in the same order.
pub struct Cluster {
    /// It has to go before the job does.
    world: Ranks,
    job: Option<Job>,
}

impl Cluster {
    /// Joins the job that started this process, if one did. Only its first rank prints.
    pub fn join() -> Self {
        let job = launched_rank().and_then(|_| Job::join());
        let world = job.as_ref().map_or(Ranks::ALONE, |job| job.group(0));
        terminal::mute(world.rank() > 0);
        if job.is_none() && launched_rank() == Some(1) {
            terminal::warn(
                "this build cannot use MPI, so every rank works alone; build it with `--features mpi`, on an MPI that allows threads",
            );
        }
        Self { world, job }
    }

    pub fn world(&self) -> &Ranks {
        &self.world
    }

    /// Does `work` on the first rank only.
    pub fn on_first_rank(&self, work: impl FnOnce() -> Result<(), Failure>) -> Result<(), Failure> {
        if self.world.rank() == 0 {
            work()
        } else {
            Ok(())
        }
    }

    /// The ranks that give the same `label`.
    fn group(&self, label: usize) -> Ranks {
        self.job
            .as_ref()
            .map_or(Ranks::ALONE, |job| job.group(label))
    }

    /// Asks the ranks that are still at work to stop, without waiting for them.
    pub fn call_off(&self) {
        self.job.iter().for_each(Job::call_off);
    }

    /// Waits for every rank, without keeping a core busy, and fails if any of them has.
    pub fn agree<T>(&self, own: Result<T, Failure>) -> Result<T, Failure> {
        self.job.iter().for_each(Job::wait_for_all);
        self.world
            .agree(own, |_, text| Failure::input(text).secondhand())
    }

    /// Ends every rank with one status, and with the message of the first that has a failure of its own.
    pub fn conclude(self, outcome: Result<(), Failure>) -> ExitCode {
        let Err(failure) = self.agree(outcome) else {
            return ExitCode::SUCCESS;
        };
        let all = self
            .world
            .gather(&[[u8::from(failure.is_secondhand()), failure.status()]]);
        let first = all
            .iter()
            .position(|&[is_secondhand, _]| is_secondhand == 0)
            .unwrap_or(0);
        terminal::mute(first != self.world.rank());
        terminal::note(failure);
        ExitCode::from(all[first][1])
    }
}

/// The rank that an MPI launcher gave this process. Without one, starting MPI would only cost time.
fn launched_rank() -> Option<usize> {
    ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"]
        .iter()
        .find_map(|name| std::env::var(name).ok()?.parse().ok())
}
