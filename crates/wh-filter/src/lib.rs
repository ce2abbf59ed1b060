#![doc = include_str!("../README.md")]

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
// Whole solves, for `wh-solve`. They are no part of the API, and may change in any release.
#[doc(hidden)]
pub mod strategy;
mod subspace;
mod time_filter;
pub mod transfer;

pub use complex::ComplexWaveHoltz;
pub use deflation::Deflation;
pub use error::FilterError;
pub use filter::{Filter, Quadrature};
pub use iteration::{Form, WaveHoltz};
pub use modes::{ModeSearch, Modes};
pub use multi_frequency::MultiFrequencyFilter;
pub use polynomial::PolynomialFilter;
pub use smooth::SmoothFilter;
pub use time_filter::TimeFilter;
pub use wh_time as time;
