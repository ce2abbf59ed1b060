//! An array in memory.

use crate::IoError;
use crate::shape::{check_count, check_permutation};

/// Real values with a shape, in C order: the last axis varies fastest.
#[derive(Debug, Clone, PartialEq)]
pub struct Array {
    shape: Vec<usize>,
    values: Vec<f64>,
}

impl Array {
    /// Gives `values` a shape.
    ///
    /// # Errors
    ///
    /// [`IoError::ValueCount`] unless the product of `shape` is the number of values.
    pub fn new(shape: &[usize], values: Vec<f64>) -> Result<Self, IoError> {
        check_count(shape, values.len())?;
        Ok(Self {
            shape: shape.to_vec(),
            values,
        })
    }

    /// The length of each axis, slowest first.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The values.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The values, without a copy.
    pub fn into_values(self) -> Vec<f64> {
        self.values
    }

    /// Reverses the order along `axis`.
    pub(crate) fn flip(&mut self, axis: usize) {
        let inner: usize = self.shape[axis + 1..].iter().product();
        for block in self.values.chunks_mut((inner * self.shape[axis]).max(1)) {
            block.reverse();
            block.chunks_mut(inner).for_each(<[f64]>::reverse);
        }
    }

    /// Reorders the axes as `numpy.transpose` does: new axis `k` is old axis `axes[k]`.
    ///
    /// # Errors
    ///
    /// [`IoError::Permutation`] unless `axes` names each axis once, and [`IoError::Memory`] if there is
    /// no room for a copy.
    pub fn permuted(self, axes: &[usize]) -> Result<Self, IoError> {
        let dim = self.shape.len();
        check_permutation(axes, dim)?;
        let shape: Vec<usize> = axes.iter().map(|&axis| self.shape[axis]).collect();
        if axes.is_sorted() || self.values.is_empty() {
            return Ok(Self { shape, ..self });
        }

        let strides: Vec<usize> = axes
            .iter()
            .map(|&axis| self.shape[axis + 1..].iter().product())
            .collect();
        let row_length = shape[dim - 1];
        let row_stride = strides[dim - 1];

        let mut values = room_for(self.values.len())?;
        for row in 0..self.values.len() / row_length {
            let mut rest = row;
            let mut start = 0;
            for axis in (0..dim - 1).rev() {
                start += rest % shape[axis] * strides[axis];
                rest /= shape[axis];
            }
            values.extend((0..row_length).map(|k| self.values[start + k * row_stride]));
        }
        Ok(Self { shape, values })
    }
}

/// An empty vector with room for `count` values, or an error where `Vec` would abort.
pub(crate) fn room_for<T>(count: usize) -> Result<Vec<T>, IoError> {
    let mut values = Vec::new();
    values
        .try_reserve_exact(count)
        .map_err(|_| IoError::Memory(count))?;
    Ok(values)
}
