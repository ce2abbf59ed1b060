//! What a user says about a model's file.

use std::path::Path;

use super::{Format, ModelFile, misdescribed};
use crate::encoding::Encoding;
use crate::{ByteOrder, IoError};

/// The type of the samples, where a file does not state it, or states it wrongly.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SampleType {
    /// IEEE single precision.
    F32,
    /// IEEE double precision.
    F64,
    /// IBM's hexadecimal floats, in SEG-Y.
    Ibm,
}

/// What is known of a file beside its contents. The settings are named after the keys of a problem's
/// file table, and one that does not apply to the file's format is refused.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Options {
    pub(super) variable: Option<String>,
    pub(super) shape: Option<Vec<usize>>,
    pub(super) default_shape: Option<Vec<usize>>,
    pub(super) dtype: Option<SampleType>,
    pub(super) byte_order: Option<ByteOrder>,
    pub(super) stored_axes: bool,
}

impl Options {
    /// Nothing is known.
    pub fn new() -> Self {
        Self::default()
    }

    /// The name or the path of the array in a `.npz`, MATLAB or HDF5 file that has several.
    pub fn variable(mut self, name: &str) -> Self {
        self.variable = Some(name.to_owned());
        self
    }

    /// The lengths, slowest axis first. If the file states its own, they must be the same.
    pub fn shape(mut self, shape: &[usize]) -> Self {
        self.shape = Some(shape.to_vec());
        self
    }

    /// The lengths to take if neither the file nor [`shape`](Self::shape) gives any.
    pub fn default_shape(mut self, shape: &[usize]) -> Self {
        self.default_shape = Some(shape.to_vec());
        self
    }

    /// The type of the samples in a raw, Fortran or SEG-Y file.
    pub fn dtype(mut self, dtype: SampleType) -> Self {
        self.dtype = Some(dtype);
        self
    }

    /// The byte order of a raw, Fortran, SEG-Y or Seismic Unix file.
    pub fn byte_order(mut self, order: ByteOrder) -> Self {
        self.byte_order = Some(order);
        self
    }

    /// Whether to keep the file's own axes, whatever SEG-Y's line numbers, NIfTI's orientation or
    /// RSF's labels say. The key `axes` asks for this.
    pub fn stored_axes(mut self, keeps: bool) -> Self {
        self.stored_axes = keeps;
        self
    }

    pub(super) fn check_keys(&self, path: &Path, format: Format) -> Result<(), IoError> {
        use Format::{Fortran, Hdf5, Matlab5, Matlab73, Npz, Raw, Segy, SeismicUnix};

        let keys: [(_, _, &[Format]); 3] = [
            (
                "variable",
                self.variable.is_some(),
                &[Npz, Matlab5, Matlab73, Hdf5],
            ),
            ("dtype", self.dtype.is_some(), &[Raw, Fortran, Segy]),
            (
                "byte_order",
                self.byte_order.is_some(),
                &[Raw, Fortran, Segy, SeismicUnix],
            ),
        ];
        for (key, is_given, formats) in keys {
            if is_given && !formats.contains(&format) {
                let reason = format!(
                    "has the format {format}, to which `{key}` does not apply; leave it out"
                );
                return Err(misdescribed(path, key, reason));
            }
        }
        Ok(())
    }

    /// Refuses a shape other than the one that `file` states, with or without its axes of length 1.
    pub(super) fn check_shape(&self, file: &ModelFile) -> Result<(), IoError> {
        let own = file.array.shape();
        let squeezed = own.iter().filter(|&&len| len != 1);
        match &self.shape {
            Some(shape) if *shape != own && !squeezed.eq(shape) => {
                let reason = format!("states its own shape, {own:?}; leave `shape` out");
                Err(misdescribed(file.array.path(), "shape", reason))
            }
            _ => Ok(()),
        }
    }

    /// Refuses a byte order other than the one that the file's headers are in.
    pub(super) fn check_byte_order(&self, path: &Path, found: ByteOrder) -> Result<(), IoError> {
        if self.byte_order.is_some_and(|order| order != found) {
            let reason = "is not in that byte order; leave `byte_order` out";
            return Err(misdescribed(path, "byte_order", reason));
        }
        Ok(())
    }

    /// The type that was given, for a format that holds IEEE floats only.
    pub(super) fn ieee_encoding(&self, path: &Path) -> Result<Option<Encoding>, IoError> {
        match self.dtype {
            None => Ok(None),
            Some(SampleType::F32) => Ok(Some(Encoding::F32)),
            Some(SampleType::F64) => Ok(Some(Encoding::F64)),
            Some(SampleType::Ibm) => {
                let reason = "is not SEG-Y, so its `dtype` is \"f32\" or \"f64\"";
                Err(misdescribed(path, "dtype", reason))
            }
        }
    }
}
