#![doc = include_str!("../README.md")]

mod checkpoint;
mod checks;
mod displacement;
mod error;
mod jacobian;
#[doc(hidden)]
pub mod misfit;
mod modes;
mod options;
mod plan;
mod problem;
mod report;
mod setup;
mod shots;
mod solution;
mod solver;
mod summary;
mod sweep;
mod warning;

pub use checkpoint::Checkpoint;
pub use error::{Error, Subject};
pub use jacobian::{BornData, Gradient, Jacobian};
pub use modes::{Mode, Spectrum};
pub use num_complex::Complex64;
pub use options::{Method, Options, Stepping};
pub use plan::{Algorithm, Plan};
pub use problem::Problem;
pub use report::{Progress, Report};
pub use shots::ShotObserver;
pub use solution::Solution;
pub use solver::Solver;
pub use summary::Summary;
pub use sweep::Sweep;
pub use warning::Warning;
pub use wh_disc::kernel::SimdLevel;
pub use wh_disc::{
    AttenuationUnit, Boundary, Communicator, Damping, DiscError, Field, Medium, ParameterSpace,
    Penalty, Quantity, Ranks, Scales, Source, Stencil, Transducer, WaveOperator,
};
pub use wh_filter::FilterError;
pub use wh_krylov::Stop;
pub use wh_mesh as mesh;
pub use wh_mesh::{
    Grid, LagrangeNodes, LayeredMesh, MeshError, Point, RadialGrid, Side, Symmetry, TriangleMesh,
};
pub use wh_time::TimeError;

/// The ranks of `communicator`, on a duplicate of it, so that no message of the caller's gets in the
/// way. Every rank must call this, and drop all that was made from the result before MPI ends.
///
/// Only the calling thread will call MPI, so `Threading::Funneled` is enough.
///
/// # Panics
/// Whatever holds the result panics if it is used or dropped on another thread.
#[cfg(feature = "mpi")]
pub fn mpi_ranks(communicator: &impl mpi::topology::Communicator) -> Ranks {
    wh_disc::internal::mpi_ranks(communicator)
}
