//! Time filters that turn wave solves into Helmholtz solutions.
//!
//! The paper's iteration filters one period, `Π z = (2/T) ∫ (cos ωt - ¼) z(t) dt`, and the solution
//! is its fixed point: [`WaveHoltz`], with the theory in [`transfer`] and [`bounds`]. The fast path
//! filters many periods under a smooth window: [`SmoothFilter`], or [`MultiFrequencyFilter`] for several
//! frequencies at once. Where nothing absorbs, a [`PolynomialFilter`] preconditions the problem as a
//! [`CavityInverse`], or drives a [`ModeSearch`], whose modes give a [`Deflation`].

pub mod bounds;
mod cavity;
mod complex;
mod deflation;
mod error;
mod filter;
mod iteration;
mod modes;
mod multi_frequency;
mod passes;
mod polynomial;
mod smooth;
mod subspace;
pub mod transfer;

pub use cavity::{CavityInverse, CavityPlanner};
pub use complex::ComplexWaveHoltz;
pub use deflation::Deflation;
pub use error::FilterError;
pub use filter::{Filter, Quadrature};
pub use iteration::{Form, WaveHoltz};
pub use modes::{ModeSearch, Modes};
pub use multi_frequency::MultiFrequencyFilter;
pub use passes::{Pass, PassPlanner};
pub use polynomial::PolynomialFilter;
pub use smooth::SmoothFilter;
