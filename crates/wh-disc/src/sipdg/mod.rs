//! The symmetric interior penalty DG method on triangles.

mod apply;
mod boundaries;
mod element;
mod kernel;
mod load;
mod phases;
mod reference;
mod sampler;

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::sync::{Mutex, OnceLock};

use rayon::prelude::*;
use wh_mesh::{Face, TriangleMesh};

pub use self::boundaries::MeshBoundaries;
use self::element::{Element, Setup};
pub use self::kernel::SipdgKernel;
use self::reference::Reference;
use self::sampler::locate_in_mesh;
use crate::kernel::{Buffer, LANES};
use crate::{Boundary, Damping, DampingBlock, DiscError, Medium, Scales};

/// The interior penalty σ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Penalty {
    /// Weighted means and a penalty from each triangle's shape and medium. K is then semi-definite on
    /// any mesh and across any contrast.
    #[default]
    Safe,
    /// The paper's `(p + 1)² a/h`, with plain means. On stretched triangles K can be indefinite, and
    /// wave solves then blow up.
    Paper,
}

/// SIPDG of degree 1 to 8 on a triangle mesh, at one frequency. Its order is the degree plus one.
///
/// The medium may jump along edges and vary smoothly inside triangles. Each triangle's basis is
/// chosen to make M and C diagonal. The unknowns are numbered for the SIMD kernel, with some padding
/// that stays zero; [`field`](crate::Discretisation::field) gives values by `[triangle, node]`, at
/// the [`LagrangeNodes`](wh_mesh::LagrangeNodes).
#[derive(Debug)]
pub struct Sipdg {
    mesh: TriangleMesh,
    omega: f64,
    reference: Reference,
    /// By triangle.
    elements: Vec<Element>,
    /// Each triangle's place in the kernel's order, and the triangle at each place.
    places: Vec<usize>,
    order: Vec<usize>,
    conditions: HashMap<Face, Boundary>,
    /// The coefficient `a` at the points of each face with Neumann data.
    face_stiffness: HashMap<Face, Vec<f64>>,
    mass: Vec<f64>,
    damping: Damping,
    scales: Scales,
    /// The unscaled kernel in double precision, and idle scratch for it.
    product: OnceLock<SipdgKernel<f64>>,
    scratch: Mutex<Vec<Buffer<f64>>>,
    bounds: OnceLock<Vec<f64>>,
    max_omega: OnceLock<f64>,
}

impl Sipdg {
    /// The highest degree.
    pub const MAX_DEGREE: usize = 8;

    /// Discretises `medium` on `mesh` at the angular frequency `omega`.
    pub fn new(
        mesh: &TriangleMesh,
        degree: usize,
        penalty: Penalty,
        medium: &Medium,
        boundaries: &MeshBoundaries,
        omega: f64,
    ) -> Result<Self, DiscError> {
        if !(1..=Self::MAX_DEGREE).contains(&degree) {
            return Err(DiscError::MeshDegree(degree));
        }
        let reference = Reference::new(degree);
        let conditions = boundaries.on(mesh)?;
        let count = mesh.triangles().len();
        let points: Vec<[f64; 3]> = if medium.has_function() {
            reference.sample_points().collect()
        } else {
            vec![[1.0 / 3.0; 3]]
        };
        let position = |sample: usize| {
            mesh.position(sample / points.len(), points[sample % points.len()])
                .to_vec()
        };
        let medium = medium.sample(
            omega,
            |field, quantity| field.sample_mesh(quantity, mesh, &points),
            position,
        )?;
        let setup = Setup {
            mesh,
            reference: &reference,
            medium: &medium,
            samples: points.len(),
            conditions: &conditions,
            penalty,
        };
        let elements: Vec<Element> = (0..count)
            .into_par_iter()
            .map(|triangle| setup.element(triangle))
            .collect();
        if !elements
            .iter()
            .all(|element| (1e-150..1e150).contains(&(element.mass * omega * omega)))
        {
            return Err(DiscError::Overflow);
        }
        let on_face = |face: Face| {
            let first = reference.first_on_face(face.edge);
            (first..first + degree + 2)
                .map(|point| medium.stiffness(setup.sample(face.triangle, point)))
                .collect()
        };
        let with_flux = conditions
            .iter()
            .filter(|(_, boundary)| matches!(boundary, Boundary::NeumannData(_)));
        let order = kernel_order(mesh, &elements);
        let mut operator = Self {
            mesh: mesh.clone(),
            omega,
            places: inverse(&order),
            order,
            face_stiffness: with_flux.map(|(&face, _)| (face, on_face(face))).collect(),
            scales: scales(&setup, omega),
            mass: Vec::new(),
            damping: Damping::default(),
            product: OnceLock::new(),
            scratch: Mutex::default(),
            bounds: OnceLock::new(),
            max_omega: OnceLock::new(),
            reference,
            elements,
            conditions,
        };
        operator.mass = operator.by_unknown(|triangle, _| operator.elements[triangle].mass);
        operator.damping = operator.damping_matrix();
        Ok(operator)
    }

    /// The relative error in the wavenumber at `degree`, to leading order (Ainsworth, 2004).
    pub fn dispersion_error(degree: usize, points_per_wavelength: f64) -> f64 {
        let kh = TAU * degree as f64 / points_per_wavelength;
        0.5 * (degree + 1..=2 * degree)
            .map(|n| (kh / n as f64).powi(2))
            .product::<f64>()
            / (2 * degree + 1) as f64
    }

    fn unknown(&self, triangle: usize, mode: usize) -> usize {
        let place = self.places[triangle];
        (place / LANES * self.reference.modes() + mode) * LANES + place % LANES
    }

    fn blocks(&self) -> usize {
        self.order.len().div_ceil(LANES)
    }

    /// `value(triangle, mode)` for each unknown. The padding repeats the last triangle's.
    fn by_unknown(&self, value: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let modes = self.reference.modes();
        let triangle = |i: usize| {
            self.order[(i / (modes * LANES) * LANES + i % LANES).min(self.order.len() - 1)]
        };
        (0..self.blocks() * modes * LANES)
            .map(|i| value(triangle(i), i / LANES % modes))
            .collect()
    }

    fn damping_matrix(&self) -> Damping {
        let mut damping = Damping::from_diagonal(self.by_unknown(|triangle, mode| {
            self.elements[triangle]
                .damping
                .get(mode)
                .copied()
                .unwrap_or(0.0)
        }));
        for &triangle in &self.order {
            if let Some(block) = &self.elements[triangle].damping_block {
                let unknowns = (0..self.reference.modes())
                    .map(|mode| self.unknown(triangle, mode))
                    .collect();
                damping.add_block(DampingBlock::new(unknowns, |i, j| block[(i, j)]));
            }
        }
        damping
    }
}

fn inverse(order: &[usize]) -> Vec<usize> {
    let mut places = vec![0; order.len()];
    order
        .iter()
        .enumerate()
        .for_each(|(place, &triangle)| places[triangle] = place);
    places
}

/// The furthest apart that two neighbours are in runs of `run` places.
fn bandwidth(mesh: &TriangleMesh, places: &[usize], run: usize) -> usize {
    let faces = (0..3 * places.len()).map(|k| Face {
        triangle: k / 3,
        edge: k % 3,
    });
    faces
        .filter_map(|face| {
            Some(
                (places[face.triangle] / run)
                    .abs_diff(places[mesh.neighbour(face)?.triangle] / run),
            )
        })
        .max()
        .unwrap_or(0)
}

/// The mesh's own order, with nearby triangles that need extra matrices gathered into few vectors.
fn kernel_order(mesh: &TriangleMesh, elements: &[Element]) -> Vec<usize> {
    let mut order = mesh.cache_friendly_order();
    let window = (bandwidth(mesh, &inverse(&order), 1) + 1).next_multiple_of(LANES);
    for window in order.chunks_mut(window) {
        window.sort_by_key(|&triangle| {
            (
                elements[triangle].profile.is_none(),
                elements[triangle].basis.is_none(),
            )
        });
    }
    order
}

fn scales(setup: &Setup, omega: f64) -> Scales {
    let mesh = setup.mesh;
    let medium = setup.medium;
    let mut slowness = 0.0;
    let mut mean_damping = 0.0;
    let mut longest_transit = 0.0f64;
    let mut modes_below = 0.0;
    for triangle in 0..mesh.triangles().len() {
        let sample = setup.sample(triangle, 0);
        let area = mesh.triangle_area(triangle);
        let length = (0..3)
            .map(|edge| mesh.face_length(Face { triangle, edge }))
            .fold(0.0, f64::max);
        slowness += area / medium.speed.at(sample);
        modes_below += area * (omega / medium.speed.at(sample)).powi(2) / (2.0 * TAU);
        mean_damping += area * medium.damping.at(sample);
        longest_transit = (0..setup.samples)
            .map(|point| length / medium.speed.at(sample + point))
            .fold(longest_transit, f64::max);
    }
    let [width, height] = [0, 1]
        .map(|axis| mesh.extent(axis))
        .map(|(low, high)| high - low);
    let area = mesh.area();
    Scales {
        dim: 2,
        entries_in_a_row: 4 * setup.reference.modes(),
        step_cost: 7.0 + 0.45 * setup.reference.modes() as f64,
        modes_below,
        crossing_time: width.hypot(height) * slowness / area,
        mean_damping: mean_damping / area,
        points_per_wavelength: TAU * setup.reference.degree as f64 / (omega * longest_transit),
        conserves_energy: !medium.is_damped() && !setup.conditions.values().any(Boundary::absorbs),
    }
}
