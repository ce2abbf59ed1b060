//! An array's values between its nodes.

use wh_mesh::{Grid, Point};

use crate::resample::{check_covered, snapped};
use crate::{Array, IoError};

/// A position between two nodes along one axis.
#[derive(Clone, Copy, Default)]
struct Between {
    /// The offset of the lower node in the values.
    offset: usize,
    /// The offset from the lower node to the upper one.
    stride: usize,
    fraction: f64,
}

impl Between {
    /// Where `coordinate` lies along an axis of `grid`. An axis that the grid lacks has one node.
    fn at(grid: &Grid, axis: usize, coordinate: f64) -> Self {
        if axis >= grid.dim() {
            return Self::default();
        }

        let stride: usize = grid.shape()[axis + 1..].iter().product();
        let last = (grid.shape()[axis] - 1) as f64;
        let distance = coordinate - grid.origin()[axis];
        let index = snapped((distance / grid.spacing()[axis]).clamp(0.0, last));
        Self {
            offset: index as usize * stride,
            stride,
            fraction: index.fract(),
        }
    }

    fn mix(self, value_at: impl Fn(usize) -> f64) -> f64 {
        let lower = value_at(self.offset);
        if self.fraction == 0.0 {
            return lower;
        }
        lower + self.fraction * (value_at(self.offset + self.stride) - lower)
    }
}

impl Array {
    /// Takes the values as lying on the nodes of `from`, and gives the function that interpolates
    /// them multilinearly. `from` must cover `extents`, the bounds along each axis of the points to
    /// come. Past its edge, the function keeps the value at the edge.
    ///
    /// ```
    /// let grid = wh_mesh::Grid::new(&[2, 2], &[10.0, 10.0])?;
    /// let array = wh_io::Array::new(&[2, 2], vec![0.0, 1.0, 2.0, 3.0])?;
    /// let at = array.into_interpolant(&grid, &[(0.0, 10.0), (2.0, 8.0)])?;
    /// assert_eq!(at([2.5, 5.0, 0.0]), 1.0);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`IoError::GridShape`] unless `from` has the array's shape, [`IoError::ExtentCount`] unless
    /// there is one extent for each axis, and [`IoError::NotCovered`] if an extent reaches past `from`
    /// or is NaN.
    pub fn into_interpolant(
        self,
        from: &Grid,
        extents: &[(f64, f64)],
    ) -> Result<impl Fn(Point) -> f64 + Send + Sync + use<>, IoError> {
        if from.shape() != self.shape() {
            return Err(IoError::GridShape {
                array: self.shape().to_vec(),
                grid: from.shape().to_vec(),
            });
        }
        if extents.len() != from.dim() {
            return Err(IoError::ExtentCount {
                found: extents.len(),
                dim: from.dim(),
            });
        }
        for (axis, &extent) in extents.iter().enumerate() {
            check_covered(from, extent, axis)?;
        }

        let from = from.clone();
        let data = self.into_values();
        Ok(move |point: Point| {
            let [x, y, z] = std::array::from_fn(|axis| Between::at(&from, axis, point[axis]));
            x.mix(|i| y.mix(|j| z.mix(|k| data[i + j + k])))
        })
    }
}
