//! Discretisations of `∇·(a∇u) + (ω² + iηω) m u = f`, with time dependence `exp(-iωt)`.
//!
//! Each one gives a wave equation `M w'' + C w' + K w = -Re(b exp(-iωt))` ([`WaveOperator`]) and the
//! matching Helmholtz problem `H u = b` with `H = ω²M + iωC - K` ([`Helmholtz`]). This crate knows
//! nothing of time steps.

mod at_frequency;
mod boundary;
mod damping;
mod dense;
mod energy_dg;
mod error;
mod fd;
mod field;
mod first_order;
pub mod kernel;
mod medium;
mod mode;
mod operator;
mod part;
mod polynomial;
mod radial;
mod ranks;
mod real;
mod sipdg;
mod source;
mod spectrum;
mod undamped;

pub use at_frequency::AtFrequency;
pub use boundary::{Boundary, Sides};
pub use damping::{Damping, DampingBlock};
pub use energy_dg::{EnergyDg, Flux};
pub use error::{DiscError, Quantity};
pub use fd::{GridKernel, GridOperator, Slabs, locate};
pub use field::Field;
pub use first_order::{FirstOrderForm, FirstOrderSystem};
pub use medium::Medium;
pub use mode::ModeEstimate;
pub use num_complex::Complex64;
pub use operator::{Discretisation, Helmholtz, Memory, Sampler, Scales, WaveOperator};
pub use part::Part;
pub use radial::RadialOperator;
pub use ranks::{Communicator, Ranks};
pub use real::Real;
pub use sipdg::{MeshBoundaries, Penalty, Sipdg, SipdgKernel, locate_in_mesh};
pub use source::Source;
pub use undamped::Undamped;
