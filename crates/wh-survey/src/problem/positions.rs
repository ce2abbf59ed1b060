//! The `[shots]` and `[receivers]` tables.

use wh_io::table::{self, DecimalMark};

use super::domain::Domain;
use crate::syntax::{Entry, InputError, Keys, Table};

const KEYS: Keys = &["positions", "file", "decimal", "scale"];

#[derive(Default)]
pub struct Positions {
    pub points: Vec<Vec<f64>>,
    /// One for each point, or none.
    pub names: Vec<String>,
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
        if let Some(entry) = table.get("decimal").or(table.get("scale")) {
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
            names: Vec::new(),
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
        let read = table::read(&path, domain.dim(), mark).map_err(|error| file.error(error))?;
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
        })
    }
}
