//! An open model, with what its header says of it.

use std::path::{Path, PathBuf};

use super::Format;
use crate::{ArrayFile, IoError};

/// A model's array, and where its header puts it. Everything is in the order of the array's axes.
#[derive(Debug, Clone)]
pub struct ModelFile {
    format: Format,
    pub(super) array: ArrayFile,
    pub(super) spacing: Option<Vec<f64>>,
    pub(super) origin: Option<Vec<f64>>,
    pub(super) converted_from: Option<&'static str>,
    pub(super) companion: Option<PathBuf>,
    /// Of a 3D NIfTI file: the affine from its voxels, and the codes of its unit and of its space.
    pub(crate) voxel_frame: Option<([[f64; 4]; 3], u8, i16)>,
    pub(super) has_shape: bool,
    pub(super) notes: Vec<String>,
    pub(super) warnings: Vec<String>,
}

impl ModelFile {
    pub(super) fn new(format: Format, array: ArrayFile) -> Self {
        Self {
            format,
            array,
            spacing: None,
            origin: None,
            converted_from: None,
            companion: None,
            voxel_frame: None,
            has_shape: true,
            notes: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// The values. Where a header gives directions, the axes are x, y and z, and each one rises.
    pub fn array(&self) -> &ArrayFile {
        &self.array
    }

    /// The distance between samples, if the header gives it. It is in metres if the header has a unit.
    pub fn spacing(&self) -> Option<&[f64]> {
        self.spacing.as_deref()
    }

    /// The position of the array's first value, likewise.
    pub fn origin(&self) -> Option<&[f64]> {
        self.origin.as_deref()
    }

    /// The header's unit of length, such as `"mm"`, if it had to be converted to metres.
    pub fn converted_from(&self) -> Option<&str> {
        self.converted_from
    }

    /// The other file of a pair, such as the data of an RSF header.
    pub fn companion(&self) -> Option<&Path> {
        self.companion.as_deref()
    }

    /// False if neither the file nor the options gave a shape, so that the array is one row.
    pub fn has_shape(&self) -> bool {
        self.has_shape
    }

    /// How the file was understood, in phrases such as "lengths converted from mm to m".
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Reasons to doubt that it was understood rightly.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Reorders the axes, with their spacing and origin: new axis `k` is old axis `axes[k]`.
    ///
    /// # Errors
    ///
    /// [`IoError::Permutation`] unless `axes` names each axis once.
    pub fn permuted(mut self, axes: &[usize]) -> Result<Self, IoError> {
        self.array = self.array.permuted(axes)?;
        self.select_lengths(axes);
        Ok(self)
    }

    /// Drops the axes of length 1, so that one slice of a scan is 2D, and a MATLAB vector is 1D.
    #[must_use]
    pub fn squeezed(mut self) -> Self {
        let shape = self.array.shape();
        let kept: Vec<usize> = (0..shape.len()).filter(|&axis| shape[axis] != 1).collect();
        self.select_lengths(&kept);

        let array = &mut self.array;
        for single in (0..shape.len()).rev() {
            if array.stored[single] == 1 {
                array.stored.remove(single);
                array.backwards.remove(single);
                array.axes.retain(|&axis| axis != single);
                for axis in &mut array.axes {
                    *axis -= usize::from(*axis > single);
                }
            }
        }
        self
    }

    fn select_lengths(&mut self, axes: &[usize]) {
        for lengths in [&mut self.spacing, &mut self.origin].into_iter().flatten() {
            *lengths = axes.iter().map(|&axis| lengths[axis]).collect();
        }
    }
}
