//! The symmetric interior penalty DG method on triangles.
//!
//! `reference` has the basis, and `setup` gives each triangle its `element`. `build` makes the `Sipdg`
//! from them. `pack` lays the elements out in the `block`s on which the `kernel` runs its `phases`.
//! `derivative` serves gradients.

mod apply;
mod block;
mod boundaries;
mod build;
mod derivative;
mod element;
pub(crate) mod footprint;
mod kernel;
mod load;
mod operator;
mod ordering;
mod pack;
mod penalty;
mod phases;
mod reference;
mod sampler;
mod scales;
mod setup;

pub use self::boundaries::MeshBoundaries;
pub use self::kernel::SipdgKernel;
pub use self::operator::Sipdg;
pub use self::penalty::Penalty;
