//! Real fields: a number, an expression or a file table.

use wh_solve::{Field, Grid};

use super::document::InputError;
use super::entry::Entry;
use super::model_file::ModelFile;
use crate::expression::{Expression, Scope};

/// A field whose grid may not be known yet.
pub enum FieldInput<'a> {
    Formula(Entry<'a>),
    File(ModelFile),
}

impl<'a> FieldInput<'a> {
    pub fn read(entry: &Entry<'a>, grid_shape: Option<&[usize]>) -> Result<Self, InputError> {
        if entry.is_table() {
            ModelFile::read(entry, grid_shape).map(Self::File)
        } else {
            Ok(Self::Formula(entry.clone()))
        }
    }

    pub fn model_file(&self) -> Option<&ModelFile> {
        match self {
            Self::Formula(_) => None,
            Self::File(model) => Some(model),
        }
    }

    pub fn onto(self, grid: &Grid) -> Result<FieldSpec, InputError> {
        match self {
            Self::Formula(entry) => entry
                .real_expression(Scope::of_field(grid.dim()))
                .map(FieldSpec::Formula),
            Self::File(model) => Ok(FieldSpec::Values(Field::values(model.onto(grid)?))),
        }
    }
}

/// A field on the grid, at any frequency.
pub enum FieldSpec {
    Formula(Expression),
    Values(Field<f64>),
}

impl FieldSpec {
    pub fn read(entry: &Entry, grid: &Grid) -> Result<Self, InputError> {
        FieldInput::read(entry, Some(grid.shape()))?.onto(grid)
    }

    pub fn at(&self, omega: f64) -> Field<f64> {
        match self {
            Self::Formula(formula) if formula.uses_position() => {
                Field::function(formula.real(omega))
            }
            Self::Formula(formula) => Field::constant(formula.real(omega)([0.0; 3])),
            Self::Values(values) => values.clone(),
        }
    }
}
