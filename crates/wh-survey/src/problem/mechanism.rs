//! `force` and `moment`: what a point source does.

use num_complex::Complex64;
use wh_solve::Source;

use super::equation::Equation;
use super::frequency::Convention;
use crate::expression::{Expression, Scope};
use crate::syntax::{Entry, InputError, Keys, Table};
use crate::wording;

pub const KEYS: Keys = &["force", "moment"];

#[derive(Default)]
pub enum Mechanism {
    /// That of a scalar equation.
    #[default]
    Monopole,
    /// By axis.
    Force(Vec<Expression>),
    /// By row and column.
    Moment(Vec<Expression>),
}

impl Mechanism {
    /// That of the point or the points which `table` gives.
    pub fn read(table: &Table, equation: Equation, dim: usize) -> Result<Self, InputError> {
        equation.refuse_if_scalar(table, KEYS)?;
        table.exclusive(
            ["force", "moment"],
            "a point is one or the other, and each has its own [[source]]",
        )?;
        let (down, identity) = match dim {
            2 => ("`force = [0, 1]`", "`moment = [[1, 0], [0, 1]]`"),
            _ => (
                "`force = [0, 0, 1]`",
                "`moment = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]`",
            ),
        };
        let vector = |entry: &Entry, example| -> Result<Vec<Expression>, InputError> {
            let items = one_for_each_axis(entry, dim, example)?;
            let read = |item: &Entry| item.complex_expression(Scope::of_field(dim));
            items.iter().map(read).collect()
        };
        match (table.get("force"), table.get("moment")) {
            (Some(force), _) => vector(force, down).map(Self::Force),
            (None, Some(moment)) => {
                let mut entries = Vec::new();
                for row in one_for_each_axis(moment, dim, identity)? {
                    entries.extend(vector(&row, identity)?);
                }
                Ok(Self::Moment(entries))
            }
            (None, None) if equation.is_elastic() => Err(table.missing(
                "`force` or `moment`",
                &format!("{down}, say, or {identity} for an explosion"),
            )),
            (None, None) => Ok(Self::Monopole),
        }
    }

    /// Refuses one in a `table` that gives a transducer.
    pub fn refuse_beside_a_face(table: &Table) -> Result<(), InputError> {
        match KEYS.iter().find_map(|key| table.get(key)) {
            Some(entry) => Err(entry
                .invalid("does not apply to a transducer")
                .help("give its `pressure`")),
            None => Ok(()),
        }
    }

    /// The source at `position`, times the user's `amplitude`.
    pub fn at(
        &self,
        position: &[f64],
        amplitude: &Expression,
        omega: f64,
        convention: Convention,
    ) -> Source {
        let point = std::array::from_fn(|axis| position.get(axis).copied().unwrap_or(0.0));
        let value = |expression: &Expression| convention.input(expression, omega)(point);
        let amplitude = value(amplitude);
        let scaled = |entries: &[Expression]| -> Vec<Complex64> {
            entries
                .iter()
                .map(|entry| amplitude * value(entry))
                .collect()
        };
        match self {
            Self::Monopole => Source::point(position, amplitude),
            Self::Force(force) => Source::force(position, &scaled(force)),
            Self::Moment(moment) => Source::moment(position, &scaled(moment)),
        }
    }
}

fn one_for_each_axis<'a>(
    entry: &Entry<'a>,
    dim: usize,
    example: &str,
) -> Result<Vec<Entry<'a>>, InputError> {
    let items = entry.items();
    if items.len() == dim {
        return Ok(items);
    }
    let found = wording::counted(items.len() as u64, "item");
    Err(entry
        .invalid(format!("has {found} here, but the domain is {dim}D"))
        .help(format!("give one for each axis, as in {example}")))
}
