//! A file's values on another grid, formed as the file streams past.

use std::ops::Range;

use wh_mesh::{Grid, Side};

use crate::array::room_for;
use crate::{Array, ArrayFile, IoError};

/// How far, in cells of the data, a grid may overhang it: spacings are often typed to few digits.
const OVERHANG_IN_CELLS: f64 = 1e-2;

/// A position this close to a node, in cells, takes the node's value exactly.
const ROUNDING_IN_CELLS: f64 = 1e-9;

/// What is averaged when a grid is coarser than the data.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mean {
    /// The values.
    Arithmetic,
    /// Their reciprocals. For a speed that is the slowness, which keeps travel times.
    Harmonic,
}

/// The stretch of an axis that one new node stands for. The data's cell i reaches from i to i + 1.
#[derive(Clone, Copy)]
struct Cell {
    low: f64,
    high: f64,
}

impl Cell {
    const WHOLE: Self = Self {
        low: 0.0,
        high: 1.0,
    };

    /// The data's cells that it overlaps.
    fn sources(self) -> Range<usize> {
        self.low as usize..self.high.ceil() as usize
    }

    /// The share of it that lies in the data's cell `source`.
    fn weight(self, source: usize) -> f64 {
        (self.high.min(source as f64 + 1.0) - self.low.max(source as f64)) / (self.high - self.low)
    }
}

/// The indices of the `cells`, which are in rising order, that overlap the data's cells `sources`.
fn touching(cells: &[Cell], sources: Range<usize>) -> Range<usize> {
    cells.partition_point(|cell| cell.high <= sources.start as f64)
        ..cells.partition_point(|cell| cell.low < sources.end as f64)
}

/// Adds the row or plane `part`, which is the data's number `source`, to each one in `sums` whose cell
/// overlaps it, weighted by the overlap. Then clears `part`.
fn spread(sums: &mut [f64], cells: &[Cell], source: usize, part: &mut [f64]) {
    for target in touching(cells, source..source + 1) {
        let weight = cells[target].weight(source);
        sums[target * part.len()..]
            .iter_mut()
            .zip(&*part)
            .for_each(|(sum, value)| *sum += weight * value);
    }
    part.fill(0.0);
}

impl ArrayFile {
    /// Takes the values as lying on the nodes of `from`, and reads them onto `onto`, which must lie
    /// within it. A coarser axis takes the `mean` over each new cell; a finer one is interpolated linearly.
    ///
    /// # Errors
    ///
    /// Those of [`check_resampling`](Self::check_resampling) and of [`read`](Self::read).
    pub fn resampled(&self, from: &Grid, onto: &Grid, mean: Mean) -> Result<Array, IoError> {
        self.resampled_planes(from, onto, 0..onto.shape()[0], mean)
    }

    /// Refuses grids that [`resampled`](Self::resampled) would refuse, without reading.
    ///
    /// # Errors
    ///
    /// [`IoError::GridShape`] unless `from` has the array's shape and `onto` its dimension, and
    /// [`IoError::NotCovered`] if `onto` reaches past `from`.
    pub fn check_resampling(&self, from: &Grid, onto: &Grid) -> Result<(), IoError> {
        for (grid, fits) in [
            (from, from.shape() == self.shape()),
            (onto, onto.dim() == from.dim()),
        ] {
            if !fits {
                return Err(IoError::GridShape {
                    array: self.shape(),
                    grid: grid.shape().to_vec(),
                });
            }
        }
        (0..onto.dim()).try_for_each(|axis| check_covered(from, onto.extent(axis), axis))
    }

    /// As [`resampled`](Self::resampled), for the nodes of `onto` whose x index is in `planes`. Only
    /// their part of the file is read.
    ///
    /// # Errors
    ///
    /// [`IoError::Planes`] if `planes` is empty or reaches past `onto`, and those of
    /// [`resampled`](Self::resampled).
    pub fn resampled_planes(
        &self,
        from: &Grid,
        onto: &Grid,
        planes: Range<usize>,
        mean: Mean,
    ) -> Result<Array, IoError> {
        self.check_resampling(from, onto)?;
        if planes.is_empty() || planes.end > onto.shape()[0] {
            return Err(IoError::Planes {
                planes,
                count: onto.shape()[0],
            });
        }
        self.means_on(from, onto, planes, mean)
    }

    /// The same without the checks, so `from` need cover only those planes.
    pub(crate) fn means_on(
        &self,
        from: &Grid,
        onto: &Grid,
        planes: Range<usize>,
        mean: Mean,
    ) -> Result<Array, IoError> {
        let mut cells = vec![Vec::new(); from.dim()];
        let mut coarsens = false;
        for (axis, &stored) in self.axes.iter().enumerate() {
            // A cell as wide as the data's own gives linear interpolation.
            let width = snapped(onto.spacing()[axis] / from.spacing()[axis]).max(1.0);
            let len = from.shape()[axis] as f64;
            let cell = |node| {
                let index = snapped(
                    (onto.coordinate(axis, node) - from.origin()[axis]) / from.spacing()[axis],
                )
                .clamp(0.0, len - 1.0);
                let centre = if self.backwards[stored] {
                    len - 0.5 - index
                } else {
                    index + 0.5
                };
                Cell {
                    low: snapped(centre - 0.5 * width).max(0.0),
                    high: snapped(centre + 0.5 * width).min(len),
                }
            };

            let nodes = if axis == 0 {
                planes.clone()
            } else {
                0..onto.shape()[axis]
            };
            cells[stored] = nodes.map(cell).collect();
            if self.backwards[stored] {
                cells[stored].reverse();
            }
            coarsens |= width > 1.0;
        }

        let window: Vec<_> = cells
            .iter()
            .map(|cells| cells[0].sources().start..cells[cells.len() - 1].sources().end)
            .collect();
        let is_copy = |(cells, window): (&Vec<Cell>, &Range<usize>)| {
            cells.len() == window.len() && cells.iter().all(|cell| cell.sources().len() == 1)
        };
        if cells.iter().zip(&window).all(is_copy) {
            return self.read_window(&window);
        }

        let values = self.averages(&cells, &window, coarsens && mean == Mean::Harmonic)?;
        self.arranged(Array::new(
            &cells.iter().map(Vec::len).collect::<Vec<_>>(),
            values,
        )?)
    }

    /// The mean over each product of `cells`, which are in the file's own axes. The sum is taken one
    /// axis at a time: values into a row, rows into a plane, and planes into the result.
    fn averages(
        &self,
        cells: &[Vec<Cell>],
        window: &[Range<usize>],
        harmonic: bool,
    ) -> Result<Vec<f64>, IoError> {
        let invert = |values: &mut [f64]| {
            if harmonic {
                values.iter_mut().for_each(|value| *value = value.recip());
            }
        };
        let dim = cells.len();
        let [planes, rows, columns] = [3, 2, 1].map(|back| {
            dim.checked_sub(back)
                .map_or(&[Cell::WHOLE][..], |axis| &cells[axis])
        });

        let mut sums = room_for(planes.len() * rows.len() * columns.len())?;
        sums.resize(planes.len() * rows.len() * columns.len(), 0.0);
        let mut plane = vec![0.0; rows.len() * columns.len()];
        let mut row = vec![0.0; columns.len()];

        self.for_each_run(&mut self.input.reader()?, window, |index, values| {
            invert(values);
            let [x, y, first] =
                [3, 2, 1].map(|back| dim.checked_sub(back).map_or(0, |axis| index[axis]));
            let end = first + values.len();
            for target in touching(columns, first..end) {
                let cell = columns[target];
                let sources = cell.sources();
                row[target] += (sources.start.max(first)..sources.end.min(end))
                    .map(|source| cell.weight(source) * values[source - first])
                    .sum::<f64>();
            }
            if end == window[dim - 1].end {
                spread(&mut plane, rows, y, &mut row);
                if dim == 1 || y + 1 == window[dim - 2].end {
                    spread(&mut sums, planes, x, &mut plane);
                }
            }
        })?;
        invert(&mut sums);
        Ok(sums)
    }
}

/// A fractional index, made whole if it is within rounding of a node.
pub(crate) fn snapped(index: f64) -> f64 {
    if (index - index.round()).abs() < ROUNDING_IN_CELLS {
        index.round()
    } else {
        index
    }
}

/// Checks that the extent `grid` lies within that of `from` along `axis`. NaN lies within nothing.
///
/// # Errors
///
/// [`IoError::NotCovered`] if it does not.
pub fn check_covered(from: &Grid, grid: (f64, f64), axis: usize) -> Result<(), IoError> {
    let data = from.extent(axis);
    let slack = OVERHANG_IN_CELLS * from.spacing()[axis];
    let covered = data.0 - slack..=data.1 + slack;
    if !covered.contains(&grid.0) || !covered.contains(&grid.1) {
        let axis = Side::ALL[2 * axis].axis_name();
        return Err(IoError::NotCovered { axis, grid, data });
    }
    Ok(())
}
