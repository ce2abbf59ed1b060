//! The part of a medium that a grid can hold.
//!
//! Waves scatter from what lies below twice their wavenumber, so that part must reach the grid
//! unchanged. Values at the nodes, or means over cells, alias the rest into it.
//!
//! A `material` is the medium at a point. `from_models`, which `feed` a `lattice`, and `from_functions` pass it through the
//! filter of `weights` and `separable`, plane by plane, and list its `interface`s. `roughness`,
//! `breaks` and `cut_cell` find and integrate the jumps of functions. `coefficients` turns the result
//! into m, ηm and one `a` for each axis, and `lumping` steps in where the filter rings too much.
//! `recipe` decides what is filtered, and `strain` what the grid cannot hold. `derivative` serves gradients.

mod block;
mod breaks;
mod coefficients;
mod cut_cell;
mod derivative;
mod feed;
mod from_functions;
mod from_models;
mod interface;
mod lattice;
mod lumping;
mod material;
mod model;
mod ramp;
mod recipe;
mod roughness;
mod separable;
mod strain;
mod weights;

pub(crate) use self::coefficients::Coefficients;
pub(crate) use self::derivative::{through_filter, through_resampling};
pub(crate) use self::feed::Feed;
pub(crate) use self::interface::{Interface, STRONG};
pub use self::model::Model;
pub(crate) use self::ramp::smoothed_ramp;
pub(crate) use self::recipe::{LastFiltered, band_limited, has_jumps};
pub(crate) use self::separable::Separable;
pub use self::strain::Strain;
pub(crate) use self::weights::{Line, Row, Rule};
