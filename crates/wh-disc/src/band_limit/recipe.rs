//! Which of a medium's fields are filtered, and the result that is kept for the next set-up.

use std::ops::Range;
use std::sync::Arc;

use wh_mesh::{Grid, Side};

use super::block::Block;
use super::coefficients::{self, Coefficients, Filtered};
use super::from_models::Models;
use super::lattice::Lattice;
use super::material::{DENSITY, Equation, Functions, Ingredient, LOSS, SPEED, scale_bounds};
use super::model::Model;
use super::roughness::{self, Roughness};
use super::{from_functions, from_models};
use crate::extrusion::Extrusion;
use crate::medium::requirement;
use crate::samples::Samples;
use crate::slab::Slab;
use crate::{DiscError, Field, Medium, Quantity, Sides};

/// All that the filter depends on, beside the medium.
type Key = (Grid, Range<usize>, [[bool; 2]; 3]);

type Outcome = Option<Arc<Coefficients>>;

/// The outcome for the last grid that a medium, or a clone of it, was put on.
pub(crate) type LastFiltered = (Key, Outcome);

/// The band-limited `medium` on the planes that `slab` holds, or `None` if the values at the nodes say
/// all there is. Every rank must call it.
pub(crate) fn band_limited(
    medium: &Medium,
    grid: &Grid,
    sides: &Sides,
    slab: &Slab,
) -> Result<Outcome, DiscError> {
    let is_open = open_ends(grid, sides);
    let key = (grid.clone(), slab.held.clone(), is_open);
    let kept = medium
        .kept
        .get()
        .filter(|kept| kept.0 == key)
        .map(|kept| kept.1);
    if let (false, Some(outcome)) = (slab.part.ranks().any(kept.is_none()), kept) {
        return Ok(outcome);
    }

    medium.kept.set(None);
    let coefficients = match Extrusion::new(grid, &slab.held, varies_along(medium, grid)) {
        Some(extrusion) => {
            let section = Block::new(&extrusion.section, extrusion.planes.clone(), is_open);
            filter(medium, &section, slab)?.map(|section| section.extruded(&extrusion))
        }
        None => filter(medium, &Block::new(grid, slab.held.clone(), is_open), slab)?,
    };
    let outcome = coefficients.map(Arc::new);
    medium.kept.set(Some((key, outcome.clone())));
    Ok(outcome)
}

/// Whether each end of each axis leads into a PML.
pub(super) fn open_ends(grid: &Grid, sides: &Sides) -> [[bool; 2]; 3] {
    [0, 1, 2].map(|axis| {
        [0, 1].map(|end| axis < grid.dim() && sides.get(Side::ALL[2 * axis + end]).pml_cells() > 0)
    })
}

/// Whether anything that may be filtered varies along each axis.
fn varies_along(medium: &Medium, grid: &Grid) -> [bool; 3] {
    let varies = |field: &Field<f64>, axis: usize| match field.as_function() {
        Some(function) => function.varies_along[axis],
        None => field.model().is_some_and(|model| model.needs_filter(grid)),
    };
    [0, 1, 2].map(|axis| {
        medium
            .fields()
            .iter()
            .flatten()
            .any(|(field, _)| varies(field, axis))
    })
}

fn filter(medium: &Medium, held: &Block, slab: &Slab) -> Result<Option<Coefficients>, DiscError> {
    let recipe = Recipe::new(medium, held, slab)?;
    let Recipe {
        models,
        functions,
        equation,
        ..
    } = &recipe;
    let block = held.widened(coefficients::MARGIN);
    let filtered = if models.iter().any(Option::is_some) {
        recipe.filter_models(&block)
    } else if let Some(roughness) = &recipe.roughness {
        let surveyed = block.widened(roughness::MARGIN);
        functions.finish(from_functions::filter(
            functions, *equation, &block, &surveyed, roughness,
        ))
    } else {
        return Ok(None);
    };
    let filtered = slab.agree(filtered)?;

    let is_filtered = [0, 1, 2].map(|part| models[part].is_some() || functions.has(part));
    let equation = *equation;
    drop(recipe);
    Ok(Some(Coefficients::new(
        filtered,
        is_filtered,
        equation,
        &block,
        block.nodes_in(held),
    )))
}

/// What of a medium is filtered.
pub(super) struct Recipe<'a> {
    pub models: Models<'a>,
    /// Those that are rough, and where they are.
    functions: Arc<Functions<'a>>,
    roughness: Option<Roughness>,
    equation: Equation,
}

impl<'a> Recipe<'a> {
    /// For the planes that are `held`. Every rank must call it.
    pub fn new(medium: &'a Medium, held: &Block<'a>, slab: &Slab) -> Result<Self, DiscError> {
        let grid = held.grid;
        let parts = medium
            .fields()
            .map(|part| part.map(|(field, quantity)| Ingredient { field, quantity }));
        let equation = Equation {
            is_acoustic: parts[DENSITY].is_some(),
            loss_has_speed: medium.loss_has_speed(),
        };

        // A function that is smooth on every rank joins the others at the nodes.
        let mut rough_parts = [None; 3];
        let mut roughness: Option<Roughness> = None;
        let mut scales = [[0.0, f64::INFINITY]; 3];
        for (index, part) in parts.into_iter().enumerate() {
            let Some(part) = part.filter(|part| part.field.is_function()) else {
                continue;
            };
            let found;
            (scales[index], found) = survey(part, index, held, slab)?;
            if let Some(found) = found {
                rough_parts[index] = Some(part);
                roughness = Some(match roughness {
                    Some(others) => others.joined(found),
                    None => found,
                });
            }
        }

        let models = parts.map(|part| {
            let model = part?
                .field
                .model()
                .filter(|model| model.needs_filter(grid))?;
            Some((part?, model))
        });
        Ok(Self {
            models,
            functions: Arc::new(Functions::new(grid, rough_parts, scales)),
            roughness,
            equation,
        })
    }

    pub fn lattice(&self, block: &Block<'a>) -> Lattice<'a> {
        let models: Vec<&Model> = self
            .models
            .iter()
            .flatten()
            .map(|(_, model)| *model)
            .collect();
        Lattice::new(&models, Arc::clone(&self.functions), self.equation, block)
    }

    pub fn filter_models(&self, block: &Block<'a>) -> Result<Filtered, DiscError> {
        self.functions
            .finish(from_models::filter(self.models, &self.lattice(block))?)
    }
}

/// Whether a function says more than its values at the nodes do. Every rank must call it.
pub(crate) fn has_jumps(
    field: &Field<f64>,
    quantity: Quantity,
    grid: &Grid,
    slab: &Slab,
) -> Result<bool, DiscError> {
    let varies_along = field
        .as_function()
        .map_or([true; 3], |function| function.varies_along);
    let extrusion = Extrusion::new(grid, &slab.held, varies_along);
    let held = match &extrusion {
        Some(extrusion) => Block::new(
            &extrusion.section,
            extrusion.planes.clone(),
            Default::default(),
        ),
        None => Block::new(grid, slab.held.clone(), Default::default()),
    };
    // What may vanish is judged as a loss is.
    let index = if matches!(quantity, Quantity::Speed | Quantity::Density) {
        SPEED
    } else {
        LOSS
    };
    Ok(survey(Ingredient { field, quantity }, index, &held, slab)?
        .1
        .is_some())
}

/// For the function that is the `part` of a material with this `index`: what its changes are judged against, and where it
/// is rough, unless it is smooth on every rank.
fn survey(
    part: Ingredient,
    index: usize,
    held: &Block,
    slab: &Slab,
) -> Result<([f64; 2], Option<Roughness>), DiscError> {
    let ranks = slab.part.ranks();
    let surveyed = held.widened(coefficients::MARGIN + roughness::MARGIN);
    let values = slab.agree(nodal_values(part, &surveyed, held))?;
    let extreme = |sign: f64| {
        values
            .iter()
            .fold(f64::NEG_INFINITY, |most, x| most.max(sign * x))
    };
    let [negated_low, high] = ranks.max([-1.0, 1.0].map(extreme));
    let scale = scale_bounds(index, [-negated_low, high]);

    let mut alone = [None; 3];
    alone[index] = Some(part);
    let function = Functions::new(held.grid, alone, [scale; 3]);
    let found = Roughness::of(&function, index, &values, &surveyed);
    let found = slab.agree(function.finish(found))?;
    let is_rough = ranks.any(found.is_rough[surveyed.nodes_in(held)].contains(&true));
    Ok((scale, is_rough.then_some(found)))
}

/// A function's entries in the materials at the nodes of `surveyed`. Those beyond `held` are left for
/// another rank to refuse.
fn nodal_values(part: Ingredient, surveyed: &Block, held: &Block) -> Result<Vec<f64>, DiscError> {
    let grid = held.grid;
    let samples = part.field.sample(part.quantity, grid, &surveyed.planes)?;
    let values = samples.as_slice();
    let position = |node| grid.position(held.first() + node)[..grid.dim()].to_vec();
    Samples::Varying(values[surveyed.nodes_in(held)].into()).require(
        part.quantity,
        requirement(part.quantity),
        position,
    )?;
    let mut entries = match samples {
        Samples::Varying(values) => values.into_owned(),
        Samples::Constant(value) => vec![value; surveyed.len()],
    };
    entries
        .iter_mut()
        .for_each(|value| *value = part.entry(*value));
    Ok(entries)
}
