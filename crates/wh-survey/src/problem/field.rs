//! Real fields: a number, an expression, a model or values by region.

use wh_solve::Field;

use super::derived::DerivedModel;
use super::domain::Domain;
use super::fields::NamedFields;
use super::model::Model;
use super::model_field::ModelField;
use super::regions::RegionValues;
use super::role::Role;
use crate::expression::{Expression, Scope};
use crate::syntax::{Entry, InputError};

/// A field whose domain may not be known yet.
pub enum FieldInput<'a> {
    Formula(Entry<'a>),
    /// An expression that names some of these fields.
    Derived(Entry<'a>, &'a NamedFields, Role),
    Regions(Entry<'a>),
    Model(Box<Model>),
}

impl<'a> FieldInput<'a> {
    pub fn read(
        entry: &Entry<'a>,
        role: Role,
        grid_shape: Option<&[usize]>,
        fields: &'a NamedFields,
    ) -> Result<Self, InputError> {
        if entry.has_key("regions") {
            Ok(Self::Regions(entry.clone()))
        } else if Model::is_given_by(entry) {
            Model::read(entry, role, grid_shape).map(|model| Self::Model(Box::new(model)))
        } else if fields.of_entry(entry)?.is_empty() {
            Ok(Self::Formula(entry.clone()))
        } else {
            Ok(Self::Derived(entry.clone(), fields, role))
        }
    }

    /// The models that it draws on. The first gives a grid its extent.
    pub fn models(&self) -> Vec<&Model> {
        match self {
            Self::Formula(_) | Self::Regions(_) => Vec::new(),
            Self::Derived(entry, fields, _) => fields.of_entry(entry).unwrap_or_default(),
            Self::Model(model) => vec![model],
        }
    }

    pub fn model(&self) -> Option<&Model> {
        self.models().first().copied()
    }

    pub fn onto(self, domain: &Domain) -> Result<FieldSpec, InputError> {
        match self {
            Self::Formula(entry) => entry
                .real_expression(Scope::of_field(domain.dim()))
                .map(FieldSpec::Formula),
            Self::Derived(entry, fields, role) => {
                let formula = entry.real_expression(fields.scope(domain.dim()))?;
                let model = DerivedModel::new(&entry, formula, fields, role, domain)?;
                Ok(FieldSpec::Derived(Box::new(model)))
            }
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
    Derived(Box<DerivedModel>),
    Regions(RegionValues),
    Values(ModelField),
}

impl FieldSpec {
    pub fn read(
        entry: &Entry,
        role: Role,
        domain: &Domain,
        fields: &NamedFields,
    ) -> Result<Self, InputError> {
        FieldInput::read(entry, role, domain.grid_shape(), fields)?.onto(domain)
    }

    /// Whether it is the same at every frequency.
    pub fn is_fixed(&self) -> bool {
        match self {
            Self::Formula(formula) => !formula.uses_omega(),
            Self::Derived(model) => !model.uses_omega(),
            Self::Regions(_) => false,
            Self::Values(_) => true,
        }
    }

    pub fn is_uniform(&self) -> bool {
        matches!(self, Self::Formula(formula) if !formula.uses_position())
    }

    pub fn at(&self, omega: f64) -> Field<f64> {
        match self {
            Self::Formula(formula) => formula.real_field(omega),
            Self::Derived(model) => model.real(omega),
            Self::Regions(regions) => regions.field(|value| value.real(omega)([0.0; 3])),
            Self::Values(values) => values.field(),
        }
    }

    /// Lets go of what can be read again.
    pub fn release(&self) {
        if let Self::Values(values) = self {
            values.release();
        }
    }
}
