//! Linear maps between arrays, which can be run forwards or transposed.

use rayon::prelude::*;

use crate::internal::SMALLEST_TASK;

/// A matrix A.
pub(crate) trait LinearMap: Sync {
    /// `image += A x`.
    fn add_image(&self, image: &mut [f64], x: &[f64]);

    /// `x += Aᵀ image`.
    fn add_transposed(&self, x: &mut [f64], image: &[f64]);
}

/// The diagonal matrix whose entries this function gives.
struct Diagonal<F>(F);

impl<F: Fn(usize) -> f64 + Sync> LinearMap for Diagonal<F> {
    fn add_image(&self, image: &mut [f64], x: &[f64]) {
        let pairs = image.par_iter_mut().zip(x).enumerate();
        pairs
            .with_min_len(SMALLEST_TASK)
            .for_each(|(i, (image, x))| *image += self.0(i) * x);
    }

    fn add_transposed(&self, x: &mut [f64], image: &[f64]) {
        self.add_image(x, image);
    }
}

/// A matrix as its entries `(row, column, value)`.
impl LinearMap for Vec<(usize, usize, f64)> {
    fn add_image(&self, image: &mut [f64], x: &[f64]) {
        for &(row, column, value) in self {
            image[row] += value * x[column];
        }
    }

    fn add_transposed(&self, x: &mut [f64], image: &[f64]) {
        for &(row, column, value) in self {
            x[column] += value * image[row];
        }
    }
}

/// One of a chain's arrays.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Vector(usize);

struct Step<'a> {
    to: Vector,
    from: Vector,
    map: Box<dyn LinearMap + 'a>,
}

/// Steps `to += A from`, in an order in which each array is complete before it is read.
///
/// An array is *live* if a parameter reaches it. The others are zero, so steps from them are dropped.
#[derive(Default)]
pub(crate) struct Chain<'a> {
    lengths: Vec<usize>,
    is_live: Vec<bool>,
    steps: Vec<Step<'a>>,
}

impl<'a> Chain<'a> {
    /// An array that is zero until a step adds to it.
    pub fn vector(&mut self, len: usize) -> Vector {
        self.lengths.push(len);
        self.is_live.push(false);
        Vector(self.lengths.len() - 1)
    }

    /// An array that the caller gives.
    pub fn parameter(&mut self, len: usize) -> Vector {
        let vector = self.vector(len);
        self.is_live[vector.0] = true;
        vector
    }

    pub fn is_live(&self, vector: Vector) -> bool {
        self.is_live[vector.0]
    }

    /// Its length, or zero if it is not live.
    pub fn live_len(&self, vector: Vector) -> usize {
        usize::from(self.is_live(vector)) * self.lengths[vector.0]
    }

    pub fn add(&mut self, to: Vector, from: Vector, map: impl LinearMap + 'a) {
        if self.is_live(from) {
            self.is_live[to.0] = true;
            let map = Box::new(map);
            self.steps.push(Step { to, from, map });
        }
    }

    /// Adds `factor(i) · from[i]` to `to[i]`.
    pub fn add_scaled(
        &mut self,
        to: Vector,
        from: Vector,
        factor: impl Fn(usize) -> f64 + Sync + 'a,
    ) {
        self.add(to, from, Diagonal(factor));
    }

    /// The new array `factor(i) · from[i]`.
    pub fn scaled(&mut self, from: Vector, factor: impl Fn(usize) -> f64 + Sync + 'a) -> Vector {
        let to = self.vector(self.lengths[from.0]);
        self.add_scaled(to, from, factor);
        to
    }

    /// The `outputs` for these `values` of the `inputs`. One that is not live is empty.
    pub fn forward(
        &self,
        inputs: &[Vector],
        values: Vec<Vec<f64>>,
        outputs: &[Vector],
    ) -> Vec<Vec<f64>> {
        let steps = self
            .steps
            .iter()
            .map(|step| (step.to, step.from, &*step.map));
        self.run(
            steps.collect(),
            LinearMap::add_image,
            inputs,
            values,
            outputs,
        )
    }

    /// The transpose of [`forward`](Self::forward).
    pub fn backward(
        &self,
        outputs: &[Vector],
        values: Vec<Vec<f64>>,
        inputs: &[Vector],
    ) -> Vec<Vec<f64>> {
        let steps = self
            .steps
            .iter()
            .rev()
            .map(|step| (step.from, step.to, &*step.map));
        self.run(
            steps.collect(),
            LinearMap::add_transposed,
            outputs,
            values,
            inputs,
        )
    }

    /// Takes `steps`, each as `(written, read, map)`. An array takes memory only between its first and last use.
    fn run(
        &self,
        steps: Vec<(Vector, Vector, &(dyn LinearMap + 'a))>,
        apply: fn(&(dyn LinearMap + 'a), &mut [f64], &[f64]),
        given: &[Vector],
        values: Vec<Vec<f64>>,
        wanted: &[Vector],
    ) -> Vec<Vec<f64>> {
        let mut arrays = vec![Vec::new(); self.lengths.len()];
        for (vector, values) in given.iter().zip(values) {
            arrays[vector.0] = values;
        }
        let take =
            |arrays: &mut [Vec<f64>], vector: Vector| match std::mem::take(&mut arrays[vector.0]) {
                values if values.is_empty() => vec![0.0; self.live_len(vector)],
                values => values,
            };

        for (number, &(written, read, map)) in steps.iter().enumerate() {
            if arrays[read.0].is_empty() {
                continue;
            }
            let mut sums = take(&mut arrays, written);
            apply(map, &mut sums, &arrays[read.0]);
            arrays[written.0] = sums;

            let is_read_again = steps[number + 1..].iter().any(|step| step.1 == read);
            if !is_read_again && !wanted.contains(&read) {
                arrays[read.0] = Vec::new();
            }
        }
        wanted
            .iter()
            .map(|&vector| take(&mut arrays, vector))
            .collect()
    }
}
