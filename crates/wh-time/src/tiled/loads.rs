//! The loads of the tuned leapfrog, in the kernel's layout.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use num_complex::{Complex, Complex64};
use rayon::prelude::*;
use wh_disc::internal::SMALLEST_TASK;
use wh_disc::kernel::{Buffer, Layout};
use wh_disc::{Ranks, Real};

use crate::Tone;

/// The inverse of a bound B on each row of K.
#[derive(Debug)]
pub struct RowWeights<T> {
    /// `typical_bound/B`, by unknown.
    pub values: Buffer<T>,
    /// It is the same on every rank.
    pub typical_bound: f64,
}

impl<T: Real> RowWeights<T> {
    pub(crate) fn new(bounds: &[f64], ranks: &Ranks) -> Self {
        let [typical_bound] = ranks.max([bounds[bounds.len() / 2]]);
        let mut values = Buffer::zeroed(bounds.len());
        values
            .par_iter_mut()
            .zip(bounds)
            .with_min_len(SMALLEST_TASK)
            .for_each(|(value, bound)| *value = T::narrow(typical_bound / bound));
        Self {
            values,
            typical_bound,
        }
    }
}

#[derive(Debug)]
pub(super) struct Loads<T> {
    weights: Arc<RowWeights<T>>,
    /// They exchange waves, so they scale them alike.
    ranks: Ranks,
    /// The real and the imaginary part of each tone, scaled to order one.
    arrays: Vec<Buffer<T>>,
    detunings: Vec<f64>,
    /// The largest entry of those arrays, on any rank.
    largest_force: f64,
}

/// A zero load counts as this large, so that the inverse fits `f32`.
const SMALLEST_LOAD: f64 = 1e-30;

/// The largest `|re| + |im|`. Positive numbers sort as their bits do, and those compare in vectors.
fn largest<T: Real>(load: &[Complex<T>]) -> f64 {
    let largest_in = |chunk: &[Complex<T>]| {
        chunk
            .iter()
            .map(|b| (b.re.widen().abs() + b.im.widen().abs()).to_bits())
            .max()
            .unwrap_or(0)
    };
    f64::from_bits(
        load.par_chunks(SMALLEST_TASK)
            .map(largest_in)
            .max()
            .unwrap_or(0),
    )
    .max(SMALLEST_LOAD)
}

impl<T: Real> Loads<T> {
    pub fn new(weights: Arc<RowWeights<T>>, ranks: &Ranks) -> Self {
        Self {
            weights,
            ranks: ranks.clone(),
            arrays: Vec::new(),
            detunings: Vec::new(),
            largest_force: 0.0,
        }
    }

    /// Takes `tones`, and gives the factor that turns the waves that they force into the true ones.
    pub fn set(&mut self, layout: &Layout, tones: &[Tone<T>]) -> f64 {
        let sizes = tones
            .iter()
            .map(|tone| tone.scale().abs() * largest(tone.load()));
        let [size] = self.ranks.max([sizes.fold(f64::MIN_POSITIVE, f64::max)]);
        let scales = &self.weights.values[..];
        self.detunings = tones.iter().map(Tone::detuning).collect();
        let used = self.arrays.len();
        let largest_bits = AtomicU64::new(0);
        self.arrays
            .resize_with(2 * tones.len(), || Buffer::zeroed(layout.slots()));
        for (index, array) in self.arrays.iter_mut().enumerate() {
            let tone = &tones[index / 2];
            let is_real = index % 2 == 0;
            let load = tone.load();
            let unit = T::narrow(tone.scale() / size);
            let part = |b: &Complex<T>| if is_real { b.re } else { b.im };
            layout.fill_rows(array, |first, row| {
                let load = &load[first..][..row.len()];
                // The pages of a new array that a sparse load leaves alone take no memory.
                let is_zero = |all, b| all & (part(b) == T::default());
                if index >= used && load.iter().fold(true, is_zero) {
                    return;
                }
                for ((force, b), &scale) in row.iter_mut().zip(load).zip(&scales[first..]) {
                    *force = (part(b) * unit * scale + T::FLUSH) - T::FLUSH;
                }
                let known = f64::from_bits(largest_bits.load(Ordering::Relaxed));
                let sizes = row.iter().map(|force| force.widen().abs());
                if sizes.clone().fold(false, |any, size| any | (size > known)) {
                    largest_bits.fetch_max(sizes.fold(0.0, f64::max).to_bits(), Ordering::Relaxed);
                }
            });
        }
        [self.largest_force] = self.ranks.max([f64::from_bits(largest_bits.into_inner())]);
        size / self.weights.typical_bound
    }

    /// Drops the tones.
    pub fn clear(&mut self) {
        self.arrays.clear();
    }

    pub fn largest_force(&self) -> f64 {
        self.largest_force
    }

    pub fn arrays(&self) -> Vec<&[T]> {
        self.arrays.iter().map(|array| &array[..]).collect()
    }

    /// The arrays that act in step `n`, each with its factor.
    pub fn forces(&self, drive: Complex64, n: usize) -> impl Iterator<Item = (*const T, T)> {
        let factors = self.detunings.iter().flat_map(move |detuning| {
            let drive = drive * Complex64::cis(-detuning * n as f64);
            [drive.re, -drive.im]
        });
        let acting = self
            .arrays
            .iter()
            .zip(factors)
            .filter(|(_, factor)| *factor != 0.0);
        acting.map(|(array, factor)| (array.as_ptr(), T::narrow(factor)))
    }
}
