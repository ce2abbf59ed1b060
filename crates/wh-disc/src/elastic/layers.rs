//! Fits the stencil of each axis, and the PML of each side, to the medium.

use wh_mesh::{Grid, Side};

use super::axis::{Axis, End};
use super::medium::Averaged;
use super::places::with;
use super::stencil::Stencil;
use crate::fd::{Layer, NarrowLayer, worst_layer};
use crate::slab::Slab;
use crate::{Boundary, GridScheme, Sides};

/// What the medium decides. Every rank has the same.
pub(super) struct Tuning {
    stencils: Vec<Stencil>,
    /// By side.
    layers: Vec<Option<Layer>>,
}

impl Tuning {
    pub fn new(
        medium: &Averaged,
        scheme: GridScheme,
        sides: &Sides,
        omega: f64,
        slab: &Slab,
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
                )
            };
            sides.get(side).is_pml().then(fitted)
        };
        Self {
            stencils: grid.spacing().iter().map(stencil).collect(),
            layers: grid.sides().iter().map(layer).collect(),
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

/// The speeds of the fastest and of the slowest wave on `side`, over all ranks.
fn speeds_on(medium: &Averaged, side: Side, slab: &Slab) -> [f64; 2] {
    let [fast, slow] = &medium.speeds;
    let axis = side.axis();
    let end = usize::from(side.is_max());
    let index = end * (medium.setting.grid.shape()[axis] - 1);
    let mut face = fast.span;
    face.shape[axis] = usize::from(axis > 0 || !slab.is_cut[end]);

    // A minimum is the negated maximum of the negated values, so one exchange gives both.
    let nodes = (0..face.len()).map(|number| with(face.at(number), axis, index));
    let own = nodes
        .filter(|at| axis == 0 || face.shape[0] == 1 || slab.held.contains(&at[0]))
        .fold([f32::NEG_INFINITY; 2], |[most, negated], at| {
            [most.max(fast.at(at)), negated.max(-slow.at(at))]
        });
    let [fastest, negated_slowest] = slab.part.ranks().max(own.map(f64::from));
    [fastest, -negated_slowest]
}
