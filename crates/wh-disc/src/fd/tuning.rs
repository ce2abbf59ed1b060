//! Fits the stencil of each axis, and the PML of each side, to the medium.

use wh_mesh::{Grid, Side};

use super::axes::nodes_in;
use super::central::Central;
use super::profile::{Profile, SideWaves};
use super::scheme::{GridScheme, Stencil};
use crate::samples::{Samples, runs};
use crate::slab::{Slab, nodes_of};
use crate::{Boundary, Sides};

/// Phase errors grow with the distance travelled, so a slow pocket with under this share of the nodes is left out
/// of the stencil's band. Waves there are still no worse off than under Taylor's weights.
const POCKET_SHARE: f64 = 0.005;

/// The band is narrowed for a pocket in up to so many steps of this ratio, which is a factor of 1.5 in all.
const POCKET_STEPS: usize = 20;
const POCKET_STEP: f64 = 1.02;

/// A layer of a given width is too narrow if it leaves more than this error along its side. On Marmousi2, whose source
/// and receivers lie under the top, the layers that leave less have a field within 2%.
const MOST_GRAZING_ERROR: f64 = 0.1;

/// A PML whose given width is too little for the waves that run along it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct NarrowLayer {
    /// Where it is.
    pub side: Side,
    /// Its width.
    pub cells: usize,
    /// The width that it would have been fitted with.
    pub wanted: usize,
}

/// What the medium decides. Every rank has the same.
pub(super) struct Tuning {
    /// By the grid's axis.
    pub stencils: Vec<Central>,
    /// The user's sides, with a width for every PML.
    pub sides: Sides,
    /// By side.
    pub profiles: [Profile; 6],
    /// The worst, if there is one.
    pub narrow_layer: Option<NarrowLayer>,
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
        let slowest = slowest_outside_pockets(grid, slab, speed, slowest);
        let stencil = |spacing: &f64| match scheme.stencil {
            Stencil::Fitted => Central::fitted(reach, omega * spacing / slowest),
            Stencil::Taylor => Central::taylor(reach),
        };
        let open = grid
            .sides()
            .iter()
            .filter(|&&side| sides.get(side).is_pml());
        let layers: Vec<Layer> = open
            .map(|&side| {
                Layer::new(
                    grid,
                    scheme,
                    sides,
                    side,
                    omega,
                    speeds_on(grid, side, slab, speed),
                    false,
                )
            })
            .collect();
        let mut tuning = Self {
            stencils: grid.spacing().iter().map(stencil).collect(),
            sides: sides.clone(),
            profiles: Default::default(),
            narrow_layer: worst_layer(layers.iter()),
        };
        for layer in layers {
            tuning.sides = tuning.sides.with(layer.side, Boundary::Pml(layer.cells));
            tuning.profiles[layer.side as usize] = layer.profile;
        }
        tuning
    }
}

/// The PML of one side.
pub(crate) struct Layer {
    pub side: Side,
    pub cells: usize,
    pub profile: Profile,
    /// The width that it would be fitted with, and the error that it leaves along the side.
    wanted: usize,
    error: f64,
}

impl Layer {
    /// For the fastest and the slowest of the `speeds` on `side`. One that `ends_a_guide` inside the medium is fitted as a duct's.
    pub fn new(
        grid: &Grid,
        scheme: GridScheme,
        sides: &Sides,
        side: Side,
        omega: f64,
        speeds: [f64; 2],
        ends_a_guide: bool,
    ) -> Self {
        let reach = scheme.order / 2;
        let mut waves = waves_at(grid, sides, side, omega, speeds);
        waves.ends_a_duct |= ends_a_guide;
        let wanted = waves.cells_for(scheme.pml_error, reach);
        let cells = match sides.get(side) {
            Boundary::Pml(cells) => *cells,
            _ => wanted,
        };
        let profile = waves.profile(cells, reach);
        Self {
            side,
            cells,
            profile,
            wanted,
            error: waves.grazing_error(&profile),
        }
    }
}

/// The one of `layers` whose given width is furthest from enough.
pub(crate) fn worst_layer<'a>(layers: impl Iterator<Item = &'a Layer>) -> Option<NarrowLayer> {
    let narrow =
        layers.filter(|layer| layer.cells < layer.wanted && layer.error > MOST_GRAZING_ERROR);
    let worst = narrow.reduce(|worst, layer| {
        if layer.error > worst.error {
            layer
        } else {
            worst
        }
    })?;
    Some(NarrowLayer {
        side: worst.side,
        cells: worst.cells,
        wanted: worst.wanted,
    })
}

/// The speed that the stencil is fitted to, given the `least` one.
fn slowest_outside_pockets(grid: &Grid, slab: &Slab, speed: &Samples<f64>, least: f64) -> f64 {
    let first = nodes_of(grid, &slab.held).start;
    let own = nodes_of(grid, &slab.own);
    let speeds = speed.within(&(own.start - first..own.end - first));
    // A constant has one sample, which stands for every node.
    let nodes_a_sample = (own.len() / speeds.len()) as f64;

    let limits: [f64; POCKET_STEPS] =
        std::array::from_fn(|step| least * POCKET_STEP.powi(step as i32 + 1));
    let mut counts = [0.0; POCKET_STEPS];
    for (speed, count) in runs(speeds).filter(|run| run.0 < limits[POCKET_STEPS - 1]) {
        counts[limits.partition_point(|&limit| limit <= speed)] += count * nodes_a_sample;
    }

    let mut slower = 0.0;
    let is_pocket = |(count, _): &(f64, f64)| {
        slower += count;
        slower < POCKET_SHARE * grid.node_count() as f64
    };
    let steps = slab.part.ranks().sum(counts).into_iter().zip(limits);
    steps
        .take_while(is_pocket)
        .last()
        .map_or(least, |(_, limit)| limit)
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
