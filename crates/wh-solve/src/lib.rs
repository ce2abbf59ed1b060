#![doc = include_str!("../README.md")]

mod checkpoint;
mod discretised;
mod engine;
mod error;
mod modes;
#[cfg(feature = "mpi")]
mod mpi;
mod options;
mod problem;
mod report;
mod resonance;
mod setup;
mod solver;
mod summary;
mod survey;
mod sweep;

#[cfg(feature = "mpi")]
pub use crate::mpi::mpi_ranks;
pub use checkpoint::Checkpoint;
pub use error::{Error, Subject};
pub use modes::{Mode, Spectrum};
pub use num_complex::Complex64;
pub use options::{Method, Options, Stepping};
pub use problem::Problem;
pub use report::{Progress, Report};
pub use solver::{Solution, Solver};
pub use summary::{Summary, Warning};
pub use survey::ShotObserver;
pub use sweep::Sweep;
pub use wh_disc::kernel::SimdLevel;
pub use wh_disc::{
    Boundary, Communicator, DiscError, Field, Medium, Penalty, Quantity, Ranks, Source,
};
pub use wh_filter::FilterError;
pub use wh_krylov::Stop;
pub use wh_mesh as mesh;
pub use wh_mesh::{
    Grid, LagrangeNodes, LayeredMesh, MeshError, Point, RadialGrid, Side, Symmetry, TriangleMesh,
};
pub use wh_time::TimeError;
