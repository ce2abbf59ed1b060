//! The lower triangle of a symmetric matrix, in the order of elimination.

use num_complex::Complex64;

use crate::DirectError;
use crate::assemble::zeros;

/// An entry's row and column, and its value.
pub(super) type Triplet = ([u32; 2], Complex64);

/// The entries column by column. Repeated ones add up.
#[derive(Debug)]
pub(super) struct Lower {
    starts: Vec<usize>,
    rows: Vec<u32>,
    values: Vec<Complex64>,
}

impl Lower {
    /// Moves each unknown of `triplets` to its place among `places`.
    pub fn new(triplets: &[Triplet], places: &[u32]) -> Result<Self, DirectError> {
        let moved = |&([row, column], value): &Triplet| {
            let row = places[row as usize];
            let column = places[column as usize];
            (row.max(column), row.min(column) as usize, value)
        };

        // Each column is filled from its end, so that the ends turn into the starts.
        let mut starts = vec![0; places.len() + 1];
        for (_, column, _) in triplets.iter().map(moved) {
            starts[column] += 1;
        }
        (1..starts.len()).for_each(|column| starts[column] += starts[column - 1]);

        let mut rows = zeros(triplets.len())?;
        let mut values = zeros(triplets.len())?;
        for (row, column, value) in triplets.iter().map(moved) {
            starts[column] -= 1;
            rows[starts[column]] = row;
            values[starts[column]] = value;
        }
        Ok(Self {
            starts,
            rows,
            values,
        })
    }

    /// The row and the value of each entry in a column.
    pub fn column(&self, column: usize) -> impl Iterator<Item = (u32, Complex64)> {
        let entries = self.starts[column]..self.starts[column + 1];
        entries.map(|entry| (self.rows[entry], self.values[entry]))
    }

    /// Takes the whole matrix times `x` from `out`.
    pub fn subtract_image(&self, out: &mut [Complex64], x: &[Complex64]) {
        for column in 0..x.len() {
            for (row, value) in self.column(column) {
                let row = row as usize;
                out[row] -= value * x[column];
                if row != column {
                    out[column] -= value * x[row];
                }
            }
        }
    }
}
