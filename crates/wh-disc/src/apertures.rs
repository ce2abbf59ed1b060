//! Receivers that are points or faces, as sums over points.

use std::ops::Range;

use num_complex::Complex64;

use crate::{DiscError, Transducer};

/// A field is smooth over a cell, so its mean over a face needs points only this many cells apart.
const CELLS_APART: f64 = 2.0;

/// The points at which a field is read, and how those values make the receivers'.
#[derive(Debug, Clone)]
pub struct Apertures {
    points: Vec<Vec<f64>>,
    weights: Vec<f64>,
    /// The points of each receiver.
    ranges: Vec<Range<usize>>,
    /// The values at each point and each receiver, which follow each other.
    components: usize,
}

impl Apertures {
    /// Each of `points` is a receiver.
    pub fn of_points(points: &[Vec<f64>]) -> Self {
        Self {
            points: points.to_vec(),
            weights: vec![1.0; points.len()],
            ranges: (0..points.len()).map(|point| point..point + 1).collect(),
            components: 1,
        }
    }

    /// The same for a field of so many `components`.
    pub fn with_components(self, components: usize) -> Self {
        Self { components, ..self }
    }

    /// Each of `faces` gives its mean, on cells of this `spacing`.
    ///
    /// # Errors
    /// As [`Transducer::quadrature`].
    pub fn of_faces(faces: &[Transducer], spacing: f64) -> Result<Self, DiscError> {
        let mut all = Self::of_points(&[]);
        for face in faces {
            let rule = face.quadrature(CELLS_APART * spacing)?;
            let area: f64 = rule.iter().map(|(_, weight)| weight).sum();
            all.ranges
                .push(all.points.len()..all.points.len() + rule.len());
            for (point, weight) in rule {
                all.points.push(point);
                all.weights.push(weight / area);
            }
        }
        Ok(all)
    }

    /// Where to read a field.
    pub fn points(&self) -> &[Vec<f64>] {
        &self.points
    }

    /// The receivers' values, from the `values` at the points.
    pub fn means(&self, values: &[Complex64]) -> Vec<Complex64> {
        let components = self.components;
        let mean = |index: usize| {
            let points = self.ranges[index / components].clone();
            points
                .map(|point| values[point * components + index % components] * self.weights[point])
                .sum()
        };
        (0..self.ranges.len() * components).map(mean).collect()
    }

    /// The transpose of that. It is empty unless `values` has those of each receiver.
    pub fn spread(&self, values: &[Complex64]) -> Vec<Complex64> {
        if values.len() != self.ranges.len() * self.components {
            return Vec::new();
        }
        let mut shares = Vec::new();
        for (range, values) in self.ranges.iter().zip(values.chunks(self.components)) {
            for weight in &self.weights[range.clone()] {
                shares.extend(values.iter().map(|value| value * weight));
            }
        }
        shares
    }
}
