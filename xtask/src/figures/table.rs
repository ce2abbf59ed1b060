//! Tables of numbers, and their CSV files.

use std::fs;
use std::path::Path;

use crate::Result;

/// One number for each column.
pub type Row = Vec<f64>;

/// A column's name, and how far its entries may move from one machine to another.
#[derive(Debug, Clone, Copy)]
pub struct Column {
    pub name: &'static str,
    /// Whether it is a parameter. The keys together tell the rows apart.
    pub is_key: bool,
    relative: f64,
    absolute: f64,
}

impl Column {
    pub const fn key(name: &'static str) -> Self {
        Self {
            name,
            is_key: true,
            relative: 1e-12,
            absolute: 0.0,
        }
    }

    /// A measured value, which may move by `relative · |value| + absolute`.
    pub const fn value(name: &'static str, relative: f64, absolute: f64) -> Self {
        Self {
            name,
            is_key: false,
            relative,
            absolute,
        }
    }

    /// Whether two entries count as the same. NaN agrees with nothing.
    pub fn agrees(&self, found: f64, expected: f64) -> bool {
        (found - expected).abs() <= self.relative * expected.abs() + self.absolute
    }
}

#[derive(Debug, Clone)]
pub struct Table {
    pub columns: &'static [Column],
    pub rows: Vec<Row>,
}

impl Table {
    /// Column names are written in the studies' code, so an unknown one is a bug.
    fn index(&self, name: &str) -> usize {
        let index = self.columns.iter().position(|column| column.name == name);
        index.unwrap_or_else(|| panic!("the study has no column `{name}`"))
    }

    pub fn column(&self, name: &str) -> Vec<f64> {
        let index = self.index(name);
        self.rows.iter().map(|row| row[index]).collect()
    }

    pub fn points(&self, x: &str, y: &str) -> Vec<(f64, f64)> {
        self.column(x).into_iter().zip(self.column(y)).collect()
    }

    /// The rows whose entry in the column `name` passes `keep`.
    pub fn filter(&self, name: &str, keep: impl Fn(f64) -> bool) -> Self {
        let index = self.index(name);
        let rows = self.rows.iter().filter(|row| keep(row[index]));
        Self {
            columns: self.columns,
            rows: rows.cloned().collect(),
        }
    }

    /// The rows that have `value` in the column `name`.
    pub fn at(&self, name: &str, value: f64) -> Self {
        let column = self.columns[self.index(name)];
        self.filter(name, |entry| column.agrees(entry, value))
    }

    /// The first entry of a column. With no rows it is NaN, which fails any claim.
    pub fn first(&self, name: &str) -> f64 {
        self.column(name).first().copied().unwrap_or(f64::NAN)
    }

    /// Writes the table atomically, with the digits that bring back each number exactly.
    pub fn write(&self, path: &Path) -> Result<()> {
        Ok(wh_io::write_atomically(path, |out| {
            writeln!(out, "{}", header(self.columns))?;
            self.rows.iter().try_for_each(|row| {
                let cells: Vec<_> = row.iter().copied().map(cell).collect();
                writeln!(out, "{}", cells.join(","))
            })
        })?)
    }

    pub fn read(path: &Path, columns: &'static [Column]) -> Result<Self> {
        let name = path.display();
        let header = header(columns);
        let text =
            fs::read_to_string(path).map_err(|error| format!("cannot read {name}: {error}"))?;
        let mut lines = text.lines();
        if lines.next() != Some(&header) {
            return Err(format!("{name} does not start with the header `{header}`").into());
        }
        let parse = |(line, number): (&str, usize)| {
            let row: Option<Row> = line.split(',').map(|cell| cell.parse().ok()).collect();
            row.filter(|row| row.len() == columns.len()).ok_or_else(|| {
                format!("line {number} of {name} is not {} numbers", columns.len()).into()
            })
        };
        let rows = lines.zip(2..).map(parse).collect::<Result<_>>()?;
        Ok(Self { columns, rows })
    }
}

fn header(columns: &[Column]) -> String {
    let names: Vec<_> = columns.iter().map(|column| column.name).collect();
    names.join(",")
}

pub fn cell(value: f64) -> String {
    if value == 0.0 || (1e-3..1e15).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}
