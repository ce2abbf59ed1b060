#![doc = include_str!("../README.md")]

mod accuracy;
mod apertures;
mod at_frequency;
mod attenuation;
mod band_limit;
mod boundary;
mod damping;
mod dense;
mod derivative;
mod dynamic;
mod elastic;
mod energy_dg;
mod error;
mod exposure;
mod extent;
mod extrusion;
mod fd;
mod field;
mod first_order;
mod focus;
mod function;
mod kept;
pub mod kernel;
mod lengths;
mod limits;
mod medium;
#[cfg(feature = "mpi")]
mod mpi;
mod operator;
mod part;
mod phasing;
mod polynomial;
mod radial;
mod ranks;
mod real;
mod regions;
mod resolution;
mod sampled_medium;
mod samples;
mod scales;
mod scattering;
mod sheet;
mod sipdg;
mod slab;
mod source;
mod spectrum;
mod stopwatch;
mod supplied;
mod transducer;
mod undamped;
mod wall;
mod window;

pub use at_frequency::AtFrequency;
pub use attenuation::AttenuationUnit;
pub use boundary::{Boundary, Sides};
pub use damping::{Damping, DampingBlock};
pub use derivative::ParameterSpace;
pub use elastic::{ElasticKernel, ElasticOperator};
pub use energy_dg::{EnergyDg, Flux};
pub use error::{DiscError, Quantity};
pub use fd::{GridKernel, GridOperator, GridScheme, Stencil};
pub use field::Field;
pub use first_order::{FirstOrderForm, FirstOrderSystem};
pub use medium::Medium;

pub use num_complex::Complex64;
/// The earlier name of [`MemoryVariables`].
#[deprecated(note = "use `MemoryVariables`")]
pub use operator::MemoryVariables as Memory;
pub use operator::{Discretisation, Helmholtz, MemoryVariables, Sampler, WaveOperator};
pub use part::Part;
pub use radial::RadialOperator;
pub use ranks::{Communicator, Ranks};
pub use real::Real;
pub use scales::Scales;
pub use sipdg::{MeshBoundaries, Penalty, Sipdg, SipdgKernel};
pub use source::Source;
pub use transducer::Transducer;
pub use undamped::Undamped;
pub use wh_mesh as mesh;

/// For the workspace's other crates. It is no part of the API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::stopwatch::Stopwatch;
    /// The fewest entries of a vector that repay handing them to another thread.
    pub const SMALLEST_TASK: usize = 1 << 15;

    pub use crate::accuracy::{Cells, Gauge, Ladder, Level, Step};
    pub use crate::apertures::Apertures;
    pub use crate::band_limit::{Model, Strain};
    pub use crate::derivative::{Dependence, Linearisation, Terms};
    pub use crate::dynamic::{Combination, DynDiscretisation, DynHelmholtz};
    pub use crate::elastic::{CoarseSurface, VectorForm};
    pub use crate::exposure::Exposure;
    pub use crate::extent::{Arrays, Extent, LinkShares};
    pub use crate::fd::{CoarseWall, NarrowLayer, Slabs};
    pub use crate::focus::Focus;
    #[cfg(feature = "mpi")]
    pub use crate::mpi::mpi_ranks;
    pub use crate::phasing::{geometric_phase, reversed_phase};
    pub use crate::resolution::{PhaseError, Scheme};
    pub use crate::scattering::{Lighting, Scatterer};
    pub use crate::sipdg::LayeredSipdg;
    pub use crate::supplied::SuppliedOperator;
    pub use crate::window::kaiser;
}
