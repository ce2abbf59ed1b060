//! How far the waves of Rayleigh and of Scholte drift out of phase. They cling to a free side and to a contact, where the
//! scheme is less accurate than elsewhere.

use std::f64::consts::TAU;

use rayon::prelude::*;
use wh_mesh::Side;

use super::medium::{Averaged, jumps_after};
use super::places::{At, moved};
use super::scales::lengths;
use crate::slab::Slab;
use crate::{Boundary, Sides};

/// The relative error in the speed of Rayleigh's wave at this many points a shear wavelength, and the power by which it
/// falls, for each order. They are fitted to the eigenvalues of the discrete half-space, for a Poisson ratio of 1/4.
const SURFACE_POINTS: f64 = 10.0;
const SURFACE_ERRORS: [(f64, f64); 4] = [(8e-3, 1.8), (2.7e-3, 2.7), (2e-3, 3.2), (9e-4, 4.0)];

/// The drift along a surface, in radians, past which a field is in doubt.
const MOST_DRIFT: f64 = 0.1;

/// A contact is held to second order, and a wave along it has up to the phase error of that order: this times `(kh)²`.
const CONTACT_ERROR: f64 = 1.0 / 24.0;

/// A wave matters until damping has taken this many factors of e off it.
const LIFETIMES: f64 = 3.0;

/// A free side, or a contact of two materials, along which surface waves drift out of phase.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CoarseSurface {
    /// The side, unless it is a contact.
    pub side: Option<Side>,
    /// The drift along it.
    pub radians: f64,
    /// A spacing across it that would cure that.
    pub spacing: f64,
}

/// Sums over the nodes of a surface.
#[derive(Clone, Copy, Default)]
struct Sums {
    /// In radians, and in factors of e, for each length.
    drift: f64,
    decay: f64,
    count: f64,
}

impl Sums {
    /// Adds a node whose wave has this `wavenumber`, relative `error` and `loss`, which is `1/Q`.
    fn add(&mut self, wavenumber: f64, error: f64, loss: f32) {
        self.drift += wavenumber * error;
        self.decay += 0.5 * wavenumber * f64::from(loss);
        self.count += 1.0;
    }

    /// The total of the `parts` of all ranks.
    fn total(parts: &[Self], slab: &Slab) -> Self {
        let own = parts.iter().fold([0.0; 3], |[drift, decay, count], part| {
            [drift + part.drift, decay + part.decay, count + part.count]
        });
        let [drift, decay, count] = slab.part.ranks().sum(own);
        Self {
            drift,
            decay,
            count,
        }
    }

    /// The drift along `length`, or until the wave has died.
    fn radians(self, length: f64) -> f64 {
        self.drift / self.count.max(1.0) * length.min(LIFETIMES * self.count / self.decay)
    }
}

/// The free side of a solid that is furthest from fine enough, and the contacts if they are too coarse. Every rank must call it.
pub(super) fn coarse_surfaces(
    medium: &Averaged,
    slab: &Slab,
    sides: &Sides,
    omega: f64,
) -> Vec<CoarseSurface> {
    let all = medium.setting.grid.sides().iter();
    let free = all.filter(|&&side| matches!(sides.get(side), Boundary::Neumann));
    let worst = free
        .map(|&side| free_side(medium, slab, side, omega))
        .max_by(|a, b| a.radians.total_cmp(&b.radians));
    let both = worst.into_iter().chain([contacts(medium, slab, omega)]);
    both.filter(|surface| surface.radians > MOST_DRIFT)
        .collect()
}

fn free_side(medium: &Averaged, slab: &Slab, side: Side, omega: f64) -> CoarseSurface {
    let grid = &medium.setting.grid;
    let (error, power) = SURFACE_ERRORS[medium.setting.reach - 1];
    let spacing = grid.spacing()[side.axis()];
    let mut sums = Sums::default();
    for at in medium.nodes_on(side, slab) {
        let wavenumber = omega / f64::from(medium.speeds[1].at(at));
        let error = error * (SURFACE_POINTS * wavenumber * spacing / TAU).powf(power);
        sums.add(
            wavenumber,
            error * medium.phases.solid.at(at),
            medium.least_loss.at(at),
        );
    }

    let along = lengths(grid)
        .enumerate()
        .filter(|length| length.0 != side.axis());
    let length = along.map(|length| length.1).fold(0.0, f64::hypot);
    let radians = Sums::total(&[sums], slab).radians(length);
    CoarseSurface {
        side: Some(side),
        radians,
        spacing: spacing * (MOST_DRIFT / radians).powf(1.0 / power),
    }
}

/// Those of a fluid and a solid, and those of two solids with a strong contrast.
fn contacts(medium: &Averaged, slab: &Slab, omega: f64) -> CoarseSurface {
    let grid = &medium.setting.grid;
    let dim = grid.dim();
    let phases = &medium.phases;
    let is_solid = |at: At| phases.solid.at(at) >= 0.5;
    let rigidity = |at: At| f64::from(phases.rigidity.at(at));
    let lies_after = |at: At, axis: usize| {
        let next = moved(at, axis, 1);
        is_solid(at) != is_solid(next)
            || (rigidity(at) * rigidity(next) > 0.0 && jumps_after(at, axis, rigidity))
    };
    let shape = medium.speeds[1].span.shape;
    let spacing = grid.spacing().iter().copied().fold(0.0, f64::max);
    let [_, rows, columns] = shape;
    let of_plane = |plane: usize| {
        let mut sums = Sums::default();
        for at in (0..rows * columns).map(|number| [plane, number / columns, number % columns]) {
            for axis in (0..dim).filter(|&axis| lies_after(at, axis)) {
                // The nodes on the contact may have both phases.
                let speeds = [-1, 2].map(|by| medium.speeds[1].at(moved(at, axis, by)));
                let wavenumber = omega / f64::from(speeds[0].min(speeds[1]));
                let error = CONTACT_ERROR * (wavenumber * grid.spacing()[axis]).powi(2);
                sums.add(wavenumber, error, medium.least_loss.at(at));
            }
        }
        sums
    };
    let planes = if phases.is_plain() {
        0..0
    } else {
        slab.own.clone()
    };
    let parts: Vec<Sums> = planes.into_par_iter().map(of_plane).collect();
    let sums = Sums::total(&parts, slab);

    // One value stands for all along an axis on which nothing varies.
    let copies = (1..dim).filter(|&axis| shape[axis] == 1);
    let nodes = sums.count
        * copies
            .map(|axis| grid.shape()[axis] as f64)
            .product::<f64>();
    let width = spacing * nodes.powf(1.0 / (dim - 1) as f64);
    let radians = sums.radians(width.min(lengths(grid).fold(0.0, f64::hypot)));
    CoarseSurface {
        side: None,
        radians,
        spacing: spacing * (MOST_DRIFT / radians).sqrt(),
    }
}
