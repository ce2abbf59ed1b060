//! The loads of the tuned leapfrog, in the kernel's layout.

use num_complex::{Complex, Complex64};
use rayon::prelude::*;
use wh_disc::internal::SMALLEST_TASK;
use wh_disc::kernel::{Buffer, Layout};
use wh_disc::{Ranks, Real};

use crate::Tone;

#[derive(Debug)]
pub(super) struct Loads<T> {
    /// `typical_bound/B`, by unknown.
    scales: Buffer<T>,
    typical_bound: f64,
    /// They exchange waves, so they scale them alike.
    ranks: Ranks,
    /// The real and the imaginary part of each tone, scaled to order one.
    arrays: Vec<Buffer<T>>,
    detunings: Vec<f64>,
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
    pub fn new(bounds: &[f64], ranks: &Ranks) -> Self {
        let [typical_bound] = ranks.max([bounds[bounds.len() / 2]]);
        let mut scales = Buffer::zeroed(bounds.len());
        scales
            .par_iter_mut()
            .zip(bounds)
            .with_min_len(SMALLEST_TASK)
            .for_each(|(scale, bound)| *scale = T::narrow(typical_bound / bound));
        Self {
            scales,
            typical_bound,
            ranks: ranks.clone(),
            arrays: Vec::new(),
            detunings: Vec::new(),
        }
    }

    /// Takes `tones`, and gives the factor that turns the waves that they force into the true ones.
    pub fn set(&mut self, layout: &Layout, tones: &[Tone<T>]) -> f64 {
        let sizes = tones
            .iter()
            .map(|tone| tone.scale().abs() * largest(tone.load()));
        let [size] = self.ranks.max([sizes.fold(f64::MIN_POSITIVE, f64::max)]);
        let scales = &self.scales[..];
        self.detunings = tones.iter().map(Tone::detuning).collect();
        self.arrays
            .resize_with(2 * tones.len(), || Buffer::zeroed(layout.slots()));
        for (index, array) in self.arrays.iter_mut().enumerate() {
            let tone = &tones[index / 2];
            let is_real = index % 2 == 0;
            let load = tone.load();
            let unit = T::narrow(tone.scale() / size);
            layout.fill_rows(array, |first, row| {
                for ((force, b), &scale) in row.iter_mut().zip(&load[first..]).zip(&scales[first..])
                {
                    *force =
                        (if is_real { b.re } else { b.im } * unit * scale + T::FLUSH) - T::FLUSH;
                }
            });
        }
        size / self.typical_bound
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
