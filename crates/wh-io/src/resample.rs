use wh_mesh::{Grid, Point, Side};

use crate::array::room_for;
use crate::{Array, IoError};

/// How far, in cells of the data, a grid may overhang it: spacings are often typed to few digits.
const OVERHANG_IN_CELLS: f64 = 1e-2;

/// A position this close to a node, in cells, takes the node's value exactly.
const ROUNDING_IN_CELLS: f64 = 1e-9;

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
    /// Where `coordinate` lies along an axis of `grid`; at the only position, if it lacks the axis.
    fn at(grid: &Grid, axis: usize, coordinate: f64) -> Self {
        if axis >= grid.dim() {
            return Self::default();
        }
        let stride: usize = grid.shape()[axis + 1..].iter().product();
        let last = (grid.shape()[axis] - 1) as f64;
        let distance = coordinate - grid.origin()[axis];
        let mut index = (distance / grid.spacing()[axis]).clamp(0.0, last);
        if (index - index.round()).abs() < ROUNDING_IN_CELLS {
            index = index.round();
        }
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
    /// Takes the values as lying on the nodes of `from`, and interpolates them multilinearly to the
    /// nodes of `onto`, which must lie within `from`.
    pub fn resampled(self, from: &Grid, onto: &Grid) -> Result<Array, IoError> {
        for (grid, fits) in [
            (from, from.shape() == self.shape()),
            (onto, onto.dim() == from.dim()),
        ] {
            if !fits {
                return Err(IoError::GridShape {
                    array: self.shape().to_vec(),
                    grid: grid.shape().to_vec(),
                });
            }
        }
        if from == onto {
            return Ok(self);
        }
        (0..onto.dim()).try_for_each(|axis| check_covered(from, onto.extent(axis), axis))?;

        let mut values = room_for(onto.node_count())?;
        let [xs, ys, zs] = std::array::from_fn(|axis| positions(from, onto, axis));
        let data = self.values();
        for x in &xs {
            for y in &ys {
                values.extend(
                    zs.iter()
                        .map(|z| x.mix(|i| y.mix(|j| z.mix(|k| data[i + j + k])))),
                );
            }
        }
        Array::new(onto.shape(), values)
    }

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
        for (axis, &extent) in extents.iter().enumerate().take(from.dim()) {
            check_covered(from, extent, axis)?;
        }
        let (from, data) = (from.clone(), self.into_values());
        Ok(move |point: Point| {
            let [x, y, z] = std::array::from_fn(|axis| Between::at(&from, axis, point[axis]));
            x.mix(|i| y.mix(|j| z.mix(|k| data[i + j + k])))
        })
    }
}

fn check_covered(from: &Grid, grid: (f64, f64), axis: usize) -> Result<(), IoError> {
    let data = from.extent(axis);
    let slack = OVERHANG_IN_CELLS * from.spacing()[axis];
    if grid.0 < data.0 - slack || grid.1 > data.1 + slack {
        let axis = Side::ALL[2 * axis].axis_name();
        return Err(IoError::NotCovered { axis, grid, data });
    }
    Ok(())
}

/// Where each node of `onto` lies in `from`; a single position along an axis that they lack.
fn positions(from: &Grid, onto: &Grid, axis: usize) -> Vec<Between> {
    if axis >= from.dim() {
        return vec![Between::default()];
    }
    (0..onto.shape()[axis])
        .map(|node| Between::at(from, axis, onto.coordinate(axis, node)))
        .collect()
}
