//! What each key of a problem means: TOML in, the solver's types out, and every error at its line.

mod array;
mod boundary;
mod cells;
mod derived;
mod domain;
mod face;
mod field;
mod fields;
mod file;
mod fingerprint;
mod frequency;
mod generator;
mod grid;
mod header_lengths;
mod lone_model;
mod medium;
mod mesh;
mod model;
mod model_array;
mod model_field;
mod model_formats;
mod positions;
mod reading;
mod regions;
mod resolution;
mod role;
mod settings;
mod shots;
mod source;

pub use self::domain::{Domain, LayoutKeys, MeshDomain};
pub use self::file::ProblemFile;
pub use self::fingerprint::Fingerprint;
pub use self::frequency::Frequency;
pub use self::lone_model::read_model;
pub use self::positions::Positions;
