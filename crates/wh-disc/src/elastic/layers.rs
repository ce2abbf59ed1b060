//! Fits the stencil of each axis, and the PML of each side, to the medium.

use wh_mesh::{Grid, Side};

use super::axis::{Axis, End};
use super::medium::Averaged;
use super::places::moved;
use super::stencil::Stencil;
use crate::fd::{Layer, NarrowLayer, worst_layer};
use crate::slab::Slab;
use crate::{Boundary, GridScheme, Sides};

/// What the medium decides. Every rank has the same.
pub(super) struct Tuning {
    stencils: Vec<Stencil>,
    /// By side.
    layers: Vec<Option<Layer>>,
    is_fluid: Vec<bool>,
}

impl Tuning {
    pub fn new(
        medium: &Averaged,
        scheme: GridScheme,
        sides: &Sides,
        omega: f64,
        slab: &Slab,
        guide_ends: &[Side],
    ) -> Self {
        let grid = &medium.setting.grid;
        let stencil = |spacing: &f64| {
            let band = match scheme.stencil {
                crate::Stencil::Fitted => omega * spacing / medium.slowest,
                crate::Stencil::Taylor => 0.0,
            };
            Stencil::new(scheme.order / 2, band)
        };
        let layer = |&side: &Side| {
            let fitted = || {
                Layer::new(
                    grid,
                    scheme,
                    sides,
                    side,
                    omega,
                    speeds_on(medium, side, slab),
                    guide_ends.contains(&side),
                )
            };
            sides.get(side).is_pml().then(fitted)
        };
        Self {
            stencils: grid.spacing().iter().map(stencil).collect(),
            layers: grid.sides().iter().map(layer).collect(),
            is_fluid: grid
                .sides()
                .iter()
                .map(|&side| is_fluid(medium, side, slab))
                .collect(),
        }
    }

    /// `sides` with a width for every PML.
    pub fn sides(&self, sides: &Sides) -> Sides {
        let layers = self.layers.iter().flatten();
        layers.fold(sides.clone(), |sides, layer| {
            sides.with(layer.side, Boundary::Pml(layer.cells))
        })
    }

    pub fn narrow_layer(&self) -> Option<NarrowLayer> {
        worst_layer(self.layers.iter().flatten())
    }

    pub fn axes(&self, grid: &Grid, sides: &Sides, slab: &Slab) -> Vec<Axis> {
        let axis = |axis: usize| {
            let end = |end: usize| match &self.layers[2 * axis + end] {
                _ if axis == 0 && slab.is_cut[end] => End::Cut,
                Some(layer) => End::Layer(layer.cells, layer.profile),
                None => End::Side {
                    is_rigid: sides.get(Side::ALL[2 * axis + end]).is_dirichlet(),
                    is_fluid: self.is_fluid[2 * axis + end],
                },
            };
            let nodes = grid.shape()[axis];
            let held = if axis == 0 {
                slab.held.clone()
            } else {
                0..nodes
            };
            Axis::new(
                held,
                nodes,
                grid.spacing()[axis],
                self.stencils[axis].clone(),
                [0, 1].map(end),
            )
        };
        (0..grid.dim()).map(axis).collect()
    }
}

/// Whether no difference that reaches `side` meets a solid, on any rank.
fn is_fluid(medium: &Averaged, side: Side, slab: &Slab) -> bool {
    let inward = if side.is_max() { -1 } else { 1 };
    let has_solid = medium.nodes_on(side, slab).any(|at| {
        let mut nodes =
            (0..=medium.setting.reach as isize).map(|depth| moved(at, side.axis(), inward * depth));
        nodes.any(|at| medium.phases.solid.at(at) > 0.0)
    });
    !slab.part.ranks().any(has_solid)
}

/// The speeds of the fastest and of the slowest wave on `side`, over all ranks.
fn speeds_on(medium: &Averaged, side: Side, slab: &Slab) -> [f64; 2] {
    let [fast, slow] = &medium.speeds;

    // A minimum is the negated maximum of the negated values, so one exchange gives both.
    let own = medium
        .nodes_on(side, slab)
        .fold([f32::NEG_INFINITY; 2], |[most, negated], at| {
            [most.max(fast.at(at)), negated.max(-slow.at(at))]
        });
    let [fastest, negated_slowest] = slab.part.ranks().max(own.map(f64::from));
    [fastest, -negated_slowest]
}
