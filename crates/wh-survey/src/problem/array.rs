//! A `[[source]]` that is a transducer, or an array of them.

use num_complex::Complex64;
use wh_disc::internal::geometric_phase;
use wh_solve::{Source, Transducer};

use super::domain::Domain;
use super::face;
use super::frequency::Convention;
use super::positions::Positions;
use crate::expression::{Expression, Scope};
use crate::syntax::{Entry, InputError, Table};

/// Transducers that are driven together.
pub struct ArraySpec {
    pub elements: Positions,
    pressure: Expression,
    pub steering: Option<Steering>,
}

/// How the elements get their phases, if they are not given.
pub struct Steering {
    pub focus: Vec<f64>,
    pub is_time_reversed: bool,
}

/// The key `pressure` of a transducer.
pub fn pressure(table: &Table) -> Result<Expression, InputError> {
    let pressure = table.read("pressure", |entry| {
        entry.complex_expression(Scope::of_field(0))
    })?;
    Ok(pressure.unwrap_or(Expression::constant(Complex64::ONE)))
}

impl ArraySpec {
    pub fn read(table: &Table, kind: &Entry, domain: &Domain) -> Result<Self, InputError> {
        if let Some(entry) = ["amplitude", "field"].iter().find_map(|key| table.get(key)) {
            return Err(entry
                .invalid("does not apply to a transducer")
                .help("give its `pressure`"));
        }
        let mut elements = match (table.get("elements"), table.get("position")) {
            (Some(entry), position) => {
                let is_moved = |position: &&Entry| {
                    let coordinates = position.coordinates(domain.dim());
                    coordinates.is_ok_and(|coordinates| coordinates.iter().any(|&x| x != 0.0))
                };
                if let Some(position) = position.filter(is_moved) {
                    position.warn("`position` is not used, since `elements` gives each its own");
                }
                Positions::of_elements(entry, domain, "element")?
            }
            (None, Some(position)) => Positions::one(domain.position(position, "transducer")?),
            (None, None) => {
                let example =
                    "`position`, the centre of its face, or `elements = { file = \"array.csv\" }`";
                return Err(table.missing("`position`", example));
            }
        };
        elements.faces = face::copies(table, kind, &elements, domain, "element")?;

        let choices = [("geometric", false), ("time-reversal", true)];
        let is_time_reversed = table.read("phasing", |entry| entry.choice(&choices))?;
        let steering = match (table.get("focus"), is_time_reversed) {
            (None, None) => None,
            (None, Some(_)) => {
                return Err(table.missing("`focus`", "the `focus` that the `phasing` is for"));
            }
            (Some(entry), is_time_reversed) => {
                if elements
                    .drives
                    .iter()
                    .any(|drive| drive.phase.is_some_and(|phase| phase != 0.0))
                {
                    entry.warn("the phases of `elements` are not used, since `focus` sets its own");
                }
                Some(Steering {
                    focus: domain.position(entry, "focus")?,
                    is_time_reversed: is_time_reversed.unwrap_or(false),
                })
            }
        };
        Ok(Self {
            elements,
            pressure: pressure(table)?,
            steering,
        })
    }

    pub fn faces(&self) -> &[Transducer] {
        &self.elements.faces
    }

    /// The library's phases towards `focus`, for waves of this `wavenumber`.
    pub fn geometric_phases(&self, focus: &[f64], wavenumber: f64) -> Vec<f64> {
        let points = self.elements.points.iter();
        points
            .map(|position| geometric_phase(position, focus, wavenumber))
            .collect()
    }

    /// Each element, with the library's `phases` in the place of its own if there are any.
    pub fn at(&self, omega: f64, convention: Convention, phases: Option<&[f64]>) -> Vec<Source> {
        let element = |index| {
            self.elements.source(
                index,
                &self.pressure,
                omega,
                convention,
                phases.map(|all| all[index]),
            )
        };
        (0..self.faces().len()).map(element).collect()
    }
}
