//! The columns that say how the elements of an array look and are driven.

use super::cells::Row;
use super::fault::{Fault, shown};
use super::heading::{is_among, words};
use super::number::{self, DecimalMark};

/// What stands before an axis's letter in the heading of a direction, as in `dx` and `Normal Y`, or after it.
const DIRECTIONS: &str = "d n dir direction normal";
const AMPLITUDES: &str = "amplitude amp weight apodization apodisation";
const DEGREES: &str = "deg degree degrees";

/// What a row says of its element, beside its position.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Drive {
    /// Where it looks.
    pub direction: Option<Vec<f64>>,
    /// A factor on its pressure.
    pub amplitude: Option<f64>,
    /// In radians.
    pub phase: Option<f64>,
}

#[derive(Default)]
pub(super) struct DriveColumns {
    /// One for each axis, or none.
    direction: Vec<usize>,
    amplitude: Option<usize>,
    /// With the radians in its unit.
    phase: Option<(usize, f64)>,
}

/// The axis of a direction that has this heading. In 2D, z is y.
fn direction_axis(heading: &str, dim: usize) -> Option<usize> {
    let joined = words(heading).collect::<String>().to_lowercase();
    let is_named = |letter: &char| {
        let rest = joined
            .strip_suffix(*letter)
            .or(joined.strip_prefix(*letter));
        rest.is_some_and(|rest| is_among(rest, DIRECTIONS))
    };
    Some(['x', 'y', 'z'].iter().position(is_named)?.min(dim - 1))
}

impl DriveColumns {
    /// Those under the `headings` of `line`, in a table of `dim` axes.
    pub fn of(headings: &[String], dim: usize, line: usize) -> Result<Self, Fault> {
        let only = |what: &str, is_it: &dyn Fn(&str) -> bool| {
            let mut found = (0..headings.len()).filter(|&column| is_it(&headings[column]));
            match (found.next(), found.next()) {
                (Some(first), Some(second)) => {
                    let [first, second] = [first, second].map(|column| shown(&headings[column]));
                    Err((
                        line,
                        format!("both {first} and {second} give the {what}; delete or rename one"),
                    ))
                }
                (first, _) => Ok(first),
            }
        };
        let has_word = |heading: &str, list: &str| words(heading).any(|word| is_among(word, list));

        let mut direction = Vec::new();
        for axis in 0..dim {
            direction.extend(only("direction", &|heading| {
                direction_axis(heading, dim) == Some(axis)
            })?);
        }
        if !direction.is_empty() && direction.len() < dim {
            let reason = "a direction needs a column for each axis; head them dx, dy and dz";
            return Err((line, reason.to_owned()));
        }
        let in_unit = |column: usize| {
            let heading = &headings[column];
            let is_in_degrees = has_word(heading, DEGREES) || heading.contains('°');
            (
                column,
                if is_in_degrees {
                    1.0_f64.to_radians()
                } else {
                    1.0
                },
            )
        };
        Ok(Self {
            direction,
            amplitude: only("amplitude", &|heading| has_word(heading, AMPLITUDES))?,
            phase: only("phase", &|heading| has_word(heading, "phase"))?.map(in_unit),
        })
    }

    pub fn all(&self) -> impl Iterator<Item = usize> {
        let others = [self.amplitude, self.phase.map(|phase| phase.0)];
        self.direction
            .iter()
            .copied()
            .chain(others.into_iter().flatten())
    }

    pub fn read(&self, row: &Row, mark: DecimalMark) -> Result<Drive, Fault> {
        let value = |column: usize| {
            let cell = row.cell(column);
            let reason = || format!("{} is not a number; correct or delete the row", shown(cell));
            number::parse(cell, mark).ok_or_else(|| (row.line, reason()))
        };
        let direction: Vec<f64> = self
            .direction
            .iter()
            .map(|&column| value(column))
            .collect::<Result<_, _>>()?;
        let phase = self.phase.map(|(column, unit)| Ok(value(column)? * unit));
        Ok(Drive {
            direction: (!direction.is_empty()).then_some(direction),
            amplitude: self.amplitude.map(value).transpose()?,
            phase: phase.transpose()?,
        })
    }
}
