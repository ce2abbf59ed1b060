//! The processes of a run: one, or the ranks of an MPI job.

mod agreement;
#[cfg_attr(not(feature = "mpi"), path = "no_job.rs")]
mod job;
mod processes;

pub use self::agreement::{agree, of_first_rank, on_first_rank};
pub use self::job::is_called_off;
pub use self::processes::{ALONE, Cluster};
