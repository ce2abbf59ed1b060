//! Tables of positions, such as shots and receivers, as people save them.
//!
//! 1. The last rows show the separator: semicolons, bars, tabs, commas or spaces.
//! 2. The header is a line above the data that names the axes, with any separator, and perhaps as a
//!    comment. A heading names an axis by one of its words, as `Sensor Y` and `z_meters` do.
//! 3. Without a header, a row's numbers are x, y and z, and it has no others.
//! 4. From the first position on, every line is a position, a comment, or the header again.
//! 5. A line above the data that may be a position, or headings of unknown meaning, is no title.
//!
//! A file that can be read in two ways is refused with its line. [`Reader::columns`] and
//! [`Reader::decimal_mark`] settle the doubt.

mod cells;
mod columns;
mod drive;
mod fault;
mod header;
mod heading;
mod mark;
mod number;
mod separator;
mod titles;
mod top;
mod wanted;

use std::borrow::Cow;
use std::path::Path;

use self::cells::Row;
#[doc(hidden)]
pub use self::drive::Drive;
use self::fault::{Fault, shown};
use self::mark::MarkEvidence;
pub use self::number::DecimalMark;
pub use self::wanted::Column;
use self::wanted::Wanted;
use crate::{IoError, Text};

/// The names of rows that a spreadsheet adds below its data.
const SUMMARY_NAMES: [&str; 6] = ["total", "totals", "grand total", "sum", "mean", "average"];

/// The rows of a table.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Positions {
    rows: Vec<Position>,
    columns: Vec<Column>,
    warnings: Vec<String>,
}

/// One row of a table.
#[derive(Debug, Clone, PartialEq)]
pub struct Position {
    coordinates: Vec<f64>,
    name: Option<String>,
    line: usize,
    drive: Drive,
}

impl Position {
    fn new(
        cells: &[&str],
        name: Option<&str>,
        line: usize,
        mark: DecimalMark,
    ) -> Result<Self, Fault> {
        let is_summary =
            |name: &&str| SUMMARY_NAMES.contains(&name.to_lowercase().trim_end_matches(':'));
        if let Some(name) = name.filter(is_summary) {
            let name = shown(name);
            let reason =
                format!("the row {name} looks like a summary of the others; delete or rename it");
            return Err((line, reason));
        }
        let value = |cell: &&str| {
            let reason = || format!("{} is not a number; correct or delete the row", shown(cell));
            number::parse(cell, mark).ok_or_else(|| (line, reason()))
        };
        Ok(Self {
            coordinates: cells.iter().map(value).collect::<Result<_, _>>()?,
            name: name.map(str::to_owned),
            line,
            drive: Drive::default(),
        })
    }

    /// One number for each axis.
    pub fn coordinates(&self) -> &[f64] {
        &self.coordinates
    }

    /// The row's name, if the table has a column of them.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// What it says of an element, if the reader was asked for that.
    #[doc(hidden)]
    pub fn drive(&self) -> &Drive {
        &self.drive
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

    /// The column that each axis was read from: by its heading, if it has one.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// What the reader had to guess or leave out.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// How to read a table, for one that does not speak for itself.
///
/// ```no_run
/// use wh_io::table::{Column, Reader};
///
/// let columns = [Column::Heading("Inline distance".into()), Column::Number(1)];
/// let table = Reader::new(2).columns(columns).read("line.csv")?;
/// # Ok::<(), wh_io::IoError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Reader {
    wanted: Wanted,
    mark: Option<DecimalMark>,
}

impl Reader {
    /// A reader of positions with `dim` coordinates, where 0 counts as 1 and more than 3 as 3.
    pub fn new(dim: usize) -> Self {
        let wanted = Wanted {
            dim: dim.clamp(1, 3),
            columns: Vec::new(),
            has_drives: false,
        };
        Self { wanted, mark: None }
    }

    /// States the decimal mark, which the file otherwise has to show.
    pub fn decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.mark = Some(mark);
        self
    }

    /// States the column of each axis, in the order x, y, z, whatever the headings mean.
    pub fn columns(mut self, columns: impl IntoIterator<Item = Column>) -> Self {
        self.wanted.columns = columns.into_iter().collect();
        self
    }

    /// Whether to read the directions, amplitudes and phases of elements too.
    #[doc(hidden)]
    pub fn drives(mut self, has_drives: bool) -> Self {
        self.wanted.has_drives = has_drives;
        self
    }

    /// Reads a file.
    ///
    /// # Errors
    ///
    /// Those of [`Text::read`], and [`IoError::Table`], with the line, if the table is damaged, can
    /// be read in two ways, or does not have one stated column for each axis.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Positions, IoError> {
        let path = path.as_ref();
        let text = Text::read(path)?;
        let mut table = self
            .parse(text.as_str())
            .map_err(|(line, reason)| IoError::Table {
                path: path.to_owned(),
                line,
                reason,
            })?;

        let mut names = table.rows.iter().filter_map(Position::name);
        if text.is_guessed() && names.any(|name| !name.is_ascii()) {
            table.warnings.push(
                "it is not Unicode, so its names were read as Windows-1252; save it as UTF-8"
                    .into(),
            );
        }
        for warning in &mut table.warnings {
            *warning = format!("{}: {warning}", path.display());
        }
        Ok(table)
    }

    fn parse(&self, text: &str) -> Result<Positions, Fault> {
        self.wanted.check()?;
        let separator = separator::of(text, &self.wanted, self.mark)?;
        let rows = || cells::rows(text, separator);
        let (columns, mut warnings) = top::read(rows(), separator, &self.wanted)?;
        let data = || rows().filter_map(|row| row.and_then(|row| columns.data(row)).transpose());

        let mut evidence = MarkEvidence::default();
        let mut hashed = None;
        for row in data() {
            let row = row?;
            let drives = columns.drives.all().map(|column| row.cell(column));
            for cell in columns.coordinates(&row)?.into_iter().chain(drives) {
                evidence.weigh(cell, row.line);
            }
            hashed = hashed.or(row.is_hashed.then_some(row.line));
        }
        let mark = self.mark.map_or_else(|| evidence.verdict(separator), Ok)?;
        warnings.extend(hashed.map(|line| {
            format!(
                "line {line} is read as a position whose name starts with `#`; to leave a row out, put a space after the `#`"
            )
        }));

        let position = |row: Result<Row, Fault>| {
            let row = row?;
            let position = Position::new(
                &columns.coordinates(&row)?,
                columns.name(&row),
                row.line,
                mark,
            )?;
            Ok(Position {
                drive: columns.drives.read(&row, mark)?,
                ..position
            })
        };
        Ok(Positions {
            rows: data().map(position).collect::<Result<_, _>>()?,
            columns: columns.of_axes(),
            warnings,
        })
    }
}

/// Reads positions with `dim` coordinates, where 0 counts as 1 and more than 3 as 3. Without a `mark`,
/// the file has to show its own.
///
/// # Errors
///
/// Those of [`Reader::read`].
pub fn read(
    path: impl AsRef<Path>,
    dim: usize,
    mark: Option<DecimalMark>,
) -> Result<Positions, IoError> {
    Reader {
        mark,
        ..Reader::new(dim)
    }
    .read(path)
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
