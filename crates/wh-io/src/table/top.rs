//! The top of a table: its titles, its header and its first position.

use super::cells::{Row, Separator};
use super::columns::Columns;
use super::fault::{Fault, shown};
use super::header::Header;
use super::heading::only_count;
use super::titles;
use super::wanted::Wanted;

/// The first position is sought in this many lines.
const MOST_ROWS: usize = 1000;

/// The most rows with a position's numbers that are taken for titles, or passed in search of a header.
const MOST_NUMBERED_TITLES: usize = 50;

struct Top<'a> {
    rows: &'a [Row],
    /// The indices of the rows that have the numbers of a position.
    numbered: Vec<usize>,
    separator: Separator,
    wanted: &'a Wanted,
    warnings: Vec<String>,
}

/// The columns of a table, and the warnings about them.
pub(super) fn read(
    rows: impl Iterator<Item = Result<Row, Fault>>,
    separator: Separator,
    wanted: &Wanted,
) -> Result<(Columns, Vec<String>), Fault> {
    let rows: Vec<Row> = rows.take(MOST_ROWS).collect::<Result<_, _>>()?;
    let mut top = Top {
        numbered: (0..rows.len())
            .filter(|&index| wanted.is_met_by(&rows[index]))
            .collect(),
        rows: &rows,
        separator,
        wanted,
        warnings: Vec::new(),
    };
    if top.numbered.is_empty() {
        return Err(top.no_position());
    }
    let columns = match top.header() {
        Some((header, first)) => top.under(header, first)?,
        None if wanted.needs_header() => return Err(top.no_header()),
        None => top.without_header()?,
    };
    top.warnings.extend(columns.unused());
    Ok((columns, top.warnings))
}

impl Top<'_> {
    /// The header, and the index of the first position below it.
    fn header(&self) -> Option<(Header, usize)> {
        let mut from = 0;
        for (passed, &index) in self.numbered.iter().take(MOST_NUMBERED_TITLES).enumerate() {
            let first = &self.rows[index];
            // Below a row that is like the next, a comment is only a comment.
            let is_within_data = passed > 0
                && self.rows[from].cells.len() == first.cells.len()
                && !titles::is_numbered_title(&self.rows[from], &[first], self.separator);
            let mut above = self.rows[from..index].iter().rev();
            let naming = |row| Header::naming(row, first, self.separator, self.wanted);
            // A header that is not a comment outranks one that is.
            let header = (above.clone().filter(|row| !row.is_comment).find_map(naming))
                .or_else(|| above.clone().filter(|_| !is_within_data).find_map(naming))
                .or_else(|| {
                    let row = above.find(|row| !row.is_comment)?;
                    let may_count = from == 0 && !self.wanted.needs_header();
                    Header::counting(row, first).filter(|_| may_count)
                });
            if let Some(header) = header {
                return Some((header, index));
            }
            from = index;
        }
        None
    }

    fn under(&mut self, header: Header, first: usize) -> Result<Columns, Fault> {
        let line = header.line;
        let columns = Columns::new(Some(header), &self.rows[first], self.separator, self.wanted)?;
        for row in &self.rows[..first] {
            if row.line < line {
                titles::check_above_header(row, columns.axes(), columns.width())?;
            } else if row.line > line {
                titles::check_below_header(row, columns.axes(), self.separator)?;
            }
        }
        Ok(columns)
    }

    fn without_header(&mut self) -> Result<Columns, Fault> {
        let numbered: Vec<&Row> = self
            .numbered
            .iter()
            .map(|&index| &self.rows[index])
            .collect();
        let is_title = |&at: &usize| {
            titles::is_numbered_title(numbered[at], &numbered[at + 1..], self.separator)
        };
        let skipped = (0..numbered.len())
            .take(MOST_NUMBERED_TITLES)
            .take_while(is_title)
            .count();
        for title in &numbered[..skipped] {
            self.warnings.push(format!(
                "line {}, {}, is skipped as a title; if it is a position, add a header",
                title.line,
                shown(&title.text)
            ));
        }

        let first = numbered[skipped];
        let below = &numbered[skipped + 1..];
        let above = &self.rows[..self.numbered[skipped]];
        for row in above.iter().filter(|row| !self.wanted.is_met_by(row)) {
            titles::check_not_data(row, first, self.wanted.dim)?;
        }
        if !self.wanted.is_stated() {
            self.doubt_first_row(first, below)?;
            if self.wanted.dim > 1 {
                let warning =
                    titles::check_not_headings(above, first, self.separator, self.wanted)?;
                self.warnings.extend(warning);
            }
        }
        Columns::new(None, first, self.separator, self.wanted)
    }

    /// Refuses, or warns of, a first row that may be pandas' headings `0,1` or a title.
    fn doubt_first_row(&mut self, first: &Row, below: &[&Row]) -> Result<(), Fault> {
        let line = first.line;
        let width = first.cells.len();
        if width > 1 && only_count(&first.cells) && !below.is_empty() {
            let numbers: Vec<usize> = (1..=width).collect();
            let doubt = format!(
                "{} may be a position or the columns' headings; say which, by `columns = {numbers:?}` or `columns = {:?}`",
                shown(&first.text),
                first.cells
            );
            let is_shared = |column| {
                below
                    .iter()
                    .all(|row| row.cell(column) == first.cell(column))
            };
            if !(0..width).any(is_shared) {
                return Err((line, doubt));
            }
            self.warnings.push(format!("line {line} is read as a position, since it is in line with the others, but {doubt}"));
        } else if titles::resembles_a_title(first, below, self.separator) {
            self.warnings.push(format!(
                "line {line}, {}, is read as a position; if it is a title, put `# ` in front, and if not, add a header",
                shown(&first.text)
            ));
        }
        Ok(())
    }

    fn no_position(&self) -> Fault {
        let mut rows = self.rows.iter();
        let row = rows.find(|row| !row.is_comment && row.numbers() > 0);
        let dim = self.wanted.dim;
        let cure = if self.wanted.is_stated() {
            " in the stated `columns`; correct them"
        } else {
            "; give one position in each row, with commas, semicolons, tabs or spaces between"
        };
        let reason = format!("no row has the {dim} number(s) of a position{cure}");
        (row.map_or(1, |row| row.line), reason)
    }

    fn no_header(&self) -> Fault {
        let row = &self.rows[self.numbered[0].saturating_sub(1)];
        let stated: Vec<String> = self
            .wanted
            .columns
            .iter()
            .map(ToString::to_string)
            .collect();
        let found: Vec<String> = row.cells.iter().map(|cell| shown(cell)).collect();
        let reason = format!(
            "no header has the `columns` {}, and this line has {}; correct them, or give their numbers",
            stated.join(", "),
            found.join(", ")
        );
        (row.line, reason)
    }
}
