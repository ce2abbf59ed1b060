//! The derivative of the band-limited medium with respect to the samples of its models.
//!
//! `lattice` takes a change of the samples to the filter's channels, and `nodes` takes those to the coefficients.

mod lattice;
mod nodes;

use wh_mesh::Grid;

use super::block::Block;
use super::coefficients::MARGIN;
use super::interface::Interface;
use super::material::{LOSSY_MASS, MASS, RESISTIVITY, STIFFNESS};
use super::model::Model;
use super::recipe::{Recipe, open_ends};
use super::weights::{Line, Row};
use crate::derivative::{Chain, Vector};
use crate::slab::Slab;
use crate::{DiscError, Medium, Quantity, Sides};

/// The changes of what the filter gives, on the nodes that a rank holds.
pub(crate) struct FilteredChange {
    pub mass: Vector,
    pub lossy_mass: Vector,
    pub stiffness: Vector,
    /// For each axis.
    pub resistivity: Vec<Vector>,
    /// On both sides of each interface.
    pub densities: Vector,
}

/// Adds the steps from each of `parameters`, which are models that need the filter. Every rank must call it.
pub(crate) fn through_filter<'a>(
    chain: &mut Chain<'a>,
    parameters: &[(Quantity, Vector)],
    medium: &'a Medium,
    (grid, sides, slab): (&'a Grid, &Sides, &Slab),
    interfaces: &[Interface],
) -> Result<FilteredChange, DiscError> {
    let held = Block::new(grid, slab.held.clone(), open_ends(grid, sides));
    let block = held.widened(MARGIN);
    let recipe = Recipe::new(medium, &held, slab)?;
    let changes = lattice::channel_changes(chain, parameters, medium, &recipe, &block, interfaces);
    let (channels, densities) = slab.agree(changes)?;
    let values = slab.agree(recipe.filter_models(&block))?.channels;

    let lossy_mass = nodes::lossy_mass(chain, channels[LOSSY_MASS], &values, &block);
    let pair = [channels[RESISTIVITY], channels[STIFFNESS]];
    let resistivity = nodes::resistivity(chain, pair, &values, &block);

    let first = held.planes.start - block.planes.start;
    let mut crop = |vector| {
        chain.cropped(
            vector,
            &block.shape(),
            std::slice::from_ref(&(first..first + held.planes.len())),
        )
    };
    Ok(FilteredChange {
        mass: crop(channels[MASS]),
        lossy_mass: crop(lossy_mass),
        stiffness: crop(channels[STIFFNESS]),
        resistivity: resistivity.into_iter().map(crop).collect(),
        densities,
    })
}

/// Adds the steps from the samples of `model` to its means over the cells of the nodes that `slab` holds, which are
/// `means`. A speed or a quality factor has the harmonic mean, unless it is only interpolated.
pub(crate) fn through_resampling(
    chain: &mut Chain,
    (quantity, samples): (Quantity, Vector),
    model: &Model,
    (grid, slab): (&Grid, &Slab),
    means: Vec<f64>,
) -> Result<Vector, DiscError> {
    let held = Block::new(grid, slab.held.clone(), Default::default());
    let nodes = |axis| Line::of(grid, axis);
    let along = |axis| {
        let row = |node| Row::cell_mean(model.line(axis), nodes(axis), node);
        held.span(axis).map(row).collect()
    };
    let weights = super::separable::Separable::new(held.axes().map(along).collect());
    let mut change = chain.cropped(samples, model.own_grid().shape(), &weights.window);

    let coarsens = held
        .axes()
        .any(|axis| nodes(axis).cells_of(model.line(axis)) > 1.0);
    let is_harmonic = coarsens && matches!(quantity, Quantity::Speed | Quantity::Quality);
    if is_harmonic {
        let values = model.read_as(quantity, weights.window.clone())?;
        change = chain.scaled(change, move |sample| values[sample].powi(-2));
    }
    change = chain.separable(change, &weights.window, weights.rows());
    if is_harmonic {
        // Where every Q is infinite, none of them matters.
        let square =
            move |node: usize| Some(means[node].powi(2)).filter(|square| square.is_finite());
        change = chain.scaled(change, move |node| square(node).unwrap_or(0.0));
    }
    Ok(change)
}
