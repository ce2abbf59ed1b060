//! `field` under `[output]`.

use wh_solve::Solution;

use super::equation::Equation;
use crate::syntax::{Entry, InputError, Table};

/// What the fields and the receivers hold.
#[derive(Clone, Copy, PartialEq)]
pub enum OutputField {
    /// The unknown of a scalar equation.
    Total,
    /// That less the incident wave.
    Scattered,
    /// The unknown of the elastic equation.
    Displacement,
    /// Minus its mean normal stress.
    Pressure,
}

impl OutputField {
    pub fn read(root: &Table, output: &Table, equation: Equation) -> Result<Self, InputError> {
        let scalar = [Self::Total, Self::Scattered];
        let elastic = [Self::Displacement, Self::Pressure];
        let (own, others) = match equation.is_elastic() {
            true => (elastic, scalar),
            false => (scalar, elastic),
        };
        let Some(entry) = output.get("field") else {
            return Ok(own[0]);
        };
        if let Some(other) = others
            .iter()
            .find(|other| entry.text().is_ok_and(|text| text == other.name()))
        {
            let kind = if equation.is_elastic() {
                "a scalar"
            } else {
                "the elastic"
            };
            let [first, second] = own.map(Self::name);
            return Err(entry
                .invalid(format!(
                    "can be \"{}\" only with {kind} equation",
                    other.name()
                ))
                .help(format!("use \"{first}\" or \"{second}\", or leave it out")));
        }
        let field = entry.choice(&own.map(|field| (field.name(), field)))?;
        if field == Self::Scattered {
            check_scattered(entry, root, output)?;
        }
        Ok(field)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Total => "total",
            Self::Scattered => "scattered",
            Self::Displacement => "displacement",
            Self::Pressure => "pressure",
        }
    }

    /// Whether it is what its equation solves for.
    pub fn is_default(self) -> bool {
        matches!(self, Self::Total | Self::Displacement)
    }

    /// Its values at a point of a domain with `dim` axes.
    pub fn components(self, dim: usize) -> usize {
        if self == Self::Displacement { dim } else { 1 }
    }

    /// It, from the library's `solution`. Every rank must call this.
    pub fn of(self, solution: Solution) -> Solution {
        match self {
            Self::Total | Self::Displacement => solution,
            Self::Scattered => solution.scattered(),
            Self::Pressure => solution.pressure(),
        }
    }
}

fn check_scattered(entry: &Entry, root: &Table, output: &Table) -> Result<(), InputError> {
    if root.get("incident").is_none() {
        return Err(entry
            .invalid("cannot be \"scattered\" without an incident wave")
            .help("add an [incident] table, or leave it out"));
    }
    match output.get("quantities") {
        Some(list) if !list.items().is_empty() => Err(entry
            .invalid(
                "cannot be \"scattered\" with `quantities`, which are those of the total field",
            )
            .help("leave one of them out")),
        _ => Ok(()),
    }
}
