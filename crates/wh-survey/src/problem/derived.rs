//! A model that an expression makes of named fields, such as `"if(skull > 0.5, 2800, 1500)"`.

use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex64;
use wh_disc::internal::Model as GridModel;
use wh_io::internal::{Combination, Formula, HeldCombination, Placed};
use wh_solve::{Field, Grid};

use super::domain::Domain;
use super::fields::NamedFields;
use super::frequency::Convention;
use super::model::Model;
use super::role::Role;
use crate::expression::Expression;
use crate::syntax::{Entry, InputError};

/// An expression of named fields, on a domain.
pub struct DerivedModel {
    formula: Expression,
    names: Vec<String>,
    dim: usize,
    role: Role,
    arrays: Arrays,
}

enum Arrays {
    Streamed {
        combination: Arc<Combination>,
        grid: Grid,
        stated: Grid,
    },
    /// On a mesh, and wherever the expression is a function of position with coarse files in it.
    Held(Arc<HeldCombination>),
}

impl DerivedModel {
    /// `formula` names at least one of `fields`, and stands at `entry`.
    pub fn new(
        entry: &Entry,
        formula: Expression,
        fields: &NamedFields,
        role: Role,
        domain: &Domain,
    ) -> Result<Self, InputError> {
        let named = fields.named_by(&formula);
        let mut arrays = Vec::new();
        for (_, model) in &named {
            let (file, grid) = model.placed_on(domain)?;
            let is_linear = [0, 1, 2].map(|axis| match domain {
                Domain::Grid(on) if axis < grid.dim() => {
                    GridModel::is_sketch(grid.spacing()[axis], on.stated.spacing()[axis])
                }
                _ => true,
            });
            arrays.push(Placed {
                file,
                grid,
                is_linear,
            });
        }

        let are_coarse = arrays.iter().all(|array| array.is_linear == [true; 3]);
        let arrays = match domain {
            Domain::Grid(on) if !(are_coarse && formula.uses_position()) => {
                let combination = Combination::new(arrays, widest_samples(&formula, &on.grid))
                    .map(|combination| combination.with_position(formula.uses_position()));
                Arrays::Streamed {
                    combination: Arc::new(combination.map_err(|error| entry.error(error))?),
                    grid: on.grid.clone(),
                    stated: on.stated.clone(),
                }
            }
            _ => {
                let held =
                    Combination::new(arrays, [f64::INFINITY; 3]).and_then(Combination::into_held);
                Arrays::Held(Arc::new(held.map_err(|error| entry.error(error))?))
            }
        };
        Ok(Self {
            names: names_of(&named),
            formula,
            dim: domain.dim(),
            role,
            arrays,
        })
    }

    pub fn uses_omega(&self) -> bool {
        self.formula.uses_omega()
    }

    /// A field of the medium.
    pub fn real(&self, omega: f64) -> Field<f64> {
        let formula = checked(
            self.formula.real_of(omega),
            self.role,
            self.dim,
            self.names.clone(),
        );
        match &self.arrays {
            Arrays::Streamed {
                combination,
                grid,
                stated,
            } => {
                let resample = self.resampler(combination, grid, Arc::clone(&formula));
                let lattice = combination.lattice().clone();
                if lattice == *grid {
                    return Field::by_planes(resample);
                }
                let combination = Arc::clone(combination);
                let read = move |window: Vec<_>| combination.read(&window, &*formula);
                GridModel::field(lattice, grid.clone(), stated, read, resample)
            }
            Arrays::Held(held) => Field::function(pointwise(held, formula)),
        }
    }

    /// A source's field.
    pub fn complex(&self, omega: f64, convention: Convention) -> Field<Complex64> {
        let part = |of: fn(Complex64) -> f64| {
            let formula = self.formula.complex_of(omega);
            let part = move |arguments: &[f64]| of(convention.inward(formula(arguments)));
            checked(part, self.role, self.dim, self.names.clone())
        };
        let parts = [part(|z| z.re), part(|z| z.im)];
        match &self.arrays {
            Arrays::Streamed {
                combination, grid, ..
            } => {
                let [re, im] = parts.map(|part| self.resampler(combination, grid, part));
                Field::by_planes(move |planes| {
                    let pairs = re(planes.clone())?.into_iter().zip(im(planes)?);
                    Ok(pairs.map(|(re, im)| Complex64::new(re, im)).collect())
                })
            }
            Arrays::Held(held) => {
                let [re, im] = parts.map(|part| pointwise(held, part));
                Field::function(move |point| Complex64::new(re(point), im(point)))
            }
        }
    }

    fn resampler(
        &self,
        combination: &Arc<Combination>,
        grid: &Grid,
        formula: Arc<Formula<'static>>,
    ) -> impl Fn(Range<usize>) -> Result<Vec<f64>, String> + Send + Sync + use<> {
        let combination = Arc::clone(combination);
        let grid = grid.clone();
        let mean = self.role.mean();
        move |planes| combination.resampled_planes(&grid, planes, mean, &*formula)
    }
}

/// Visits the values of `formula` at the samples of the fields that it names. Those without an
/// origin of their own start at `origin`.
pub fn scan(
    entry: &Entry,
    formula: &Expression,
    fields: &NamedFields,
    role: Role,
    omega: f64,
    origin: &[f64],
    visit: impl FnMut(&[f64]),
) -> Result<(), InputError> {
    let named = fields.named_by(formula);
    let mut arrays = Vec::new();
    for (_, model) in &named {
        model.check_dimension(origin.len())?;
        arrays.push(Placed {
            file: model.as_file()?,
            // The caller has made sure that each has its own spacing.
            grid: model.own_grid(&vec![1.0; origin.len()], origin)?,
            is_linear: [false; 3],
        });
    }

    let formula = checked(formula.real_of(omega), role, origin.len(), names_of(&named));
    Combination::new(arrays, [f64::INFINITY; 3])
        .and_then(|combination| combination.scan(&*formula, visit))
        .map_err(|error| entry.error(error))
}

/// How far apart the samples of `formula` may lie for `grid`. The position adds detail that no file has.
fn widest_samples(formula: &Expression, grid: &Grid) -> [f64; 3] {
    let samples_a_cell = match formula.may_jump_with_position() {
        true => GridModel::samples_beside_jumps(grid.dim()),
        false => 1,
    };
    [0, 1, 2].map(|axis| match grid.spacing().get(axis) {
        Some(spacing) if formula.uses_position() => spacing / samples_a_cell as f64,
        _ => f64::INFINITY,
    })
}

fn names_of(named: &[(&str, &Model)]) -> Vec<String> {
    named.iter().map(|(name, _)| (*name).to_owned()).collect()
}

/// `formula`, which now refuses a value that is unfit for `role` before averaging can hide it.
fn checked(
    formula: impl Fn(&[f64]) -> f64 + Send + Sync + 'static,
    role: Role,
    dim: usize,
    names: Vec<String>,
) -> Arc<Formula<'static>> {
    let (requirement, test) = role.requirement();
    Arc::new(move |arguments| {
        let value = formula(arguments);
        if test(value) {
            return Ok(value);
        }
        let position = &arguments[..dim];
        let values = names
            .iter()
            .zip(&arguments[arguments.len() - names.len()..]);
        let values: Vec<_> = values.map(|(name, x)| format!("{name} = {x}")).collect();
        Err(format!(
            "its expression gives {value} at {position:?}, where {}, but the values must be {requirement}",
            values.join(" and "),
        ))
    })
}

/// Here a refused value becomes NaN, which the discretisation reports with its place.
fn pointwise(
    held: &Arc<HeldCombination>,
    formula: Arc<Formula<'static>>,
) -> impl Fn(wh_solve::Point) -> f64 + Send + Sync + use<> {
    let held = Arc::clone(held);
    move |point| held.at(point, &*formula).unwrap_or(f64::NAN)
}
