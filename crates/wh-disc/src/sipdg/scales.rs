//! The physical scales of a problem on a mesh.

use std::f64::consts::TAU;

use wh_mesh::Face;

use super::setup::Setup;
use crate::Scales;

// A rough model of the kernel's time for one unknown and one step, in that of the five-point stencil.

/// The part that does not grow with the degree.
const STEP_COST: f64 = 7.0;

/// The part for each mode of a triangle, as the reference matrices couple an unknown to many of them.
const MODE_COST: f64 = 0.45;

pub(super) fn scales(setup: &Setup, omega: f64) -> Scales {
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
        // Weyl's law: ∫ k²/(4π).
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
        // A triangle's own modes, and its three neighbours'.
        entries_in_a_row: 4 * setup.reference.modes(),
        step_cost: STEP_COST + MODE_COST * setup.reference.modes() as f64,
        modes_below,
        crossing_time: width.hypot(height) * slowness / area,
        mean_damping: mean_damping / area,
        points_per_wavelength: TAU * setup.reference.degree as f64 / (omega * longest_transit),
        // C decides that.
        conserves_energy: false,
    }
}
