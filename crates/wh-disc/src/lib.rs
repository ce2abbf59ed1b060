//! Discretisations of `∇·(a∇u) + (ω² + iηω) m u = f`, with time dependence `exp(-iωt)`.
//!
//! Each one gives a wave equation `M w'' + C w' + K w = -Re(b exp(-iωt))` ([`WaveOperator`]) and the
//! matching Helmholtz problem `H u = b` with `H = ω²M + iωC - K` ([`Helmholtz`]). This crate knows
//! nothing of time steps.

mod boundary;
mod damping;
mod dense;
mod error;
mod fd;
mod field;
pub mod kernel;
mod medium;
mod operator;
mod real;
mod source;

pub use boundary::{Boundary, Sides};
pub use damping::{Damping, DampingBlock};
pub use error::{DiscError, Quantity};
pub use fd::{GridKernel, GridOperator, GridSampler};
pub use field::Field;
pub use medium::Medium;
pub use num_complex::Complex64;
pub use operator::{Discretisation, Helmholtz, Scales, WaveOperator};
pub use real::Real;
pub use source::Source;
