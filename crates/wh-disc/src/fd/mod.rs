//! Finite differences on box grids.
//!
//! `stencil`, `axis`, `layer` and `band` give the operator along one axis, and `axes` joins three.
//! `build` makes the `GridOperator` from them. `apply` has its plain products; `tables` and `sweep`
//! have its tuned kernel.

mod apply;
mod axes;
mod axis;
mod band;
mod bounds;
mod build;
mod checks;
mod kernel;
mod layer;
mod load;
mod memory;
mod operator;
mod overview;
mod sampler;
mod scales;
mod slabs;
mod stencil;
mod stiffness;
mod sweep;
mod tables;

pub(crate) use self::checks::checked_medium;
pub use self::kernel::GridKernel;
pub use self::operator::GridOperator;
pub(crate) use self::overview::Overview;
pub(crate) use self::sampler::GridSampler;
pub(crate) use self::scales::scales;
pub use self::slabs::Slabs;
