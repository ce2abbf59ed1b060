//! GMRES without restarts, several steps at a time (after Hoemmen, 2010).
//!
//! Over a thousand iterations, plain GMRES spends its time reading the basis. Here each new direction is first made
//! orthogonal to the latest ones alone, and a block of them then to the whole basis. The Krylov spaces are the same,
//! and so are the residuals. Rounding grows if those latest ones are too few, so the caller must check the solution.

use wh_disc::kernel::Buffer;

use super::projection::{BLOCK, orthonormalise, project_block};

/// The most iterations, a tenth more than the study needs.
const MOST_ITERATIONS: usize = 110 * BLOCK;

/// A reusable workspace.
pub struct SStepGmres {
    len: usize,
    basis: Buffer<f64>,
}

/// A direction d and its image `A d`, as coordinates in the orthonormal basis.
struct Direction {
    own: Vec<f64>,
    image: Vec<f64>,
}

impl SStepGmres {
    pub fn new(len: usize) -> Self {
        let basis = Buffer::zeroed((MOST_ITERATIONS + 1) * len);
        Self { len, basis }
    }

    /// The first iterate whose relative residual meets `tolerance` by the recurrence, and its number.
    /// A new direction is at once made orthogonal to the latest `window` vectors, and to its own block.
    pub fn solve(
        &mut self,
        apply: &impl Fn(&mut [f64], &[f64]),
        right_side: &[f64],
        tolerance: f64,
        window: usize,
    ) -> Option<(Vec<f64>, usize)> {
        let first = &mut self.basis[..self.len];
        first.copy_from_slice(right_side);
        let mut target = orthonormalise(first, &[]);
        let goal = tolerance * target[0];

        // Givens rotations make the images triangular, and turn the right side with them.
        let mut rotations: Vec<(f64, f64)> = Vec::new();
        let mut directions = Vec::new();
        while directions.len() < MOST_ITERATIONS {
            for mut direction in self.extend(apply, directions.len() + 1, window) {
                let last = directions.len();
                let image = &mut direction.image;
                for (row, &rotation) in rotations.iter().enumerate() {
                    rotate(&mut image[row..], rotation);
                }
                let length = image[last].hypot(image[last + 1]);
                let rotation = (image[last] / length, image[last + 1] / length);
                rotate(&mut image[last..], rotation);
                target.push(0.0);
                rotate(&mut target[last..], rotation);
                rotations.push(rotation);
                directions.push(direction);
                if target[last + 1].abs() <= goal {
                    return Some((self.solution(&directions, target), directions.len()));
                }
            }
        }
        None
    }

    /// Adds a block to the `known` vectors of the basis.
    fn extend(
        &mut self,
        apply: &impl Fn(&mut [f64], &[f64]),
        known: usize,
        window: usize,
    ) -> Vec<Direction> {
        let len = self.len;
        let latest = known.saturating_sub(window);
        let arnoldi_step = |slot: usize| {
            let (before, rest) = self.basis.split_at_mut(slot * len);
            apply(&mut rest[..len], &before[(slot - 1) * len..]);
            orthonormalise(&mut rest[..len], &before[latest * len..])
        };
        let local_images: Vec<_> = (known..known + BLOCK).map(arnoldi_step).collect();

        // The coordinates of the vectors that those steps used, from `latest` on.
        let unit = |slot: usize| (0..=slot).map(|i| f64::from(i == slot)).collect();
        let mut vectors: Vec<Vec<f64>> = (latest..known).map(unit).collect();
        let (basis, block) = self.basis[..(known + BLOCK) * len].split_at_mut(known * len);
        let parts = project_block(block, basis);
        for j in 0..BLOCK {
            let (before, rest) = block.split_at_mut(j * len);
            let within = orthonormalise(&mut rest[..len], before);
            vectors.push(parts.iter().map(|parts| parts[j]).chain(within).collect());
        }

        let direction = |(slot, local_image): (usize, Vec<f64>)| {
            let mut image = vec![0.0; slot + 1];
            for (factor, vector) in local_image.into_iter().zip(&vectors) {
                add_multiple(&mut image, factor, vector);
            }
            let own = vectors[slot - 1 - latest].clone();
            Direction { own, image }
        };
        (known..).zip(local_images).map(direction).collect()
    }

    /// The sum of directions whose triangular images give `target`.
    fn solution(&self, directions: &[Direction], mut target: Vec<f64>) -> Vec<f64> {
        let mut coordinates = vec![0.0; directions.len()];
        for (row, direction) in directions.iter().enumerate().rev() {
            let length = target[row] / direction.image[row];
            add_multiple(&mut target, -length, &direction.image);
            add_multiple(&mut coordinates, length, &direction.own);
        }
        let mut solution = vec![0.0; self.len];
        for (factor, unit) in coordinates.into_iter().zip(self.basis.chunks(self.len)) {
            add_multiple(&mut solution, factor, unit);
        }
        solution
    }
}

/// Turns the first two entries.
fn rotate(pair: &mut [f64], (cosine, sine): (f64, f64)) {
    (pair[0], pair[1]) = (
        cosine * pair[0] + sine * pair[1],
        cosine * pair[1] - sine * pair[0],
    );
}

fn add_multiple(sum: &mut [f64], factor: f64, x: &[f64]) {
    for (sum, x) in sum.iter_mut().zip(x) {
        *sum += factor * x;
    }
}
