//! The memory of a `GridOperator` and of its kernel, before the medium is read.

use wh_mesh::Grid;

use super::axes::extended_shape;
use super::kernel::column;
use super::stencil::MAX_REACH;
use crate::extent::{Arrays, LinkShares, VALUE_BYTES};
use crate::kernel::LANES;
use crate::{Boundary, Medium, Sides};

/// The values for each node along an axis, which count in 1D: a weight and a set of links in `Axis`, two
/// rates and a set in `Layers`, and a scale and a set in the real and in the complex `Band`.
const AXIS_VALUES: usize = (1 + MAX_REACH) + (2 + MAX_REACH) + 3 * (1 + MAX_REACH);

/// What `build` and `tables` allocate, for a medium that needs these `shares` of the links.
pub(crate) fn arrays(
    grid: &Grid,
    order: usize,
    medium: &Medium,
    sides: &Sides,
    shares: LinkShares,
) -> Arrays {
    let shape: Vec<f64> = extended_shape(grid, sides)
        .iter()
        .map(|&nodes| nodes as f64)
        .collect();
    let unknowns: f64 = shape.iter().product();
    let along_axes: f64 = shape.iter().sum();
    let reach = order / 2;

    let is_impedance = |&side| sides.get(side).has_admittance();
    let is_wall = |&side| matches!(sides.get(side), Boundary::WallImpedance(_));
    let damping = usize::from(medium.may_be_damped() || grid.sides().iter().any(is_impedance));
    let is_filtered = order > 2 && medium.has_model();
    let spring = f64::from((is_filtered || grid.sides().iter().any(is_wall)) && shares.has_spring);
    // A varying `a` is kept at the nodes and in the links. The kernel's blocks have a scale for each row too.
    let varies = usize::from(!medium.has_constant_stiffness());
    let links = (varies * reach * grid.dim()) as f64;
    let in_blocks = shares.kernel * (links + 2.0 * varies as f64);

    // The band-limited m and its excess, any loss, and for a varying `a` its mean and its value along each axis.
    let loss = usize::from(medium.may_be_damped());
    let filtered = usize::from(is_filtered) * (2 + loss + varies * (1 + grid.dim()));
    // Of the filtered models, only the speed keeps its means. A picture reads a released speed again.
    let others = medium.fields().into_iter().skip(1).flatten();
    let without_means = others.filter(|(field, _)| is_filtered && field.model().is_some());
    let kept = match medium.is_released {
        true => medium.varying_fields().min(1),
        false => medium.varying_fields() - without_means.count() + filtered,
    };
    let on_the_grid = kept as f64 * grid.node_count() as f64;
    let on_unknowns = ((1 + damping + varies) as f64 + spring + shares.operator * links) * unknowns;

    let slots = slots(&shape, reach);
    Arrays {
        operator: VALUE_BYTES * (on_the_grid + on_unknowns + AXIS_VALUES as f64 * along_axes),
        set_up: 0.0,
        product: 0.0,
        kernel_values: (spring + in_blocks) * slots
            + column::COUNT as f64 * along_axes
            + slots * memory_variables(grid, &shape, reach),
        slots,
    }
}

/// About the length of an array in the kernel's `Layout`, for a `shape` that may be too large for one.
fn slots(shape: &[f64], reach: usize) -> f64 {
    let (row, others) = shape.split_last().unwrap_or((&0.0, &[]));
    let rows: f64 = others.iter().map(|nodes| nodes + reach as f64).product();
    rows * (row / LANES as f64).ceil() * LANES as f64
}

/// The mean number at a node: two for each axis whose layers, with the stencil's reach, it lies in.
fn memory_variables(grid: &Grid, shape: &[f64], reach: usize) -> f64 {
    let share = |(&extended, &nodes): (&f64, &usize)| match extended - nodes as f64 {
        0.0 => 0.0,
        layers => ((layers + 4.0 * reach as f64) / extended).min(1.0),
    };
    2.0 * shape.iter().zip(grid.shape()).map(share).sum::<f64>()
}
