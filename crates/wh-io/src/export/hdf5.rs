//! HDF5 files, with complex numbers as h5py stores them.

use std::io;
use std::path::Path;

use hdf5_pure::{CompoundTypeBuilder, FileBuilder, make_f64_type};

use super::{Values, Variable};
use crate::{IoError, write_atomically};

/// Writes each of `variables` as a dataset at the root.
///
/// # Errors
/// [`IoError::Write`].
pub fn write_hdf5(path: &Path, variables: &[Variable]) -> Result<(), IoError> {
    write_atomically(path, |out| {
        let pair = CompoundTypeBuilder::new().f64_field("r").f64_field("i");
        let pair = pair.build().map_err(io::Error::other)?;
        let mut file = FileBuilder::new();
        for variable in variables {
            let (datatype, parts) = match variable.values {
                Values::Real(values) => (make_f64_type(), values),
                Values::Complex(values) => (pair.clone(), bytemuck::cast_slice(values)),
            };
            let bytes = parts.iter().flat_map(|part| part.to_le_bytes()).collect();
            let shape: Vec<u64> = variable.shape.iter().map(|&length| length as u64).collect();
            file.create_dataset(variable.name)
                .with_raw_data(datatype, bytes, shape.iter().product())
                .with_shape(&shape);
        }
        file.finish_to(out).map_err(io::Error::other)
    })
}
