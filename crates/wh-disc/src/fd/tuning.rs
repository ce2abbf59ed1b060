//! Fits the stencil of each axis, and the PML of each side, to the medium.

use wh_mesh::{Grid, Side};

use super::axes::nodes_in;
use super::central::Central;
use super::profile::{Profile, SideWaves};
use super::scheme::{GridScheme, Stencil};
use crate::samples::Samples;
use crate::slab::Slab;
use crate::{Boundary, Sides};

/// What the medium decides. Every rank has the same.
pub(super) struct Tuning {
    /// By the grid's axis.
    pub stencils: Vec<Central>,
    /// The user's sides, with a width for every PML.
    pub sides: Sides,
    /// By side.
    pub profiles: [Profile; 6],
}

impl Tuning {
    /// `speed` has the nodes that `slab` holds, and `slowest` is the least speed on the whole grid.
    pub fn new(
        grid: &Grid,
        scheme: GridScheme,
        sides: &Sides,
        omega: f64,
        slab: &Slab,
        speed: &Samples<f64>,
        slowest: f64,
    ) -> Self {
        let reach = scheme.order / 2;
        let stencil = |spacing: &f64| match scheme.stencil {
            Stencil::Fitted => Central::fitted(reach, omega * spacing / slowest),
            Stencil::Taylor => Central::taylor(reach),
        };
        let mut tuning = Self {
            stencils: grid.spacing().iter().map(stencil).collect(),
            sides: sides.clone(),
            profiles: Default::default(),
        };

        for &side in grid
            .sides()
            .iter()
            .filter(|&&side| sides.get(side).is_pml())
        {
            let waves = waves_at(grid, sides, side, omega, speeds_on(grid, side, slab, speed));
            let cells = match sides.get(side) {
                Boundary::Pml(cells) => *cells,
                _ => waves.cells_for(scheme.pml_error, reach),
            };
            tuning.sides = tuning.sides.with(side, Boundary::Pml(cells));
            tuning.profiles[side as usize] = waves.profile(cells, reach);
        }
        tuning
    }
}

/// The fastest and the slowest speed on `side`, over all ranks.
fn speeds_on(grid: &Grid, side: Side, slab: &Slab, speed: &Samples<f64>) -> [f64; 2] {
    let mut shape: [usize; 3] =
        std::array::from_fn(|axis| grid.shape().get(axis).copied().unwrap_or(1));
    shape[0] = slab.held.len();
    let axis = side.axis();
    let end = side as usize % 2;
    let node = end * (shape[axis] - 1);
    let mut face = shape.map(|nodes| 0..nodes);
    face[axis] = if axis == 0 && slab.is_cut[end] {
        0..0
    } else {
        node..node + 1
    };

    // A minimum is the negated maximum of the negated values, so one exchange gives both.
    let speeds = nodes_in(face).map(|[x, y, z]| speed.at((x * shape[1] + y) * shape[2] + z));
    let own = speeds.fold([f64::NEG_INFINITY; 2], |[most, negated], c| {
        [most.max(c), negated.max(-c)]
    });
    let [fastest, negated_slowest] = slab.part.ranks().max(own);
    [fastest, -negated_slowest]
}

fn waves_at(grid: &Grid, sides: &Sides, side: Side, omega: f64, speeds: [f64; 2]) -> SideWaves {
    let spacing = grid.spacing()[side.axis()];
    let along = || (0..grid.dim()).filter(|&axis| axis != side.axis());
    let is_between_walls = |axis: usize| {
        Side::ALL[2 * axis..][..2]
            .iter()
            .all(|&end| !sides.get(end).is_pml())
    };
    SideWaves {
        wavenumbers: speeds.map(|speed| omega * spacing / speed),
        length: along()
            .map(|axis| grid.extent(axis))
            .fold(0.0, |sum, (low, high)| (high - low).hypot(sum))
            / spacing,
        ends_a_duct: along().any(is_between_walls),
    }
}
