//! Time filters that turn wave solves into Helmholtz solutions.
//!
//! The paper's iteration filters one period, `Π z = (2/T) ∫ (cos ωt - ¼) z(t) dt`, and the solution
//! is its fixed point: [`WaveHoltz`], with the theory in [`transfer`] and [`bounds`]. The fast path
//! filters many periods under a smooth window: [`SmoothFilter`].

pub mod bounds;
mod complex;
mod error;
mod filter;
mod iteration;
mod passes;
mod smooth;
pub mod transfer;

pub use complex::ComplexWaveHoltz;
pub use error::FilterError;
pub use filter::{Filter, Quadrature};
pub use iteration::{Form, WaveHoltz};
pub use passes::{Pass, PassPlanner};
pub use smooth::SmoothFilter;
