//! Finite differences on box grids.
//!
//! `stencil`, `central`, `axis`, `profile`, `layer` and `band` give the operator along one axis, `tuning` fits them to
//! the medium, and `axes` joins three. `lines` and `stiffness` have the links of a varying medium, and `build` makes the
//! `GridOperator`. `apply` has its plain products; `tables`, `varying` and `sweep` have its tuned kernel,
//! and `derivative` serves gradients.

mod apply;
mod axes;
mod axis;
mod band;
mod bounds;
mod build;
mod central;
mod checks;
mod derivative;
mod divergence;
pub(crate) mod footprint;
mod journey;
mod kernel;
mod layer;
mod lines;
mod load;
mod memory;
mod near_jump;
mod operator;
mod overview;
mod profile;
mod sampler;
mod scales;
mod scattering;
mod scheme;
mod sheets;
mod slabs;
mod stencil;
mod stiffness;
mod surroundings;
mod sweep;
mod tables;
mod tuning;
mod varying;
mod walls;

pub(crate) use self::central::{Central, round_up};
pub(crate) use self::checks::checked_medium;
pub use self::kernel::GridKernel;
pub use self::operator::GridOperator;
pub(crate) use self::overview::Overview;
pub(crate) use self::profile::{Profile, SHIFT};
pub(crate) use self::sampler::{GridSampler, interpolation_band, locate, plane_wave_weights};
pub(crate) use self::scales::scales;
pub use self::scheme::{GridScheme, Stencil};
pub use self::slabs::Slabs;
pub use self::tuning::NarrowLayer;
pub(crate) use self::tuning::{Layer, worst_layer};
pub use self::walls::CoarseWall;
