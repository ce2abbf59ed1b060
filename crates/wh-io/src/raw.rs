//! Files of bare floating-point numbers, with no header.

use std::path::Path;

pub use crate::element::ByteOrder;
use crate::element::{self, Element};
use crate::{Array, IoError};

/// The type of the numbers in a raw file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dtype {
    /// IEEE single precision.
    F32,
    /// IEEE double precision.
    F64,
}

/// Reads a file that holds exactly one array of `shape`, slowest axis first.
pub fn read(
    path: impl AsRef<Path>,
    shape: &[usize],
    dtype: Dtype,
    order: ByteOrder,
) -> Result<Array, IoError> {
    let path = path.as_ref();
    let element = match dtype {
        Dtype::F32 => Element::F32,
        Dtype::F64 => Element::F64,
    };
    element.read_array(order, shape, element::open(path)?, path)
}
