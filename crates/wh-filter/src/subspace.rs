//! A block of vectors, and the best guesses at modes that it holds.

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par, Side};
use rayon::prelude::*;
use wh_time::WaveOperator;

/// Rows that one thread takes at a time. It is fixed, so no sum depends on the thread count.
const ROWS: usize = 4096;

/// The most partial sums of one product that are held at once.
const MOST_PARTS: usize = 16;

/// Columns whose products with K are held at once.
const COLUMNS: usize = 32;

/// Directions below this share of the Gram matrix's norm are rounding.
const RANK_TOLERANCE: f64 = 1e-13;

/// Columns `z = √M φ`, in which the problem is a plain symmetric one.
pub(crate) struct Subspace<'a> {
    operator: &'a dyn WaveOperator,
    pub roots: Vec<f64>,
    /// Whether each unknown moves. Those held at zero would pass for modes of frequency zero.
    free: Vec<bool>,
    pub columns: Mat<f64>,
    draws: u64,
}

/// `λ²`, and `‖M⁻¹Kφ - λ²φ‖` in the norm of M.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RitzPair {
    pub square: f64,
    pub residual: f64,
}

/// A number from -1 to 1 with no pattern in `seed`, by the mixer of SplitMix64.
fn noise(seed: u64) -> f64 {
    let mixed = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mixed = (mixed ^ mixed >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB) as i64 as f64 / i64::MAX as f64
}

fn product(left: MatRef<f64>, right: MatRef<f64>) -> Mat<f64> {
    let mut out = Mat::zeros(left.nrows(), right.ncols());
    matmul(&mut out, Accum::Replace, left, right, 1.0, Par::Seq);
    out
}

/// `leftᵀ right`.
fn overlaps(left: MatRef<f64>, right: MatRef<f64>) -> Mat<f64> {
    let rows = left.nrows().div_ceil(MOST_PARTS).max(ROWS);
    let parts: Vec<_> = left
        .par_row_chunks(rows)
        .zip(right.par_row_chunks(rows))
        .map(|(l, r)| product(l.transpose(), r))
        .collect();
    parts
        .into_iter()
        .fold(Mat::zeros(left.ncols(), right.ncols()), |sum, part| {
            sum + part
        })
}

fn eigen(matrix: &Mat<f64>) -> Option<(Vec<f64>, Mat<f64>)> {
    let found = matrix.self_adjoint_eigen(Side::Lower).ok()?;
    Some((
        found.S().column_vector().iter().copied().collect(),
        found.U().to_owned(),
    ))
}

impl<'a> Subspace<'a> {
    pub fn new(operator: &'a dyn WaveOperator) -> Self {
        let len = operator.mass().len();
        let probe: Vec<f64> = (1..=len as u64).map(noise).collect();
        let mut force = vec![0.0; len];
        operator.apply_stiffness(&mut force, &probe);
        Self {
            operator,
            roots: operator.mass().iter().map(|m| m.sqrt()).collect(),
            free: force.iter().map(|&force| force != 0.0).collect(),
            columns: Mat::zeros(len, 0),
            draws: len as u64,
        }
    }

    /// How many modes there are in all.
    pub fn freedoms(&self) -> usize {
        self.free.iter().filter(|&&free| free).count()
    }

    /// Adds random columns until there are `count`.
    pub fn fill(&mut self, count: usize) {
        let len = self.free.len();
        let draws = self.draws;
        let entry = |i: usize, j: usize| {
            if self.free[i] {
                noise(draws + 1 + (j * len + i) as u64)
            } else {
                0.0
            }
        };
        self.columns.resize_with(len, count, entry);
        self.draws += (len * count) as u64;
    }

    /// The φ of a column, with its largest entry positive.
    pub fn mode(&self, column: usize) -> Vec<f64> {
        let mut mode = self.unweighted(column);
        let larger = |most: f64, &value: &f64| {
            if value.abs() > most.abs() {
                value
            } else {
                most
            }
        };
        let sign = mode.iter().fold(0.0, larger).signum();
        mode.iter_mut().for_each(|value| *value *= sign);
        mode
    }

    fn unweighted(&self, column: usize) -> Vec<f64> {
        let values = self.columns.col_as_slice(column).iter();
        values.zip(&self.roots).map(|(z, root)| z / root).collect()
    }

    /// Sets `out = M^(-1/2) K M^(-1/2) z` for a column z.
    fn apply(&self, out: &mut [f64], column: usize) {
        self.operator.apply_stiffness(out, &self.unweighted(column));
        out.iter_mut()
            .zip(&self.roots)
            .for_each(|(out, root)| *out /= root);
    }

    /// Replaces the columns by orthonormal Ritz vectors. Dependent ones are lost.
    pub fn rayleigh_ritz(&mut self) -> Option<Vec<RitzPair>> {
        let (len, count) = self.columns.shape();
        self.columns
            .as_mut()
            .par_col_chunks_mut(1)
            .for_each(|mut column| {
                let norm = column.norm_l2().max(f64::MIN_POSITIVE);
                column *= 1.0 / norm;
            });

        // Whitening by the Gram matrix makes the columns orthonormal.
        let (sizes, axes) = eigen(&overlaps(self.columns.as_ref(), self.columns.as_ref()))?;
        let lost = sizes
            .iter()
            .take_while(|&&size| size <= RANK_TOLERANCE * sizes[count - 1])
            .count();
        let whitening = Mat::from_fn(count, count - lost, |i, j| {
            axes[(i, lost + j)] / sizes[lost + j].sqrt()
        });

        // The eigenvectors of K on their span give the Ritz vectors.
        let mut stiffness = Mat::zeros(count, count);
        let mut forces = Mat::zeros(len, COLUMNS.min(count));
        for first in (0..count).step_by(COLUMNS) {
            let width = COLUMNS.min(count - first);
            (0..width).for_each(|j| self.apply(forces.col_as_slice_mut(j), first + j));
            stiffness
                .as_mut()
                .subcols_mut(first, width)
                .copy_from(overlaps(
                    self.columns.as_ref(),
                    forces.as_ref().subcols(0, width),
                ));
        }
        let (_, rotation) = eigen(&product(
            whitening.transpose(),
            product(stiffness.as_ref(), whitening.as_ref()).as_ref(),
        ))?;
        let rotation = product(whitening.as_ref(), rotation.as_ref());
        self.columns
            .as_mut()
            .par_row_chunks_mut(ROWS)
            .for_each(|rows| {
                let rotated = product(rows.as_ref(), rotation.as_ref());
                rows.subcols_mut(0, count - lost).copy_from(rotated);
            });
        self.columns.truncate(len, count - lost);

        let pair = |j: usize| {
            self.apply(forces.col_as_slice_mut(0), j);
            let terms = self
                .columns
                .col_as_slice(j)
                .iter()
                .zip(forces.col_as_slice(0));
            let square: f64 = terms.clone().map(|(z, force)| z * force).sum();
            RitzPair {
                square,
                residual: terms
                    .map(|(z, force)| (force - square * z).powi(2))
                    .sum::<f64>()
                    .sqrt(),
            }
        };
        Some((0..count - lost).map(pair).collect())
    }
}
