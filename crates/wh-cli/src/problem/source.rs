//! The `[[source]]` tables.

use num_complex::Complex64;
use wh_solve::{Field, Grid, Source};

use super::document::InputError;
use super::entry::Entry;
use super::grid;
use super::model_file::ModelFile;
use super::table::{Keys, Table};
use crate::expression::{Expression, Scope};

const KEYS: Keys = Keys {
    known: &["position", "amplitude", "field"],
    unsupported: &[],
};

/// A source at any frequency.
pub enum SourceSpec {
    Point {
        position: Vec<f64>,
        amplitude: Expression,
    },
    Formula(Expression),
    Values {
        values: Vec<f64>,
        amplitude: Expression,
    },
}

pub fn read(root: &Table, grid: &Grid) -> Result<Vec<SourceSpec>, InputError> {
    let sources = root.read("source", |entry| {
        entry.list(|item| SourceSpec::read(item, grid))
    })?;
    Ok(sources.unwrap_or_default())
}

impl SourceSpec {
    fn read(entry: &Entry, grid: &Grid) -> Result<Self, InputError> {
        let table = entry.table(&KEYS)?;
        table.exclusive(
            ["position", "field"],
            "a source is a point or a field, and each has its own [[source]]",
        )?;
        let is_file = table.get("field").is_some_and(Entry::is_table);
        let scope = Scope::of_field(grid.dim());
        // A file's amplitude is one factor for all its values.
        let amplitude_scope = if is_file { Scope::of_field(0) } else { scope };
        let amplitude = table.read("amplitude", |entry| {
            entry.complex_expression(amplitude_scope)
        })?;
        let amplitude = amplitude.unwrap_or(Expression::constant(Complex64::ONE));

        Ok(match (table.get("position"), table.get("field")) {
            (Some(position), _) => Self::Point {
                position: grid::position(position, grid, "source")?,
                amplitude,
            },
            (None, Some(field)) if is_file => Self::Values {
                values: ModelFile::read(field, Some(grid.shape()))?.onto(grid)?,
                amplitude,
            },
            (None, Some(field)) => Self::Formula(field.complex_expression(scope)?.times(amplitude)),
            (None, None) => {
                let example = "`position` for a point source, or `field` for a distributed one";
                return Err(table.missing("`position` or `field`", example));
            }
        })
    }

    pub fn at(&self, omega: f64) -> Source {
        match self {
            Self::Point {
                position,
                amplitude,
            } => {
                let point = std::array::from_fn(|axis| position.get(axis).copied().unwrap_or(0.0));
                Source::point(position, amplitude.complex(omega)(point))
            }
            Self::Formula(formula) => Source::distributed(Field::function(formula.complex(omega))),
            Self::Values { values, amplitude } => {
                let amplitude = amplitude.complex(omega)([0.0; 3]);
                Source::distributed(Field::values(
                    values.iter().map(|value| amplitude * value).collect(),
                ))
            }
        }
    }
}
