//! Whole solves of `H u = b`: a filter or a factor as the preconditioner of a Krylov method.
//!
//! | Strategy | Problem | Krylov method | Preconditioner |
//! | --- | --- | --- | --- |
//! | [`open`] | Waves leave or decay | GCR | [`SmoothFilter`](crate::SmoothFilter) |
//! | [`closed`] | They stay, or nearly | MINRES | [`PolynomialFilter`](crate::PolynomialFilter), and [`deflating`] |
//! | [`paper`] | Any | Fixed point, CG or GMRES | The paper's one-period filter |
//! | [`factored`] | Any | GCR | A factor that the caller brings |
//!
//! A [`Route`] names one of them, and [`solve`] runs it until the residual is small beside both b and the field
//! ([`BackwardError`]). [`SharedWork`] lets nearby frequencies share modes or wave solves.

mod backward_error;
pub mod closed;
mod contract;
pub mod deflating;
pub mod factored;
mod footprint;
mod mode_estimate;
mod noise;
pub mod open;
pub mod paper;
mod resonance;
mod route;
mod shared_work;
mod sharing;
mod side_by_side;
mod system;
mod together;
mod wave_passes;

pub use backward_error::BackwardError;
pub use contract::{Goal, Load, LoadFault, Observer, Outcome, State, Status, Strategy};
pub use footprint::Footprint;
pub use noise::{Drowned, NoiseFloor};
pub use resonance::Resonance;
pub use route::{BuildError, Prepared, Route, Setback, Solved, solve};
pub use shared_work::{Member, Members, Share, SharedWork};
pub use sharing::{Wishes, frequency_bytes};
pub use side_by_side::Workers;
