//! Results in the formats of other programs.

mod hdf5;
mod matlab;
mod nifti;

use num_complex::Complex64;

pub use self::hdf5::write_hdf5;
pub use self::matlab::{MOST_MATLAB_VALUES, write_matlab};
pub use self::nifti::{MOST_NIFTI_VOXELS, ScanFrame, write_nifti};

/// A named array, in C order.
#[derive(Debug, Clone)]
pub struct Variable<'a> {
    /// It must suit MATLAB.
    pub name: &'a str,
    /// Its product is the number of values.
    pub shape: Vec<usize>,
    /// Its entries.
    pub values: Values<'a>,
}

/// The entries of an array.
#[derive(Debug, Clone, Copy)]
pub enum Values<'a> {
    /// Real ones.
    Real(&'a [f64]),
    /// Complex ones.
    Complex(&'a [Complex64]),
}

/// The places of an array's entries in C order, taken with its first axis running fastest. Each axis is a length and
/// the step of its index, which may be negative; `first` is the place to start at.
fn first_axis_fastest(first: usize, axes: [(usize, isize); 3]) -> impl Iterator<Item = usize> {
    let along = move |axis: usize, start: usize| {
        let (length, step) = axes[axis];
        (0..length).map(move |index| start.wrapping_add_signed(index as isize * step))
    };
    let rows = along(2, first).flat_map(move |plane| along(1, plane));
    rows.flat_map(move |row| along(0, row))
}

/// The length and the step of each axis of an array in C order, padded to three.
fn c_order(shape: &[usize]) -> [(usize, isize); 3] {
    [0, 1, 2].map(|axis| {
        let step: usize = shape.iter().skip(axis + 1).product();
        (shape.get(axis).copied().unwrap_or(1), step as isize)
    })
}
