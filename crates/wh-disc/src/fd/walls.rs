//! The parts of M, C and K on the sides that have an admittance.

use std::f64::consts::TAU;

use num_complex::Complex64;
use wh_mesh::{Grid, Side};

use super::axes::{domain_node, face, nodes_in};
use super::operator::GridOperator;
use crate::sampled_medium::SampledMedium;
use crate::slab::{Slab, nodes_of};
use crate::wall::Place;
use crate::{Boundary, DiscError, Sides};

/// A wall's spring is stiff beside the links once `kh Im Y` passes this.
const STIFF_SPRING: f64 = 1.0;

/// The points a wavelength across a wall at which its reflection is about 1% off. At 6 that is 6%, and at 20 it is 0.04%.
const POINTS_ACROSS_A_WALL: f64 = 9.5;

/// The side with a `wall_impedance` or an `absorption` whose cells are furthest from fine enough.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CoarseWall {
    /// Where it is.
    pub side: Side,
    /// The largest spacing across it that would do.
    pub spacing: f64,
}

/// The nodes of `grid` on `side`, among those in `planes`.
pub(super) fn nodes_on(
    grid: &Grid,
    side: Side,
    planes: &std::ops::Range<usize>,
) -> impl Iterator<Item = usize> + use<> {
    let shape: [usize; 3] = std::array::from_fn(|axis| *grid.shape().get(axis).unwrap_or(&1));
    let mut ranges = [planes.clone(), 0..shape[1], 0..shape[2]];
    let index = usize::from(side.is_max()) * (shape[side.axis()] - 1);
    let along = &mut ranges[side.axis()];
    *along = index..index + usize::from(along.contains(&index));
    nodes_in(ranges).map(move |[x, y, z]| (x * shape[1] + y) * shape[2] + z)
}

/// Checks each admittance, and tells whether one is so stiff a spring that K needs a bound for each node. Every rank
/// must call it.
pub(super) fn has_stiff_spring(
    (grid, slab): (&Grid, &Slab),
    sides: &Sides,
    medium: &SampledMedium,
    omega: f64,
) -> Result<bool, DiscError> {
    let first = nodes_of(grid, &slab.held).start;
    let on_side = |is_stiff: bool, &side: &Side| {
        let boundary = sides.get(side);
        let mut nodes = nodes_on(grid, side, &slab.held).take_while(|_| boundary.has_admittance());
        nodes.try_fold(is_stiff, |is_stiff, node| {
            let kh = omega * grid.spacing()[side.axis()] / medium.speed.at(node - first);
            Ok(is_stiff | (kh * boundary.admittance(Place::Node(grid, node))?.im > STIFF_SPRING))
        })
    };
    let is_stiff = slab.agree(grid.sides().iter().try_fold(false, on_side))?;
    Ok(slab.part.ranks().any(is_stiff))
}

/// Finds the [`CoarseWall`], if there is one. Every rank must call it.
pub(super) fn coarse_wall(
    (grid, slab): (&Grid, &Slab),
    sides: &Sides,
    medium: &SampledMedium,
    omega: f64,
) -> Option<CoarseWall> {
    let first = nodes_of(grid, &slab.held).start;
    let is_lined = |side: &&Side| {
        matches!(
            sides.get(**side),
            Boundary::WallImpedance(_) | Boundary::Absorption(_)
        )
    };
    let wall = |&side: &Side| {
        // A rigid part is a mirror, which the stencil holds at its full order.
        let has_admittance = |&node: &usize| {
            let admittance = sides.get(side).admittance(Place::Node(grid, node));
            admittance.is_ok_and(|admittance| admittance != Complex64::ZERO)
        };
        let nodes = nodes_on(grid, side, &slab.held).filter(has_admittance);
        let wavenumbers = nodes.map(|node| omega / medium.speed.at(node - first));
        let [wavenumber] = slab.part.ranks().max([wavenumbers.fold(0.0, f64::max)]);
        CoarseWall {
            side,
            spacing: TAU / (wavenumber * POINTS_ACROSS_A_WALL),
        }
    };
    let excess = |wall: &CoarseWall| grid.spacing()[wall.side.axis()] / wall.spacing;
    let walls = grid.sides().iter().filter(is_lined).map(wall);
    walls
        .filter(|wall| excess(wall) > 1.0)
        .max_by(|a, b| excess(a).total_cmp(&excess(b)))
}

impl GridOperator {
    /// Y at the node `at` of a side. Like the medium, it continues into a PML.
    pub(super) fn admittance_at(&self, boundary: &Boundary, at: [usize; 3]) -> Complex64 {
        let node = nodes_of(&self.grid, &self.slab.held).start + domain_node(&self.axes, at);
        let admittance = boundary.admittance(Place::Node(&self.grid, node));
        admittance.expect("each admittance was checked before the operator was built")
    }

    /// Each unknown on such a side, with `Y a/c` over its part of the side.
    pub(super) fn wall_terms(&self, medium: &SampledMedium) -> Vec<(usize, Complex64)> {
        let walls = self.boundaries().filter(|side| side.2.has_admittance());
        let terms = walls.flat_map(|(slot, end, boundary)| {
            face(&self.axes, slot, end).map(move |at| {
                let node = domain_node(&self.axes, at);
                let term = self.admittance_at(boundary, at) * medium.stiffness(node)
                    / medium.speed.at(node);
                (self.index(at), term * self.area(slot, at))
            })
        });
        terms.collect()
    }
}
