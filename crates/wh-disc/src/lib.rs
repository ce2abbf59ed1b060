#![doc = include_str!("../README.md")]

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
mod lengths;
mod limits;
mod medium;
mod mode;
mod operator;
mod part;
mod polynomial;
mod radial;
mod ranks;
mod real;
mod regions;
mod samples;
mod sipdg;
mod slab;
mod source;
mod spectrum;
mod undamped;
mod window;

pub use at_frequency::AtFrequency;
pub use boundary::{Boundary, Sides};
pub use damping::{Damping, DampingBlock};
pub use energy_dg::{EnergyDg, Flux};
pub use error::{DiscError, Quantity};
pub use fd::{GridKernel, GridOperator};
pub use field::Field;
pub use first_order::{FirstOrderForm, FirstOrderSystem};
pub use medium::Medium;

pub use num_complex::Complex64;
pub use operator::{Discretisation, Helmholtz, Memory, Sampler, Scales, WaveOperator};
pub use part::Part;
pub use radial::RadialOperator;
pub use ranks::{Communicator, Ranks};
pub use real::Real;
pub use sipdg::{MeshBoundaries, Penalty, Sipdg, SipdgKernel};
pub use source::Source;
pub use undamped::Undamped;
pub use wh_mesh as mesh;

/// For the workspace's other crates. It is no part of the API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::fd::Slabs;
    pub use crate::mode::ModeEstimate;
    pub use crate::window::kaiser;
}
