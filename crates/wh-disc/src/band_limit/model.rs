//! A field whose values lie on a grid of their own, and are read when needed.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use wh_mesh::Grid;

use super::weights::Line;
use crate::slab::nodes_of;
use crate::{DiscError, Field, Quantity};

/// Samples this many cells apart, or more, are corners of a sketch and are joined by straight lines.
/// Closer ones stand for a band-limited medium, as values on the grid's own nodes do. The ratio is 2,
/// less some room for a spacing that was typed to few digits.
const SKETCH_CELLS: f64 = 1.99;

/// Beside a function with jumps, a model is taken at this many samples in a cell along each axis, or
/// more, in 1D, 2D and 3D.
const FEWEST_SAMPLES: [usize; 3] = [64, 8, 3];

type Reader<I> = dyn Fn(I) -> Result<Vec<f64>, String> + Send + Sync;

/// Values on the grid `own`, as a field on another grid.
pub struct Model {
    own: Grid,
    onto: Grid,
    /// The spacing that decides whether the values are a sketch.
    stated: Vec<f64>,
    read: Box<Reader<Vec<Range<usize>>>>,
    resample: Box<Reader<Range<usize>>>,
    /// The last planes of `onto` that were resampled. Each frequency and picture asks for the same ones,
    /// or for fewer.
    kept: Mutex<(Range<usize>, Vec<f64>)>,
}

impl Model {
    /// The field on `onto` whose values lie on `own`, which must cover it.
    ///
    /// `read` gives a box of the values in C order, and is asked for boxes in rising order along x.
    /// `resample` gives planes of `onto` as means over cells, for order 2 and for pictures. If `onto`
    /// refines a grid that the user `stated`, the medium is the one that was meant there.
    pub fn field(
        own: Grid,
        onto: Grid,
        stated: &Grid,
        read: impl Fn(Vec<Range<usize>>) -> Result<Vec<f64>, String> + Send + Sync + 'static,
        resample: impl Fn(Range<usize>) -> Result<Vec<f64>, String> + Send + Sync + 'static,
    ) -> Field<f64> {
        let model = Arc::new(Self {
            own,
            onto,
            stated: stated.spacing().to_vec(),
            read: Box::new(read),
            resample: Box::new(resample),
            kept: Mutex::default(),
        });
        let resampler = Arc::clone(&model);
        Field::by_planes(move |planes| resampler.resampled(planes)).with_model(model)
    }

    /// Whether samples that lie `spacing` apart are joined by straight lines, on a grid whose spacing the
    /// user `stated`.
    pub fn is_sketch(spacing: f64, stated: f64) -> bool {
        spacing > SKETCH_CELLS * stated
    }

    /// The fewest samples in a cell, along each of `dim` axes, at which a model is combined with a
    /// function that jumps.
    pub fn samples_beside_jumps(dim: usize) -> usize {
        FEWEST_SAMPLES[dim - 1]
    }

    fn resampled(&self, planes: Range<usize>) -> Result<Vec<f64>, String> {
        let (held, values) = &mut *self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        if planes.start < held.start || planes.end > held.end {
            *values = (self.resample)(planes.clone())?;
            *held = planes.clone();
        }
        let within = planes.start - held.start..planes.end - held.start;
        Ok(values[nodes_of(&self.onto, &within)].to_vec())
    }

    /// Keeps means over cells that came with the filter, which saves reading the values again.
    pub(super) fn keep(&self, planes: Range<usize>, values: Vec<f64>) {
        *self.kept.lock().unwrap_or_else(PoisonError::into_inner) = (planes, values);
    }

    /// A box of the values, which are those of `quantity`.
    pub(crate) fn read_as(
        &self,
        quantity: Quantity,
        window: Vec<Range<usize>>,
    ) -> Result<Vec<f64>, DiscError> {
        (self.read)(window).map_err(|reason| DiscError::Unreadable { quantity, reason })
    }

    pub(crate) fn own_grid(&self) -> &Grid {
        &self.own
    }

    pub(crate) fn line(&self, axis: usize) -> Line {
        Line::of(&self.own, axis)
    }

    pub(crate) fn is_sketch_along(&self, axis: usize) -> bool {
        Self::is_sketch(self.own.spacing()[axis], self.stated[axis])
    }

    /// Whether the values say more of `grid` than their interpolant at its nodes does.
    pub(crate) fn needs_filter(&self, grid: &Grid) -> bool {
        let lies_on_nodes = |axis: usize| {
            let own = self.line(axis);
            let nodes = Line::of(grid, axis);
            own.cells_of(nodes) == 1.0 && own.index_of(nodes, 0.0).fract() == 0.0
        };
        self.onto == *grid
            && (0..grid.dim()).any(|axis| !self.is_sketch_along(axis) && !lies_on_nodes(axis))
    }
}
