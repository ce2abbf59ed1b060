use wh_mesh::{Grid, Side};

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
        (0..onto.dim()).try_for_each(|axis| check_covered(from, onto, axis))?;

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
}

fn check_covered(from: &Grid, onto: &Grid, axis: usize) -> Result<(), IoError> {
    let (data, grid) = (from.extent(axis), onto.extent(axis));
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
    let stride: usize = from.shape()[axis + 1..].iter().product();
    let last = (from.shape()[axis] - 1) as f64;
    (0..onto.shape()[axis])
        .map(|node| {
            let distance = onto.coordinate(axis, node) - from.origin()[axis];
            let mut index = (distance / from.spacing()[axis]).clamp(0.0, last);
            if (index - index.round()).abs() < ROUNDING_IN_CELLS {
                index = index.round();
            }
            Between {
                offset: index as usize * stride,
                stride,
                fraction: index.fract(),
            }
        })
        .collect()
}
