//! Isotropic elasticity on a staggered grid: `∇·σ + ρω²u + F = 0`.
//!
//! `places` says where each quantity lies. `stencil`, `axis` and `layers` give the differences along one axis, and
//! `patches` shortens them at interfaces. `medium` averages the moduli and the density. `staggered` joins all those,
//! and `build` makes the `ElasticOperator` of it.
//!
//! `product` is the plain product `Dᵀ C D u`, under one of the `laws`, and `entries` is its matrix. `kernel`, `sweep`, `term`
//! and `hooke` are the tuned one. `phases`, `points`, `load` and `wavefield` have the sources and the receivers, and
//! `derivative` serves gradients. `guides` and `surfaces` find where a field is in doubt.

mod axis;
mod build;
mod derivative;
mod entries;
pub(crate) mod footprint;
mod guides;
mod hooke;
mod kernel;
mod laws;
mod layers;
mod load;
mod medium;
mod memory;
mod operator;
mod patches;
mod phases;
mod places;
mod points;
mod product;
mod rows;
mod scales;
mod staggered;
mod stencil;
mod surfaces;
mod sweep;
mod term;
mod wavefield;
mod zones;

pub use self::kernel::ElasticKernel;
pub(crate) use self::medium::Averaged;
pub use self::operator::ElasticOperator;
pub use self::surfaces::CoarseSurface;
pub use self::wavefield::VectorForm;

use crate::DiscError;

/// Refuses what does not go with an elastic medium, or needs one.
pub(crate) fn refusal(reason: impl Into<String>) -> DiscError {
    DiscError::Elastic {
        index: None,
        reason: reason.into(),
    }
}
