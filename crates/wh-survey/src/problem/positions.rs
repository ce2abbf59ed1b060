//! The `[shots]` and `[receivers]` tables, and the `elements` of an array.

use std::f64::consts::TAU;

use num_complex::Complex64;
use wh_io::table::{self, Column, DecimalMark, Drive};
use wh_solve::{Source, Transducer};

use super::domain::Domain;
use super::equation::Equation;
use super::frequency::Convention;
use super::mechanism::{self, Mechanism};
use super::{array, face};
use crate::expression::Expression;
use crate::syntax::{Entry, InputError, Keys, Table};

const KEYS: Keys = &[
    "positions",
    "file",
    "columns",
    "decimal",
    "scale",
    "directions",
    "amplitudes",
    "phases",
    "transducer",
    "pressure",
    "direction",
    "diameter",
    "inner_diameter",
    "radius_of_curvature",
    "size",
    "side_direction",
    "elements",
    "focus",
    "force",
    "moment",
];

/// Those of `elements`, of which the last are lists that go beside `positions`.
const ELEMENT_KEYS: Keys = KEYS.split_at(8).0;
const LISTS: Keys = ELEMENT_KEYS.split_at(5).1;

/// Phases beyond this many turns that all lie within 360 are likely to be in degrees.
const MOST_TURNS: f64 = 4.0;

/// The first rows of a file that are shown as they were understood: enough to see a swap or a shift.
const SHOWN_ROWS: usize = 3;

#[derive(Default)]
pub struct Positions {
    pub points: Vec<Vec<f64>>,
    /// One for each point, or none.
    pub names: Vec<String>,
    pub reading: Option<Reading>,
    /// If the points are the centres of transducers, one of each for each point.
    pub faces: Vec<Transducer>,
    pub drives: Vec<Drive>,
    /// That of shots which are transducers.
    pub pressure: Option<Expression>,
    /// That of shots which are points.
    pub(super) mechanism: Mechanism,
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
    pub(super) fn read(
        entry: &Entry,
        equation: Equation,
        domain: &Domain,
        what: &str,
    ) -> Result<Self, InputError> {
        let table = entry.table(KEYS)?;
        let is_shot = what == "shot";
        let mut mechanisms = mechanism::KEYS.iter().filter_map(|key| table.get(key));
        if let Some(entry) = mechanisms.next().filter(|_| !is_shot) {
            return Err(entry
                .invalid("does not apply to a receiver")
                .help("leave it out"));
        }
        let Some(kind) = table.get("transducer") else {
            face::refuse_keys(&table, &[face::KEYS, LISTS, &["pressure"]].concat())?;
            let mut positions = Self::of_table(&table, domain, what, false)?;
            if is_shot {
                positions.mechanism = Mechanism::read(&table, equation, domain.dim())?;
            }
            return Ok(positions);
        };
        Mechanism::refuse_beside_a_face(&table)?;
        for key in ELEMENT_KEYS {
            table.exclusive(["elements", key], "the positions come from one place")?;
        }
        let mut positions = match table.get("elements") {
            Some(elements) => Self::of_elements(elements, domain, what)?,
            None => Self::of_table(&table, domain, what, true)?,
        };
        positions.faces = face::copies(&table, kind, &positions, domain, what)?;

        let is_driven = |drive: &Drive| {
            drive.amplitude.is_some_and(|x| x != 1.0) || drive.phase.is_some_and(|x| x != 0.0)
        };
        if is_shot {
            positions.pressure = Some(array::pressure(&table)?);
        } else if let Some(entry) = table.get("pressure") {
            return Err(entry
                .invalid("does not apply to a receiver")
                .help("leave it out"));
        } else if positions.drives.iter().any(is_driven) {
            kind.warn("the receivers' amplitudes and phases are not used: each gives the mean over its face");
        }
        Ok(positions)
    }

    /// The table `elements`, without the faces.
    pub(super) fn of_elements(
        entry: &Entry,
        domain: &Domain,
        what: &str,
    ) -> Result<Self, InputError> {
        let elements = Self::of_table(&entry.table(ELEMENT_KEYS)?, domain, what, true)?;
        if elements.points.is_empty() {
            return Err(entry.invalid("has no position").help("give at least one"));
        }
        Ok(elements)
    }

    /// A lone element, likewise.
    pub(super) fn one(position: Vec<f64>) -> Self {
        Self {
            points: vec![position],
            drives: vec![Drive::default()],
            ..Self::default()
        }
    }

    /// The source at one `index`: a point, or a face with perhaps the library's `phase`. `strength` is the amplitude
    /// of the one, and the pressure of the other.
    pub(super) fn source(
        &self,
        index: usize,
        strength: &Expression,
        omega: f64,
        convention: Convention,
        phase: Option<f64>,
    ) -> Source {
        let Some(face) = self.faces.get(index) else {
            return self
                .mechanism
                .at(&self.points[index], strength, omega, convention);
        };
        let pressure = convention.input(strength, omega)([0.0; 3]);
        let drive = &self.drives[index];
        let own = convention.inward(Complex64::cis(drive.phase.unwrap_or(0.0)));
        let factor = drive.amplitude.unwrap_or(1.0) * phase.map_or(own, Complex64::cis);
        Source::transducer(face.clone(), pressure * factor)
    }

    fn of_table(
        table: &Table,
        domain: &Domain,
        what: &str,
        has_drives: bool,
    ) -> Result<Self, InputError> {
        for key in [&["positions"], LISTS].concat() {
            table.exclusive([key, "file"], "the positions come from one place")?;
        }
        let positions = match table.get("file") {
            Some(file) => Self::from_file(table, file, domain, what, has_drives)?,
            None => Self::from_lists(table, domain, what, has_drives)?,
        };
        let phases = positions.drives.iter().filter_map(|drive| drive.phase);
        let largest = phases.fold(0.0, |largest, phase| phase.abs().max(largest));
        let entry = table.get("file").or(table.get("phases"));
        if let Some(entry) = entry.filter(|_| (MOST_TURNS * TAU..=360.0).contains(&largest)) {
            entry.warn(format!("the phases reach {largest}, and are taken in radians; for degrees, head their column `phase (deg)`"));
        }
        Ok(positions)
    }

    fn from_lists(
        table: &Table,
        domain: &Domain,
        what: &str,
        has_drives: bool,
    ) -> Result<Self, InputError> {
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
        let items = |key| {
            let items = table.read(key, |entry| match entry.items() {
                items if items.len() == points.len() => Ok(items),
                _ => Err(entry
                    .invalid("has not one item for each position")
                    .help(format!("give {}", points.len()))),
            });
            items.map(Option::unwrap_or_default)
        };
        let lists = [items("directions")?, items("amplitudes")?, items("phases")?];
        let drive = |index: usize| {
            let [direction, amplitude, phase] = lists.each_ref().map(|items| items.get(index));
            Ok(Drive {
                direction: direction
                    .map(|item| item.coordinates(domain.dim()))
                    .transpose()?,
                amplitude: amplitude.map(Entry::number).transpose()?,
                phase: phase.map(Entry::number).transpose()?,
            })
        };
        let drives = (0..points.len()).filter(|_| has_drives).map(drive);
        Ok(Self {
            drives: drives.collect::<Result<_, InputError>>()?,
            points,
            ..Self::default()
        })
    }

    fn from_file(
        table: &Table,
        file: &Entry,
        domain: &Domain,
        what: &str,
        has_drives: bool,
    ) -> Result<Self, InputError> {
        let mark = table.read("decimal", |entry| {
            entry.choice(&[(".", DecimalMark::Point), (",", DecimalMark::Comma)])
        })?;
        let scale = table.read("scale", Entry::positive_number)?.unwrap_or(1.0);
        let path = file.path()?;
        let columns = table.read("columns", |entry| columns(entry, domain.dim()))?;
        let mut reader = table::Reader::new(domain.dim())
            .columns(columns.unwrap_or_default())
            .drives(has_drives);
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
            drives: read
                .rows()
                .iter()
                .filter(|_| has_drives)
                .map(|row| row.drive().clone())
                .collect(),
            ..Self::default()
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
