//! The operator's data, and the numbering of its unknowns.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::sync::{Mutex, OnceLock};

use num_complex::Complex64;
use wh_mesh::{Face, TriangleMesh};

use super::element::Element;
use super::kernel::SipdgKernel;
use super::penalty::Penalty;
use super::reference::Reference;
use crate::kernel::{Buffer, GradedBounds, LANES};
use crate::limits::MAX_TRIANGLE_DEGREE;
use crate::scattering::{Coefficients, Surroundings};
use crate::{Boundary, Damping, DiscError, Scales};

/// SIPDG of degree 1 to 8 on a triangle mesh, at one frequency. Its order is the degree plus one.
///
/// Edges may be curved. The medium may jump along them and vary smoothly inside triangles. Each triangle's basis is
/// chosen to make M and C diagonal. The unknowns are numbered for the SIMD kernel, with some padding
/// that stays zero; [`field`](crate::Discretisation::field) gives values by `[triangle, node]`, at
/// the [`LagrangeNodes`](wh_mesh::LagrangeNodes).
#[derive(Debug)]
pub struct Sipdg {
    pub(super) mesh: TriangleMesh,
    pub(super) omega: f64,
    pub(super) reference: Reference,
    pub(super) penalty: Penalty,
    /// By triangle.
    pub(super) elements: Vec<Element>,
    /// Each triangle's place in the kernel's order, and the triangle at each place.
    pub(super) places: Vec<usize>,
    pub(super) order: Vec<usize>,
    pub(super) conditions: HashMap<Face, Boundary>,
    pub(super) mass: Vec<f64>,
    pub(super) damping: Damping,
    pub(super) scales: Scales,
    /// The unscaled kernel in double precision, and idle scratch for it.
    pub(super) product: OnceLock<SipdgKernel<f64>>,
    pub(super) scratch: Mutex<Vec<Buffer<f64>>>,
    pub(super) bounds: OnceLock<Vec<f64>>,
    pub(super) graded_bounds: OnceLock<GradedBounds>,
    pub(super) max_omega: OnceLock<f64>,
    pub(super) surroundings: OnceLock<Result<Surroundings, DiscError>>,
}

impl Sipdg {
    /// The highest degree.
    pub const MAX_DEGREE: usize = MAX_TRIANGLE_DEGREE;

    /// The relative error in the wavenumber at `degree`, to leading order (Ainsworth, 2004).
    pub fn dispersion_error(degree: usize, points_per_wavelength: f64) -> f64 {
        // ½ (p!/(2p)!)² (kh)²ᵖ/(2p + 1).
        let kh = TAU * degree as f64 / points_per_wavelength;
        0.5 * (degree + 1..=2 * degree)
            .map(|n| (kh / n as f64).powi(2))
            .product::<f64>()
            / (2 * degree + 1) as f64
    }

    /// The unknowns go block by block, then mode by mode, then by the `LANES` triangles of a block.
    pub(super) fn unknown(&self, triangle: usize, mode: usize) -> usize {
        let place = self.places[triangle];
        (place / LANES * self.reference.modes() + mode) * LANES + place % LANES
    }

    /// One triangle's values among `all`.
    pub(super) fn unknowns_of(&self, triangle: usize, all: &[Complex64]) -> Vec<Complex64> {
        let modes = 0..self.reference.modes();
        modes
            .map(|mode| all[self.unknown(triangle, mode)])
            .collect()
    }

    /// The medium at a point of the rule on `face`.
    pub(super) fn medium_on(&self, face: Face, point: usize) -> Coefficients {
        self.elements[face.triangle].medium_at(self.reference.first_on_face(face.edge) + point)
    }

    /// The condition on `face`, if it is on the boundary.
    pub(super) fn condition(&self, face: Face) -> Option<&Boundary> {
        self.mesh
            .neighbour(face)
            .is_none()
            .then(|| &self.conditions[&face])
    }

    /// The number of blocks of `LANES` triangles.
    pub(super) fn blocks(&self) -> usize {
        self.order.len().div_ceil(LANES)
    }

    /// `value(triangle, mode)` for each unknown. The padding repeats the last triangle's.
    pub(super) fn by_unknown(&self, value: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let modes = self.reference.modes();
        let triangle = |i: usize| {
            self.order[(i / (modes * LANES) * LANES + i % LANES).min(self.order.len() - 1)]
        };
        (0..self.blocks() * modes * LANES)
            .map(|i| value(triangle(i), i / LANES % modes))
            .collect()
    }
}
