//! The cells of a layer along its depth, and the basis in one direction of a cell.

use std::f64::consts::FRAC_PI_4;

use num_complex::Complex64;

use crate::polynomial::{gauss_legendre, legendre};

/// Each cell ends this many times as deep as the last. Every scale of decay then has cells of its own size.
const GROWTH: f64 = 4.0;

/// The first cell spans at most this share of the shortest wavelength.
const FIRST_CELL: f64 = 0.25;

/// The depth in longest wavelengths. A wave whose normal wavenumber is a hundredth of k returns with 2e-8 of its size.
const DEPTH: f64 = 200.0;

/// The degree along the depth is so much above the mesh's. Each degree takes a factor of 9 off the layer's error, which
/// is then 1e-6 at the mesh's degree 1 and 1e-9 at 4.
const EXTRA_DEGREE: usize = 5;

/// The values and the derivatives of a basis on `[0, 1]` at one point of a rule.
pub(super) struct Sample {
    pub t: f64,
    pub weight: f64,
    pub values: Vec<f64>,
    pub slopes: Vec<f64>,
}

/// Lobatto's basis at the points of Gauss's rule, which is that of the triangles' faces at their degree. The hat of the
/// first end comes first, then the bubbles, and last the other hat.
pub(super) fn lobatto(degree: usize) -> Vec<Sample> {
    let at = |(xi, weight): (f64, f64)| {
        let t = 0.5 * (xi + 1.0);
        let scale = |n: usize| ((2 * n - 1) as f64).sqrt();
        let bubble = |n: usize| 0.5 * (legendre(n, xi) - legendre(n - 2, xi)) / scale(n);
        let bubble_slope = |n: usize| scale(n) * legendre(n - 1, xi);
        Sample {
            t,
            weight: 0.5 * weight,
            values: [1.0 - t]
                .into_iter()
                .chain((2..=degree).map(bubble))
                .chain([t])
                .collect(),
            slopes: [-1.0]
                .into_iter()
                .chain((2..=degree).map(bubble_slope))
                .chain([1.0])
                .collect(),
        }
    };
    gauss_legendre(degree + 2).into_iter().map(at).collect()
}

pub(super) struct Depth {
    pub degree: usize,
    pub basis: Vec<Sample>,
    /// z at the ends of the cells.
    ends: Vec<Complex64>,
}

impl Depth {
    /// Beside triangles of `mesh_degree`, for the shortest and the longest of the `wavelengths`. It has at least so many `cells`.
    pub fn new(
        mesh_degree: usize,
        shortest_face: f64,
        wavelengths: [f64; 2],
        cells: usize,
    ) -> Self {
        let first = shortest_face.min(FIRST_CELL * wavelengths[0]);
        let ratio = DEPTH * wavelengths[1] / first;
        let cells = cells.max(1 + ratio.log(GROWTH).ceil() as usize);
        let end = |cell: usize| {
            Complex64::from_polar(
                first * ratio.powf(cell as f64 / (cells - 1) as f64),
                FRAC_PI_4,
            )
        };
        let degree = mesh_degree + EXTRA_DEGREE;
        Self {
            degree,
            basis: lobatto(degree),
            ends: [Complex64::ZERO]
                .into_iter()
                .chain((0..cells).map(end))
                .collect(),
        }
    }

    pub fn cells(&self) -> usize {
        self.ends.len() - 1
    }

    /// The functions along the depth, of which the field at the far end is left out.
    pub fn functions(&self) -> usize {
        self.cells() * self.degree
    }

    /// The numbers of those that live on `cell`.
    pub fn on_cell(&self, cell: usize) -> std::ops::RangeInclusive<usize> {
        cell * self.degree..=(cell + 1) * self.degree
    }

    /// z at the share `t` of the way through `cell`, and its derivative by t.
    pub fn at(&self, cell: usize, t: f64) -> (Complex64, Complex64) {
        let length = self.ends[cell + 1] - self.ends[cell];
        (self.ends[cell] + t * length, length)
    }
}
