#![doc = include_str!("../README.md")]

mod array;
mod array_file;
mod atomic;
mod boxes;
mod combination;
mod container;
mod encoding;
mod error;
mod export;
pub mod gmsh;
mod input;
mod interpolate;
pub mod model;
pub mod npy;
#[cfg(feature = "plot")]
pub mod plot;
pub mod raw;
mod resample;
pub mod segy;
mod shape;
mod shared_file;
pub mod table;
mod text;
pub mod vtk;

pub use array::Array;
pub use array_file::ArrayFile;
pub use atomic::{remove_unfinished_files, write_atomically};
pub use encoding::ByteOrder;
pub use error::IoError;
pub use num_complex::Complex64;
pub use resample::Mean;
pub use shared_file::SharedFile;
pub use text::Text;
pub use wh_mesh as mesh;

/// For the workspace's other crates. It is no part of the API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::array_file::in_memory;
    pub use crate::boxes::BoxReader;
    pub use crate::combination::{Combination, Formula, HeldCombination, Placed};
    pub use crate::export::*;
    pub use crate::resample::check_covered;
    pub use crate::vtk::{NodeValues, write_image, write_image_part};
}
