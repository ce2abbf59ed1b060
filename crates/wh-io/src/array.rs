use crate::IoError;

/// Real values with a shape, in C order: the last axis varies fastest.
#[derive(Debug, Clone, PartialEq)]
pub struct Array {
    shape: Vec<usize>,
    values: Vec<f64>,
}

impl Array {
    /// Gives `values` a shape, which must fit their number.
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

pub(crate) fn check_permutation(axes: &[usize], dim: usize) -> Result<(), IoError> {
    if axes.len() == dim && (0..dim).all(|axis| axes.contains(&axis)) {
        Ok(())
    } else {
        Err(IoError::Permutation {
            axes: axes.to_vec(),
            dim,
        })
    }
}

/// The product of `shape`, which saturates because a header may hold anything.
pub(crate) fn value_count(shape: &[usize]) -> u128 {
    shape.iter().fold(1, |count: u128, &length| {
        count.saturating_mul(length as u128)
    })
}

/// The planes along x of `grid` that `count` values from its node `first` on make up.
pub(crate) fn planes_of(
    grid: &wh_mesh::Grid,
    first: usize,
    count: usize,
) -> Result<std::ops::Range<usize>, IoError> {
    let all = grid.shape()[0];
    let plane = grid.node_count() / grid.shape()[0];
    let planes = first / plane..first.saturating_add(count) / plane;
    if planes.is_empty()
        || planes.end > all
        || !first.is_multiple_of(plane)
        || !count.is_multiple_of(plane)
    {
        return Err(IoError::Planes { planes, count: all });
    }
    Ok(planes)
}

pub(crate) fn check_count(shape: &[usize], found: usize) -> Result<(), IoError> {
    if value_count(shape) == found as u128 {
        Ok(())
    } else {
        Err(IoError::ValueCount {
            shape: shape.to_vec(),
            found,
        })
    }
}

/// An empty vector with room for `count` values, or an error where `Vec` would abort.
pub(crate) fn room_for(count: usize) -> Result<Vec<f64>, IoError> {
    let mut values = Vec::new();
    values
        .try_reserve_exact(count)
        .map_err(|_| IoError::Memory(count))?;
    Ok(values)
}
