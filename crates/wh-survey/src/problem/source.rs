//! The `[[source]]` tables.

use num_complex::Complex64;
use wh_solve::{Field, Source};

use super::array::ArraySpec;
use super::derived::DerivedModel;
use super::domain::Domain;
use super::equation::Equation;
use super::face;
use super::fields::NamedFields;
use super::frequency::Convention;
use super::mechanism::Mechanism;
use super::model::{Model, ModelValues};
use super::regions::RegionValues;
use super::role::Role;
use crate::expression::{Expression, Scope};
use crate::syntax::{Entry, InputError, Keys, Table};

const KEYS: Keys = &[
    "position",
    "amplitude",
    "force",
    "moment",
    "field",
    "transducer",
    "pressure",
    "phasing",
    "direction",
    "diameter",
    "inner_diameter",
    "radius_of_curvature",
    "size",
    "side_direction",
    "elements",
    "focus",
];

/// A source at any frequency.
pub enum SourceSpec {
    Point {
        position: Vec<f64>,
        mechanism: Mechanism,
        amplitude: Expression,
    },
    Array(Box<ArraySpec>),
    Formula(Expression),
    Derived(Box<DerivedModel>),
    Values {
        values: ModelValues,
        amplitude: Expression,
    },
    Regions {
        values: RegionValues,
        amplitude: Expression,
    },
}

pub fn read(
    root: &Table,
    equation: Equation,
    domain: &Domain,
    fields: &NamedFields,
) -> Result<Vec<SourceSpec>, InputError> {
    let sources = root.read("source", |entry| {
        entry.list(|item| SourceSpec::read(item, equation, domain, fields))
    })?;
    Ok(sources.unwrap_or_default())
}

impl SourceSpec {
    fn read(
        entry: &Entry,
        equation: Equation,
        domain: &Domain,
        fields: &NamedFields,
    ) -> Result<Self, InputError> {
        let table = entry.table(KEYS)?;
        if let Some(kind) = table.get("transducer") {
            Mechanism::refuse_beside_a_face(&table)?;
            return Ok(Self::Array(ArraySpec::read(&table, kind, domain)?.into()));
        }
        face::refuse_keys(&table, &[face::KEYS, &["pressure", "phasing"]].concat())?;
        table.exclusive(
            ["position", "field"],
            "a source is a point or a field, and each has its own [[source]]",
        )?;
        let cure = "give a `position` with a `force` or a `moment`, or a `transducer`";
        equation.refuse_if_elastic(&table, &["field"], cure)?;
        let mechanism = Mechanism::read(&table, equation, domain.dim())?;
        let has_values = table.get("field").is_some_and(Model::is_given_by);
        let scope = Scope::of_field(domain.dim());
        // With a model or regions, the amplitude is one factor for all the values.
        let amplitude_scope = if has_values {
            Scope::of_field(0)
        } else {
            scope
        };
        let amplitude = table.read("amplitude", |entry| {
            entry.complex_expression(amplitude_scope)
        })?;
        let amplitude = amplitude.unwrap_or(Expression::constant(Complex64::ONE));

        Ok(match (table.get("position"), table.get("field")) {
            (Some(position), _) => Self::Point {
                position: domain.position(position, "source")?,
                mechanism,
                amplitude,
            },
            (None, Some(field)) if field.has_key("regions") => Self::Regions {
                values: RegionValues::read(field, domain, Entry::complex_expression)?,
                amplitude,
            },
            (None, Some(field)) if has_values => Self::Values {
                values: Model::read(field, Role::Any, domain.grid_shape())?.onto(domain)?,
                amplitude,
            },
            (None, Some(field)) => {
                let formula = field
                    .complex_expression(fields.scope(domain.dim()))?
                    .times(amplitude);
                if formula.fields().is_empty() {
                    return Ok(Self::Formula(formula));
                }
                let model = DerivedModel::new(field, formula, fields, Role::Any, domain)?;
                Self::Derived(Box::new(model))
            }
            (None, None) if equation.is_elastic() => {
                return Err(table.missing("`position`", "the `position` at which it acts"));
            }
            (None, None) => {
                let example = "`position` for a point source, or `field` for a distributed one";
                return Err(table.missing("`position` or `field`", example));
            }
        })
    }

    /// The position of a point source.
    pub fn position(&self) -> Option<&[f64]> {
        match self {
            Self::Point { position, .. } => Some(position),
            _ => None,
        }
    }

    pub fn array(&self) -> Option<&ArraySpec> {
        match self {
            Self::Array(array) => Some(array),
            _ => None,
        }
    }

    /// One source, or one for each element of an array, which may be given its `phases`.
    pub fn at(&self, omega: f64, convention: Convention, phases: Option<&[f64]>) -> Vec<Source> {
        let source = match self {
            Self::Array(array) => return array.at(omega, convention, phases),
            Self::Point {
                position,
                mechanism,
                amplitude,
            } => mechanism.at(position, amplitude, omega, convention),
            Self::Formula(formula) => {
                Source::distributed(Field::function(convention.input(formula, omega)))
            }
            Self::Derived(model) => Source::distributed(model.complex(omega, convention)),
            Self::Values { values, amplitude } => {
                let amplitude = convention.input(amplitude, omega)([0.0; 3]);
                Source::distributed(values.times(amplitude))
            }
            Self::Regions { values, amplitude } => {
                let constant =
                    |expression: &Expression| convention.input(expression, omega)([0.0; 3]);
                Source::distributed(values.field(|value| constant(amplitude) * constant(value)))
            }
        };
        vec![source]
    }
}
