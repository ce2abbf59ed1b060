//! Streams a field's values onto a lattice, plane by plane.

use std::ops::Range;

use rayon::prelude::*;

use super::lattice::Lattice;
use super::material::Ingredient;
use super::model::Model;
use super::separable::Separable;
use super::weights::{Line, Row};
use crate::{DiscError, Quantity};

type Reader<'a> = dyn Fn(Vec<Range<usize>>) -> Result<Vec<f64>, DiscError> + Send + Sync + 'a;

/// One model's values on the lattice.
pub(crate) struct Feed<'a> {
    /// Gives a box of the field's own values.
    reader: Box<Reader<'a>>,
    /// The lattice's window.
    window: &'a [Range<usize>],
    /// From the model's samples to the lattice's, unless they are the same.
    pub onto_lattice: Option<Separable>,
    /// The planes that were read last, from `first_held` on. Going back for them would
    /// unpack a gzipped file from its start.
    held: Vec<Vec<[f64; 1]>>,
    first_held: usize,
}

impl<'a> Feed<'a> {
    pub(super) fn new(part: Ingredient<'a>, model: &'a Model, lattice: &'a Lattice) -> Self {
        let window = &lattice.filter.window;
        let lines = || lattice.lines.iter().enumerate();
        let rows = |(axis, line): (usize, &Line)| {
            let weights = if model.is_sketch_along(axis) {
                Row::cell_mean
            } else {
                Row::overlap
            };
            let row = |sample| weights(model.line(axis), *line, sample);
            window[axis].clone().map(row).collect()
        };
        let differs = lines().any(|(axis, line)| model.line(axis) != *line);
        let onto_lattice = differs.then(|| Separable::new(lines().map(rows).collect()));
        Self::with_reader(window, onto_lattice, move |window| {
            let mut values = model.read_as(part.quantity, window)?;
            if part.quantity == Quantity::Quality {
                values
                    .iter_mut()
                    .for_each(|value| *value = part.entry(*value));
            }
            Ok(values)
        })
    }

    pub fn with_reader(
        window: &'a [Range<usize>],
        onto_lattice: Option<Separable>,
        reader: impl Fn(Vec<Range<usize>>) -> Result<Vec<f64>, DiscError> + Send + Sync + 'a,
    ) -> Self {
        Self {
            reader: Box::new(reader),
            window,
            onto_lattice,
            held: Vec::new(),
            first_held: 0,
        }
    }

    /// The lattice's `planes`, which follow those of the last call.
    pub fn next(&mut self, planes: &Range<usize>) -> Result<Vec<f64>, DiscError> {
        let Some(weights) = &self.onto_lattice else {
            return self.read(self.window, planes.clone());
        };

        let results = planes.start - self.window[0].start..planes.end - self.window[0].start;
        let needed = weights.planes_for(results.clone());
        self.held
            .drain(..self.held.len().min(needed.start - self.first_held));
        self.first_held = needed.start;
        let missing = needed.start + self.held.len()..needed.end;
        if !missing.is_empty() {
            let values = self.read(&weights.window, missing)?;
            let across = |plane: &[f64]| weights.across(plane.as_chunks().0);
            self.held
                .par_extend(values.par_chunks(weights.plane_len()).map(across));
        }

        let mut values = weights.zeros(planes.len());
        weights.along(&mut values, results.start, &self.held, self.first_held);
        Ok(values.into_flattened())
    }

    fn read(&self, window: &[Range<usize>], planes: Range<usize>) -> Result<Vec<f64>, DiscError> {
        let mut window = window.to_vec();
        window[0] = planes;
        (self.reader)(window)
    }
}
