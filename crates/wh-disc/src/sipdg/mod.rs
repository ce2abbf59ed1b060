//! The symmetric interior penalty DG method on triangles.
//!
//! `reference` has the basis, and `setup` gives each triangle its `element`, from its `shape`. `build` makes the `Sipdg`
//! from them. `pack` lays the elements out in the `block`s on which the `kernel` runs its `phases`.
//! `bounds` decides the time step, `derivative` serves gradients, `scattering` plane waves, and `layer` is the PML.

mod apply;
mod block;
mod boundaries;
mod bounds;
mod build;
mod derivative;
mod element;
pub(crate) mod footprint;
mod kernel;
mod layer;
mod load;
mod operator;
mod ordering;
mod pack;
mod penalty;
mod phases;
mod reference;
mod rim;
mod sampler;
mod scales;
mod scattering;
mod setup;
mod shape;

pub use self::boundaries::MeshBoundaries;
pub use self::kernel::SipdgKernel;
pub use self::layer::LayeredSipdg;
pub use self::operator::Sipdg;
pub use self::penalty::Penalty;
