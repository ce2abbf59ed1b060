//! What the caller asks of a table.

use std::fmt;

use super::cells::Row;
use super::fault::{Fault, shown};
use super::heading::named_axes;

/// One column of a table.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Column {
    /// The one under this heading. Case matters only between headings that differ in nothing else.
    Heading(String),
    /// The one in this place, counting from 1.
    Number(usize),
}

impl fmt::Display for Column {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Heading(heading) => f.write_str(&shown(heading)),
            Self::Number(number) => write!(f, "{number}"),
        }
    }
}

impl Column {
    /// The places, counting from 0, that it can mean under `headings`.
    pub(super) fn places(&self, headings: &[String]) -> Vec<usize> {
        let name = match self {
            Self::Number(number) => return number.checked_sub(1).into_iter().collect(),
            Self::Heading(name) => name,
        };
        let those = |form: fn(&str) -> String| -> Vec<usize> {
            let name = form(name);
            (0..headings.len())
                .filter(|&place| form(&headings[place]) == name)
                .collect()
        };
        let exact = those(str::to_owned);
        if exact.is_empty() {
            those(|heading| heading.to_lowercase().split_whitespace().collect())
        } else {
            exact
        }
    }
}

#[derive(Debug, Clone)]
pub(super) struct Wanted {
    pub dim: usize,
    /// The column of each axis, or none if the table has to show them.
    pub columns: Vec<Column>,
    /// Whether the rows are the elements of an array.
    pub has_drives: bool,
}

impl Wanted {
    pub fn check(&self) -> Result<(), Fault> {
        let dim = self.dim;
        if self.is_stated()
            && (self.columns.len() != dim || self.columns.contains(&Column::Number(0)))
        {
            let reason = format!("`columns` must have {dim} headings or numbers, counting from 1");
            return Err((1, reason));
        }
        Ok(())
    }

    pub fn is_stated(&self) -> bool {
        !self.columns.is_empty()
    }

    /// Whether a column is stated by its heading, so that the table must have a header.
    pub fn needs_header(&self) -> bool {
        (self.columns.iter()).any(|column| matches!(column, Column::Heading(_)))
    }

    /// Whether `cells` have the stated headings, or else name enough axes.
    pub fn is_named_by(&self, cells: &[String]) -> bool {
        if self.needs_header() {
            (self.columns.iter()).all(|column| !column.places(cells).is_empty())
        } else {
            named_axes(cells, self.dim).len() >= self.dim
        }
    }

    /// Whether `row` has the numbers of a position.
    pub fn is_met_by(&self, row: &Row) -> bool {
        let holds = |column: &Column| match column {
            Column::Number(number) => row.has_number(number - 1),
            Column::Heading(_) => true,
        };
        !row.is_comment && row.numbers() >= self.dim && self.columns.iter().all(holds)
    }

    /// The places of the stated columns under the `headings` of `line`.
    pub fn places(&self, headings: &[String], line: usize) -> Result<Vec<usize>, Fault> {
        let mut places = Vec::new();
        for column in &self.columns {
            let reason = match column.places(headings)[..] {
                [place] if places.contains(&place) => {
                    format!(
                        "`columns` has column {} twice; give each axis its own",
                        place + 1
                    )
                }
                [place] => {
                    places.push(place);
                    continue;
                }
                _ => format!(
                    "the heading {column} is not that of one column; give `columns` by number"
                ),
            };
            return Err((line, reason));
        }
        Ok(places)
    }

    /// The cure for a doubt about which column is which.
    pub fn cure(&self) -> String {
        let example = ["[2]", "[1, 2]", "[1, 2, 3]"][self.dim - 1];
        format!(
            "give `columns`, the heading or the number of each axis's column, as in `columns = {example}`"
        )
    }
}
