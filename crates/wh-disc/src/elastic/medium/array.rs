//! Values at one kind of place on some planes of the grid.

use rayon::prelude::*;

use crate::elastic::places::At;
use crate::internal::SMALLEST_TASK;

/// Along an axis on which the place lies between n nodes there are n + 1 values: index i lies half a cell before node i,
/// but the first and the last lie on the ends. An axis along which nothing varies has one value.
#[derive(Debug, Clone)]
pub(in crate::elastic) struct Array<T> {
    pub span: Span,
    pub values: Vec<T>,
}

/// The indices that an array has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::elastic) struct Span {
    pub first_plane: usize,
    pub shape: [usize; 3],
}

impl Span {
    pub fn len(self) -> usize {
        self.shape.iter().product()
    }

    /// The number of the value at `at`, or of the nearest that there is.
    #[inline]
    pub fn number(self, [x, y, z]: At) -> usize {
        let [planes, rows, columns] = self.shape;
        let plane = x.saturating_sub(self.first_plane).min(planes - 1);
        (plane * rows + y.min(rows - 1)) * columns + z.min(columns - 1)
    }

    /// The inverse of that.
    #[inline]
    pub fn at(self, number: usize) -> At {
        let [_, rows, columns] = self.shape;
        let row = number / columns;
        [self.first_plane + row / rows, row % rows, number % columns]
    }

    /// The array of `value(at)`.
    pub fn map<T: Send>(self, value: impl Fn(At) -> T + Sync) -> Array<T> {
        let numbers = (0..self.len()).into_par_iter();
        let values = numbers.with_min_len(SMALLEST_TASK / 8);
        Array {
            span: self,
            values: values.map(|number| value(self.at(number))).collect(),
        }
    }

    /// So many arrays, whose values `fill(at, values)` sets together.
    pub fn map_several(
        self,
        count: usize,
        fill: impl Fn(At, &mut [f64]) + Sync,
    ) -> Vec<Array<f64>> {
        let mut arrays = vec![Vec::with_capacity(self.len()); count];
        let mut batch = Vec::new();
        for first in (0..self.len()).step_by(SMALLEST_TASK) {
            batch.resize(count * SMALLEST_TASK.min(self.len() - first), 0.0);
            let each = batch.par_chunks_mut(count).enumerate();
            each.for_each(|(number, values)| fill(self.at(first + number), values));
            arrays.par_iter_mut().enumerate().for_each(|(k, array)| {
                array.extend(batch[k..].iter().step_by(count));
            });
        }
        let array = |values: Vec<f64>| Array { span: self, values };
        arrays.into_iter().map(array).collect()
    }
}

impl<T: Copy> Array<T> {
    pub fn constant(value: T) -> Self {
        let span = Span {
            first_plane: 0,
            shape: [1; 3],
        };
        Self {
            span,
            values: vec![value],
        }
    }

    #[inline]
    pub fn at(&self, at: At) -> T {
        self.values[self.span.number(at)]
    }
}
