//! Real fields: a number, an expression, a model or values by region.

use wh_solve::Field;

use super::domain::Domain;
use super::model::Model;
use super::regions::RegionValues;
use super::role::Role;
use crate::expression::{Expression, Scope};
use crate::syntax::{Entry, InputError};

/// A field whose domain may not be known yet.
pub enum FieldInput<'a> {
    Formula(Entry<'a>),
    Regions(Entry<'a>),
    Model(Box<Model>),
}

impl<'a> FieldInput<'a> {
    pub fn read(
        entry: &Entry<'a>,
        role: Role,
        grid_shape: Option<&[usize]>,
    ) -> Result<Self, InputError> {
        if entry.has_key("regions") {
            Ok(Self::Regions(entry.clone()))
        } else if Model::is_given_by(entry) {
            Model::read(entry, role, grid_shape).map(|model| Self::Model(Box::new(model)))
        } else {
            Ok(Self::Formula(entry.clone()))
        }
    }

    pub fn model(&self) -> Option<&Model> {
        match self {
            Self::Formula(_) | Self::Regions(_) => None,
            Self::Model(model) => Some(model),
        }
    }

    pub fn onto(self, domain: &Domain) -> Result<FieldSpec, InputError> {
        match self {
            Self::Formula(entry) => entry
                .real_expression(Scope::of_field(domain.dim()))
                .map(FieldSpec::Formula),
            Self::Regions(entry) => {
                RegionValues::read(&entry, domain, Entry::real_expression).map(FieldSpec::Regions)
            }
            Self::Model(model) => Ok(FieldSpec::Values(model.into_medium(domain)?)),
        }
    }
}

/// A field on the domain, at any frequency.
pub enum FieldSpec {
    Formula(Expression),
    Regions(RegionValues),
    Values(Field<f64>),
}

impl FieldSpec {
    pub fn read(entry: &Entry, role: Role, domain: &Domain) -> Result<Self, InputError> {
        FieldInput::read(entry, role, domain.grid_shape())?.onto(domain)
    }

    /// Whether it is the same at every frequency.
    pub fn is_fixed(&self) -> bool {
        match self {
            Self::Formula(formula) => !formula.uses_omega(),
            Self::Regions(_) => false,
            Self::Values(_) => true,
        }
    }

    pub fn is_uniform(&self) -> bool {
        matches!(self, Self::Formula(formula) if !formula.uses_position())
    }

    pub fn at(&self, omega: f64) -> Field<f64> {
        match self {
            Self::Formula(formula) if formula.uses_position() => {
                Field::function(formula.real(omega))
            }
            Self::Formula(formula) => Field::constant(formula.real(omega)([0.0; 3])),
            Self::Regions(regions) => regions.field(|value| value.real(omega)([0.0; 3])),
            Self::Values(values) => values.clone(),
        }
    }
}
