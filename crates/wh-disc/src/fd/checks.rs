//! Checks a problem on a grid, and samples its medium.

use wh_mesh::{Grid, Side};

use crate::medium::SampledMedium;
use crate::slab::{Slab, nodes_of};
use crate::{DiscError, Medium, Sides};

/// The medium on all that `slab` holds.
pub(crate) fn checked_medium<'a>(
    grid: &Grid,
    slab: &Slab,
    order: usize,
    medium: &'a Medium,
    sides: &Sides,
    omega: f64,
) -> Result<SampledMedium<'a>, DiscError> {
    // The fewest nodes along an axis on which the stencil and its closures fit.
    let needed = match order {
        2 => 2,
        4 => 3,
        6 | 8 => 5,
        _ => return Err(DiscError::Order(order)),
    };
    if let Some((axis, &nodes)) = grid
        .shape()
        .iter()
        .enumerate()
        .find(|(_, nodes)| **nodes < needed)
    {
        return Err(DiscError::TooFewNodes {
            axis: Side::ALL[2 * axis].axis_name(),
            nodes,
            needed,
            order,
        });
    }
    sides.check(grid.dim())?;

    medium.sample(
        omega,
        |field, quantity| field.sample(quantity, grid, &slab.held),
        |node| grid.position(nodes_of(grid, &slab.held).start + node)[..grid.dim()].to_vec(),
    )
}
