//! Checks a problem on a grid, and samples its medium.

use wh_mesh::{Grid, Side};

use crate::band_limit::{Coefficients, band_limited};
use crate::sampled_medium::SampledMedium;
use crate::samples::Samples;
use crate::slab::{Slab, nodes_of};
use crate::{DiscError, Medium, Sides};

/// The medium as a stencil of `order` takes it: at the nodes for order 2, which is the paper's scheme, and
/// band-limited otherwise. It is not yet finished. Every rank must call it.
pub(super) fn medium_for_stencil<'a>(
    grid: &Grid,
    slab: &Slab,
    order: usize,
    medium: &'a Medium,
    sides: &Sides,
    omega: f64,
) -> Result<SampledMedium<'a>, DiscError> {
    slab.agree(check(grid, order, sides))?;
    medium.stopwatch().time(|| {
        // The filter comes first, as its pass over a model gives the speed at the nodes too.
        let filtered = match order {
            2 => None,
            _ => band_limited(medium, grid, sides, slab)?,
        };
        let sampled = slab.agree(at_nodes(grid, slab, medium, omega, filtered.as_deref()))?;
        Ok(sampled.joined(filtered))
    })
}

/// The medium at all the nodes that `slab` holds.
pub(crate) fn checked_medium<'a>(
    grid: &Grid,
    slab: &Slab,
    order: usize,
    medium: &'a Medium,
    sides: &Sides,
    omega: f64,
) -> Result<SampledMedium<'a>, DiscError> {
    check(grid, order, sides)?;
    finished(
        at_nodes(grid, slab, medium, omega, None)?.joined(None),
        grid,
        slab,
    )
}

/// [`SampledMedium::finished`], for a `medium` at those nodes.
pub(super) fn finished<'a>(
    medium: SampledMedium<'a>,
    grid: &Grid,
    slab: &Slab,
) -> Result<SampledMedium<'a>, DiscError> {
    medium.finished(|node| position(grid, slab, node))
}

fn position(grid: &Grid, slab: &Slab, node: usize) -> Vec<f64> {
    grid.position(nodes_of(grid, &slab.held).start + node)[..grid.dim()].to_vec()
}

/// The fields at those nodes, but for any that `filtered` makes needless.
fn at_nodes<'a>(
    grid: &Grid,
    slab: &Slab,
    medium: &'a Medium,
    omega: f64,
    filtered: Option<&Coefficients>,
) -> Result<SampledMedium<'a>, DiscError> {
    medium.sample_fields(
        omega,
        |field, quantity| match filtered.and_then(|filtered| filtered.stand_in(quantity)) {
            Some(value) => Ok(Samples::Constant(value)),
            None => field.sample(quantity, grid, &slab.held),
        },
        |node| position(grid, slab, node),
    )
}

fn check(grid: &Grid, order: usize, sides: &Sides) -> Result<(), DiscError> {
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
    sides.check(grid.dim())
}
