//! The memory of an `ElasticOperator` and of its kernel, before the medium is read.

use wh_mesh::Grid;

use super::medium;
use super::places::{moduli_count, stress_count};
use crate::extent::{Arrays, Extent, LinkShares, VALUE_BYTES};
use crate::kernel::LANES;
use crate::{Field, GridOperator, Medium, Sides};

/// A factor of H fills in about as one of a star stencil that has this many times the width of a difference.
const FILL_WIDTHS: usize = 3;

/// The values for each node of the averaged medium, beside its moduli and densities: the speeds, the share of solid and the
/// admittance.
const OTHER_VALUES: f64 = 3.0;

/// For a medium that needs these `shares` of the room for its moduli.
pub(crate) fn extent(
    grid: &Grid,
    order: usize,
    medium: &Medium,
    sides: &Sides,
    shares: LinkShares,
) -> Extent {
    let dim = grid.dim();
    let extended = GridOperator::extended_shape(grid, sides);
    let mut shape = extended.clone();
    shape[dim - 1] = shape[dim - 1].div_ceil(LANES).saturating_mul(LANES * dim);
    let unknowns: f64 = shape.iter().map(|&len| len as f64).product();
    let nodes = unknowns / dim as f64;
    let guarded: f64 = extended[..dim - 1]
        .iter()
        .map(|&len| 1.0 + order as f64 / len as f64)
        .product();

    let infinite = Field::constant(f64::INFINITY);
    let fields = medium::fields(medium, &infinite).ok();
    let uniform_loss = fields.as_ref().and_then(medium::uniform_loss);
    let varies = f64::from(
        fields
            .iter()
            .flatten()
            .any(|field| field.0.as_constant().is_none()),
    );
    let relaxes = f64::from(uniform_loss.is_none());
    let is_open = grid.sides().iter().any(|&side| sides.get(side).is_pml());
    // The steps at the end of a guide have a damping of their own.
    let has_walls = grid.sides().iter().any(|&side| !sides.get(side).is_pml());
    let dampings = f64::from(uniform_loss > Some(0.0)) + f64::from(is_open && has_walls);

    let moduli = varies * moduli_count(dim) as f64;
    let averaged = f64::from(!medium.is_released)
        * grid.node_count() as f64
        * (shares.operator * ((1.0 + relaxes) * moduli + varies * (dim as f64 + OTHER_VALUES)));
    let in_layers = |axis: usize| {
        let padding = if axis + 1 == dim { LANES } else { 0 };
        match extended[axis] - grid.shape()[axis] {
            0 => 0.0,
            layers => (layers.saturating_add(padding) as f64 / extended[axis] as f64).min(1.0),
        }
    };
    let stresses = stress_count(dim) as f64;
    let held_planes = (rayon::current_num_threads() * (order + 1)) as f64;
    Extent::Grid {
        order: FILL_WIDTHS * order.saturating_sub(1).max(1),
        is_open: is_open || uniform_loss != Some(0.0),
        arrays: Arrays {
            operator: VALUE_BYTES
                * (averaged
                    + (1.0 + dampings) * unknowns
                    + shares.operator * (1.0 + 3.0 * relaxes) * moduli * nodes),
            set_up: VALUE_BYTES
                * shares.operator
                * varies
                * medium::scratch_values(grid, uniform_loss.is_none()),
            product: 2.0 * VALUE_BYTES * held_planes * (dim as f64 + stresses) * nodes
                / shape[0] as f64,
            kernel_values: nodes
                * (stresses * (guarded + relaxes)
                    + shares.kernel * ((1.0 + relaxes) * moduli + varies * dim as f64)
                    + (2 * dim) as f64 * (0..dim).map(in_layers).sum::<f64>()),
            slots: unknowns * guarded,
        },
        shape,
    }
}
