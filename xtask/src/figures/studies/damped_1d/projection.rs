//! Gram-Schmidt for a block of vectors, which reads a long basis only once.

use wh_disc::kernel::fearless_simd::{Simd, SimdBase, SimdFloat, f64x8};
use wh_disc::kernel::{SimdJob, SimdLevel};
use wh_krylov::{Euclidean, InnerProduct};

/// The basis vectors and the block's vectors whose products are summed at once. They fill 24 of 32 registers.
const PANEL: usize = 6;
const TILE: usize = 4;
/// The vectors in a block. More would read the basis less often, but leave the core's cache.
pub const BLOCK: usize = 12;

/// The entries in one register. A vector's length must be a multiple of this.
const WIDTH: usize = 8;
type Run = [f64; WIDTH];

/// Takes from each vector of `block` its parts along the orthonormal `basis`, and gives them by basis vector.
///
/// The basis is one vector and then whole panels, which are taken in turn as in modified Gram-Schmidt.
pub fn project_block(block: &mut [f64], basis: &[f64]) -> Vec<[f64; BLOCK]> {
    let len = block.len() / BLOCK;
    let (first, panels) = basis.split_at(len);
    let mut parts = project::<1, TILE, BLOCK>(block, first).to_vec();
    for panel in panels.chunks(PANEL * len) {
        parts.extend(project::<PANEL, TILE, BLOCK>(block, panel));
    }
    parts
}

/// Orthonormalises `vector` against `basis` by modified Gram-Schmidt. It gives the parts, and then the rest's norm.
pub fn orthonormalise(vector: &mut [f64], basis: &[f64]) -> Vec<f64> {
    let units = basis.chunks(vector.len());
    let mut parts: Vec<_> = units
        .map(|unit| project::<1, 1, 1>(vector, unit)[0][0])
        .collect();
    let norm = Euclidean.norm(vector);
    let scale = norm.recip();
    vector.iter_mut().for_each(|entry| *entry *= scale);
    parts.push(norm);
    parts
}

/// Projects `B` vectors off `P` orthonormal ones, `T` at a time.
fn project<const P: usize, const T: usize, const B: usize>(
    block: &mut [f64],
    panel: &[f64],
) -> [[f64; B]; P] {
    SimdLevel::best().run(Projection::<P, T, B> {
        block: block.as_chunks_mut().0,
        panel: panel.as_chunks().0,
    })
}

struct Projection<'a, const P: usize, const T: usize, const B: usize> {
    block: &'a mut [Run],
    panel: &'a [Run],
}

impl<const P: usize, const T: usize, const B: usize> SimdJob for Projection<'_, P, T, B> {
    type Output = [[f64; B]; P];

    // Indices with constant bounds unroll into registers.
    #[allow(clippy::needless_range_loop)]
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Self::Output {
        let runs = self.block.len() / B;
        let zero = f64x8::splat(simd, 0.0);
        let units: [&[Run]; P] = std::array::from_fn(|p| &self.panel[p * runs..][..runs]);

        let mut parts = [[0.0; B]; P];
        for first in (0..B).step_by(T) {
            let tile: [&[Run]; T] =
                std::array::from_fn(|t| &self.block[(first + t) * runs..][..runs]);
            let mut sums = [[zero; T]; P];
            for run in 0..runs {
                for p in 0..P {
                    let unit = f64x8::load_array(simd, units[p][run]);
                    for t in 0..T {
                        sums[p][t] =
                            unit.mul_add(f64x8::load_array(simd, tile[t][run]), sums[p][t]);
                    }
                }
            }
            for p in 0..P {
                for t in 0..T {
                    parts[p][first + t] = sums[p][t].to_array().iter().sum();
                }
            }
        }

        for (first, tile) in (0..B).step_by(T).zip(self.block.chunks_mut(T * runs)) {
            let mut factors = [[zero; T]; P];
            for p in 0..P {
                for t in 0..T {
                    factors[p][t] = f64x8::splat(simd, -parts[p][first + t]);
                }
            }
            for run in 0..runs {
                let mut rests = [zero; T];
                for t in 0..T {
                    rests[t] = f64x8::load_array(simd, tile[t * runs + run]);
                }
                for p in 0..P {
                    let unit = f64x8::load_array(simd, units[p][run]);
                    for t in 0..T {
                        rests[t] = unit.mul_add(factors[p][t], rests[t]);
                    }
                }
                for t in 0..T {
                    tile[t * runs + run] = rests[t].to_array();
                }
            }
        }
        parts
    }
}
