//! The `[shots]` and `[receivers]` tables.

use wh_io::table::{self, Column, DecimalMark};

use super::domain::Domain;
use crate::syntax::{Entry, InputError, Keys, Table};

const KEYS: Keys = &["positions", "file", "columns", "decimal", "scale"];

/// The first rows of a file that are shown as they were understood: enough to see a swap or a shift.
const SHOWN_ROWS: usize = 3;

#[derive(Default)]
pub struct Positions {
    pub points: Vec<Vec<f64>>,
    /// One for each point, or none.
    pub names: Vec<String>,
    pub reading: Option<Reading>,
}

/// How a file was understood.
pub struct Reading {
    /// The column of each axis.
    pub columns: Vec<Column>,
    /// The lines of the first points.
    pub lines: Vec<usize>,
}

impl Positions {
    /// `what` is "shot" or "receiver".
    pub fn read(entry: &Entry, domain: &Domain, what: &str) -> Result<Self, InputError> {
        let table = entry.table(KEYS)?;
        table.exclusive(["positions", "file"], "the positions come from one place")?;
        if let Some(file) = table.get("file") {
            return Self::from_file(&table, file, domain, what);
        }
        let positions = table.require(
            "positions",
            "a list, as in `positions = [[900.0, 40.0]]`, or a table, as in `file = \"line.csv\"`",
        )?;
        if let Some(entry) = ["columns", "decimal", "scale"]
            .iter()
            .find_map(|key| table.get(key))
        {
            return Err(entry.invalid("is for a `file` only").help("leave it out"));
        }
        let points = positions.list(|position| {
            if domain.dim() > 1 && !position.is_list() {
                let cure =
                    format!("a single {what} needs two pairs of brackets too: `[[900.0, 40.0]]`");
                return Err(positions.invalid("must be a list of positions").help(cure));
            }
            domain.position(position, what)
        })?;
        Ok(Self {
            points,
            ..Self::default()
        })
    }

    fn from_file(
        table: &Table,
        file: &Entry,
        domain: &Domain,
        what: &str,
    ) -> Result<Self, InputError> {
        let mark = table.read("decimal", |entry| {
            entry.choice(&[(".", DecimalMark::Point), (",", DecimalMark::Comma)])
        })?;
        let scale = table.read("scale", Entry::positive_number)?.unwrap_or(1.0);
        let path = file.path()?;
        let columns = table.read("columns", |entry| columns(entry, domain.dim()))?;
        let mut reader = table::Reader::new(domain.dim()).columns(columns.unwrap_or_default());
        if let Some(mark) = mark {
            reader = reader.decimal_mark(mark);
        }
        let read = reader.read(&path).map_err(|error| file.error(error))?;
        read.warnings()
            .iter()
            .for_each(|warning| file.warn(warning));
        let point = |row: &table::Position| {
            let point: Vec<f64> = row.coordinates().iter().map(|x| x * scale).collect();
            match domain.exclusion(&point, what) {
                Some((fault, cure)) => Err(file
                    .error(format!("{}, line {}: {fault}", path.display(), row.line()))
                    .help(cure)),
                None => Ok(point),
            }
        };
        Ok(Self {
            points: read.rows().iter().map(point).collect::<Result<_, _>>()?,
            names: read
                .rows()
                .iter()
                .filter_map(|row| row.name().map(str::to_owned))
                .collect(),
            reading: Some(Reading {
                columns: read.columns().to_vec(),
                lines: read
                    .rows()
                    .iter()
                    .take(SHOWN_ROWS)
                    .map(table::Position::line)
                    .collect(),
            }),
        })
    }
}

/// The key `columns`: a heading or a number for each axis.
fn columns(entry: &Entry, dim: usize) -> Result<Vec<Column>, InputError> {
    let columns = entry.list(|item| match (item.text(), item.count()) {
        (Ok(heading), _) => Ok(Column::Heading(heading.to_owned())),
        (_, Ok(number @ 1..)) => Ok(Column::Number(number)),
        _ => {
            Err(item.invalid("must be a heading in quotes, or a column's number, counting from 1"))
        }
    })?;
    if columns.len() != dim {
        return Err(entry
            .invalid(format!(
                "has {} column(s), but the domain is {dim}D",
                columns.len()
            ))
            .help("give the heading or the number of each axis's column, in the order x, y, z"));
    }
    Ok(columns)
}
