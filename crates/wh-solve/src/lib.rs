//! Solves `∇·(a∇u) + (ω² + iηω) m u = f` by the WaveHoltz iteration: a problem goes in, a verified
//! field and a report come out. Time dependence is `exp(-iωt)`.
//!
//! ```
//! use wh_solve::{Boundary, Grid, Medium, Options, Problem, Side, Solver, Source};
//!
//! let grid = Grid::new(&[101, 61], &[10.0, 10.0])?;
//! let problem = Problem::on_grid(grid, Medium::acoustic(1500.0, 1.0)).boundary(Side::YMin, Boundary::Dirichlet);
//! let mut solver = Solver::new(&problem, std::f64::consts::TAU * 15.0, &Options::default())?;
//! let solution = solver.solve(&[Source::point(&[500.0, 25.0], 1.0)])?;
//! assert!(solution.report().converged());
//! println!("{}", solution.sample(&[803.0, 412.0])?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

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
pub use wh_disc::{Boundary, Communicator, DiscError, Field, Medium, Penalty, Ranks, Source};
pub use wh_krylov::Stop;
pub use wh_mesh::{
    Grid, LagrangeNodes, LayeredMesh, MeshError, Point, RadialGrid, Side, Symmetry, TriangleMesh,
};
