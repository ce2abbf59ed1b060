//! Tables of positions, such as shots and receivers, as people save them.
//!
//! Cells are parted by commas, semicolons, tabs, bars or spaces. A header may name the columns in
//! any order and case, and title lines, comments and empty rows are skipped. A file that can be read
//! in two ways is refused.

mod cells;
mod columns;
mod fault;
mod heading;
mod mark;
mod number;

use std::borrow::Cow;
use std::path::Path;

use self::cells::{Row, Separator};
use self::columns::Columns;
use self::fault::{Fault, shown};
use self::mark::MarkEvidence;
pub use self::number::DecimalMark;
use crate::{IoError, Text};

/// The names of rows that a spreadsheet adds below its data.
const SUMMARY_NAMES: [&str; 6] = ["total", "totals", "grand total", "sum", "mean", "average"];

/// The rows of a table.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Positions {
    rows: Vec<Position>,
    warnings: Vec<String>,
}

/// One row of a table.
#[derive(Debug, Clone, PartialEq)]
pub struct Position {
    coordinates: Vec<f64>,
    name: Option<String>,
    line: usize,
}

impl Position {
    /// One number for each axis.
    pub fn coordinates(&self) -> &[f64] {
        &self.coordinates
    }

    /// The row's name, if the table has a column of them.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The row's line in the file, counting from 1.
    pub fn line(&self) -> usize {
        self.line
    }
}

impl Positions {
    /// The rows, of which there is at least one.
    pub fn rows(&self) -> &[Position] {
        &self.rows
    }

    /// What the reader had to guess or leave out.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// Reads positions with `dim` coordinates, where 0 counts as 1 and more than 3 as 3. Without a `mark`,
/// the file has to show its own.
///
/// # Errors
///
/// Those of [`Text::read`], and [`IoError::Table`], with the line, if the table is damaged or can be
/// read in two ways.
pub fn read(
    path: impl AsRef<Path>,
    dim: usize,
    mark: Option<DecimalMark>,
) -> Result<Positions, IoError> {
    let path = path.as_ref();
    let text = Text::read(path)?;
    let mut table =
        parse(text.as_str(), dim.clamp(1, 3), mark).map_err(|(line, reason)| IoError::Table {
            path: path.to_owned(),
            line,
            reason,
        })?;

    if text.is_guessed()
        && table
            .rows
            .iter()
            .filter_map(Position::name)
            .any(|name| !name.is_ascii())
    {
        table.warnings.push(
            "it is not Unicode, so its names were read as Windows-1252; save it as UTF-8".into(),
        );
    }
    table
        .warnings
        .iter_mut()
        .for_each(|warning| *warning = format!("{}: {warning}", path.display()));
    Ok(table)
}

fn parse(text: &str, dim: usize, mark: Option<DecimalMark>) -> Result<Positions, Fault> {
    let separator = Separator::of(text, dim, mark);
    let rows = || cells::rows(text, separator);
    let columns = Columns::find(rows(), separator, dim)?;
    let data = || {
        rows().filter(|row| {
            row.as_ref().map_or_else(
                |fault| fault.0 >= columns.first_line,
                |row| columns.holds_data(row),
            )
        })
    };

    let mut evidence = MarkEvidence::default();
    for row in data() {
        let row = row?;
        columns
            .coordinates(&row)?
            .iter()
            .for_each(|cell| evidence.weigh(cell, row.line));
    }
    let mark = mark.map_or_else(|| evidence.verdict(separator), Ok)?;

    let position = |row: Result<Row, Fault>| {
        let row = row?;
        if let Some(name) = columns
            .name(&row)
            .filter(|name| SUMMARY_NAMES.contains(&name.to_lowercase().trim_end_matches(':')))
        {
            return Err((
                row.line,
                format!(
                    "the row {} looks like a summary of the others; delete or rename it",
                    shown(name)
                ),
            ));
        }
        let value = |cell: &&str| {
            number::parse(cell, mark).ok_or_else(|| {
                (
                    row.line,
                    format!("{} is not a number; correct or delete the row", shown(cell)),
                )
            })
        };
        Ok(Position {
            coordinates: columns
                .coordinates(&row)?
                .iter()
                .map(value)
                .collect::<Result<_, _>>()?,
            name: columns.name(&row).map(str::to_owned),
            line: row.line,
        })
    };
    Ok(Positions {
        rows: data().map(position).collect::<Result<_, _>>()?,
        warnings: columns.warnings.clone(),
    })
}

/// `text` as one cell of a comma-separated file, which a spreadsheet will not run as a formula.
pub fn csv_cell(text: &str) -> Cow<'_, str> {
    let guard = if text.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        "'"
    } else {
        ""
    };
    if guard.is_empty() && !text.contains([',', ';', '"', '\n', '\r', '\t']) {
        text.into()
    } else {
        format!("\"{guard}{}\"", text.replace('"', "\"\"")).into()
    }
}
