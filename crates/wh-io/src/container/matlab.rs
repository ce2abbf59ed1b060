//! What all versions of MATLAB share: the first axis varies fastest, and a vector has two axes.

use crate::{ArrayFile, IoError};

/// MATLAB's `size`, except that a row or a column has one axis.
pub(super) fn shape(size: &[usize]) -> Vec<usize> {
    match *size {
        [1, len] | [len, 1] => vec![len],
        _ => size.to_vec(),
    }
}

/// Gives an array in the file's order MATLAB's axes.
pub(super) fn reversed(array: ArrayFile) -> Result<ArrayFile, IoError> {
    let axes: Vec<usize> = (0..array.stored.len()).rev().collect();
    array.permuted(&axes)
}
