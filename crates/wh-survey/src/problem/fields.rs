//! The `[fields]` table: models that expressions can name.

use super::model::Model;
use super::role::Role;
use crate::expression::{self, Expression, Scope};
use crate::syntax::{Entry, InputError};

const MOST_AXES: usize = 3;

#[derive(Default)]
pub struct NamedFields {
    names: Vec<String>,
    models: Vec<Model>,
}

impl NamedFields {
    /// Opens the files. A raw one without its own `shape` takes `grid_shape`.
    pub fn read(entry: &Entry, grid_shape: Option<&[usize]>) -> Result<Self, InputError> {
        let mut fields = Self::default();
        for (name, span, entry) in entry.named_entries()? {
            if let Some(fault) = expression::unfit_name(name) {
                let message = format!("`{name}` cannot name a field: {fault}");
                return Err(InputError::new(message, span).help("choose another, such as `mask`"));
            }
            if !Model::is_given_by(&entry) {
                let cure = format!("write `{name} = {{ file = \"scan.nii\" }}`");
                return Err(entry.expected("a file table").help(cure));
            }
            fields.names.push(name.to_owned());
            fields
                .models
                .push(Model::read(&entry, Role::Any, grid_shape)?);
        }
        Ok(fields)
    }

    /// The variables of an expression that may name these fields.
    pub fn scope(&self, dim: usize) -> Scope<'_> {
        Scope {
            fields: &self.names,
            ..Scope::of_field(dim)
        }
    }

    /// The models that the real expression at `entry` names. The domain may not be known yet.
    pub fn of_entry(&self, entry: &Entry) -> Result<Vec<&Model>, InputError> {
        if self.names.is_empty() {
            return Ok(Vec::new());
        }
        let formula = entry.real_expression(self.scope(MOST_AXES))?;
        let named = self.named_by(&formula);
        Ok(named.into_iter().map(|(_, model)| model).collect())
    }

    /// The fields of `formula`, in the order of its arguments.
    pub fn named_by(&self, formula: &Expression) -> Vec<(&str, &Model)> {
        let named = |index: usize| (&*self.names[index], &self.models[index]);
        formula.fields().into_iter().map(named).collect()
    }
}
