use rayon::prelude::*;

use crate::Modes;

/// Entries of the result that stay in the first-level cache while every mode adds to them.
const CHUNK: usize = 2048;

/// Known modes, whose part of `|H|⁻¹` is added exactly, so that a short filter does for the rest.
///
/// It serves any load, and any frequency inside its band. As part of a preconditioner, modes that are
/// only roughly right cost iterations but never change the answer, so they are kept in `f32`.
#[derive(Debug, Clone)]
pub struct Deflation {
    omegas: Vec<f64>,
    /// Each vector over its largest entry, and that entry.
    vectors: Vec<(Vec<f32>, f64)>,
}

impl Deflation {
    /// Takes a copy of `modes`.
    pub fn new(modes: &Modes) -> Self {
        let narrow = |vector: &Vec<f64>| {
            let largest = vector.iter().copied().fold(0.0, f64::max);
            (
                vector
                    .iter()
                    .map(|value| (value / largest) as f32)
                    .collect(),
                largest,
            )
        };
        Self {
            omegas: modes.omegas().to_vec(),
            vectors: modes.vectors().par_iter().map(narrow).collect(),
        }
    }

    /// The modes' angular frequencies, in rising order.
    pub fn omegas(&self) -> &[f64] {
        &self.omegas
    }

    /// Adds `Σ weightⱼ (φⱼ · load) φⱼ` to `out`. The weights `1/(ω² - λⱼ²)` give the modes' part of `H⁻¹`.
    ///
    /// # Panics
    /// Unless `out` and `load` are as long as a mode, and each mode has a weight.
    pub fn add_to(&self, out: &mut [f64], load: &[f64], weights: &[f64]) {
        let fits =
            |(vector, _): &(Vec<f32>, f64)| vector.len() == out.len() && vector.len() == load.len();
        assert!(
            self.vectors.iter().all(fits),
            "the vectors must be as long as the modes"
        );
        assert_eq!(
            weights.len(),
            self.vectors.len(),
            "each mode needs one weight"
        );

        let factor = |((vector, size), weight): (&(Vec<f32>, f64), &f64)| {
            dot(vector, load) * size * weight * size
        };
        let factors: Vec<f64> = self.vectors.par_iter().zip(weights).map(factor).collect();
        out.par_chunks_mut(CHUNK)
            .enumerate()
            .for_each(|(chunk, out)| {
                for ((vector, _), factor) in self.vectors.iter().zip(&factors) {
                    let values = &vector[chunk * CHUNK..];
                    out.iter_mut()
                        .zip(values)
                        .for_each(|(out, &value)| *out += factor * f64::from(value));
                }
            });
    }
}

fn dot(x: &[f32], y: &[f64]) -> f64 {
    let (xs, x_rest) = x.as_chunks::<8>();
    let (ys, y_rest) = y.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (x, y) in xs.iter().zip(ys) {
        (0..8).for_each(|lane| sums[lane] += f64::from(x[lane]) * y[lane]);
    }
    sums.into_iter()
        .chain(x_rest.iter().zip(y_rest).map(|(&x, y)| f64::from(x) * y))
        .sum()
}
