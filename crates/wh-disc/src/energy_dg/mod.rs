//! The energy-based discontinuous Galerkin method in 1D.

mod basis;
mod build;
mod chain;
mod element;
mod flux;
mod load;
mod operator;
mod rate;
mod sampling;

pub use self::flux::Flux;
pub use self::operator::EnergyDg;
