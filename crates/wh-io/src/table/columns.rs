//! Which column holds what, and which rows hold data.

use super::cells::{Row, Separator};
use super::drive::DriveColumns;
use super::fault::{Fault, shown};
use super::header::{Header, splits};
use super::heading::{NAME_HEADINGS, ends_in, plain_axis};
use super::wanted::{Column, Wanted};

pub(super) struct Columns {
    /// The column of each axis.
    axes: Vec<usize>,
    /// The column of the rows' names.
    name: Option<usize>,
    pub drives: DriveColumns,
    /// One for each column, or none.
    headings: Vec<String>,
    width: usize,
    separator: Separator,
    /// The line of the header, or 0.
    header_line: usize,
    /// The line of the first position that is not like a comment.
    first_line: usize,
}

impl Columns {
    /// The columns, given the first row of data.
    pub fn new(
        header: Option<Header>,
        first: &Row,
        separator: Separator,
        wanted: &Wanted,
    ) -> Result<Self, Fault> {
        let axes = match &header {
            Some(header) if !header.only_counts => header.axes(wanted)?,
            _ if wanted.is_stated() => wanted.places(&[], first.line)?,
            Some(header) => in_order(first, usize::from(header.headings[0].is_empty()), wanted)?,
            None => in_order(first, 0, wanted)?,
        };
        let header_line = header.as_ref().map_or(0, |header| header.line);
        let mut headings = header.map(|header| header.headings).unwrap_or_default();
        // Columns that are stated by number are those of the data, whatever the header has.
        if wanted.is_stated() && !wanted.needs_header() && headings.len() < first.cells.len() {
            headings.clear();
        }
        let width = if headings.is_empty() {
            first.cells.len()
        } else {
            headings.len()
        };

        let drives = match wanted.has_drives {
            true => DriveColumns::of(&headings, wanted.dim, header_line)?,
            false => DriveColumns::default(),
        };
        let others = || {
            (0..width).filter(|column| {
                !axes.contains(column) && !drives.all().any(|drive| drive == *column)
            })
        };
        let headed = |word| {
            others().find(|&column| {
                headings
                    .get(column)
                    .is_some_and(|heading| ends_in(heading, word))
            })
        };
        let name = (NAME_HEADINGS.into_iter().find_map(headed))
            .or_else(|| others().find(|&column| first.has_text(column)));
        Ok(Self {
            axes,
            name,
            drives,
            headings,
            width,
            separator,
            header_line,
            first_line: first.line,
        })
    }

    pub fn axes(&self) -> &[usize] {
        &self.axes
    }

    pub fn width(&self) -> usize {
        self.width
    }

    fn heading(&self, column: usize) -> Option<&String> {
        self.headings
            .get(column)
            .filter(|heading| !heading.is_empty())
    }

    /// The column of each axis, as a user would state it.
    pub fn of_axes(&self) -> Vec<Column> {
        let stated = |&axis: &usize| {
            let heading = self.heading(axis).cloned();
            heading.map_or(Column::Number(axis + 1), Column::Heading)
        };
        self.axes.iter().map(stated).collect()
    }

    /// A warning of the headed columns that are left out.
    pub fn unused(&self) -> Option<String> {
        let unused: Vec<String> = (0..self.width)
            .filter(|&column| !self.axes.contains(&column) && Some(column) != self.name)
            .filter(|&column| !self.drives.all().any(|drive| drive == column))
            .filter_map(|column| self.heading(column).map(|heading| shown(heading)))
            .collect();
        (!unused.is_empty()).then(|| format!("these columns are not used: {}", unused.join(", ")))
    }

    /// `row` if it is a position, and not a title, a comment or the header that joined files repeat.
    pub fn data(&self, mut row: Row) -> Result<Option<Row>, Fault> {
        if row.line > self.header_line && self.has_hashed_name(&row) {
            row.cells[0].insert(0, '#');
            return Ok(Some(row));
        }
        let is_below_header = self.header_line > 0 && row.line > self.header_line;
        if row.line < self.first_line && !(row.is_comment && is_below_header) {
            return Ok(None);
        }
        if !row.is_comment {
            return Ok((row.cells != self.headings).then_some(row));
        }

        let axes = |cells: &[String]| -> Option<Vec<usize>> {
            (self.axes.iter())
                .map(|&column| plain_axis(cells.get(column)?))
                .collect()
        };
        let reorders = |(_, cells): &(Separator, Vec<String>)| {
            cells.len() == self.width && axes(cells).is_some_and(|axes| !axes.is_sorted())
        };
        if self.axes.len() > 1
            && splits(&row, self.separator)
                .iter()
                .any(|split| reorders(split) && split.1 != self.headings)
        {
            let reason = "this header puts the axes in another order than the table has; use one order throughout";
            return Err((row.line, reason.to_owned()));
        }
        Ok(None)
    }

    /// Whether `row` is a whole position whose name starts with `#`.
    fn has_hashed_name(&self, row: &Row) -> bool {
        row.is_hashed
            && !self.axes.contains(&0)
            && row.cells.len() <= self.width
            && self.axes.iter().all(|&axis| row.has_number(axis))
    }

    /// The cell of each axis.
    pub fn coordinates<'a>(&self, row: &'a Row) -> Result<Vec<&'a str>, Fault> {
        let found = row.cells.len();
        let wanted = self.width;
        let end = self
            .axes
            .iter()
            .copied()
            .chain(self.drives.all())
            .max()
            .map_or(0, |last| last + 1);
        // A row of another length must show that no coordinate has moved to another column.
        let is_aligned = if found > wanted {
            end < wanted && row.has_text(end)
        } else if found < wanted && self.separator == Separator::Spaces {
            (0..end).all(|column| self.axes.contains(&column) || row.has_text(column))
        } else {
            true
        };
        if found < end || !is_aligned {
            let reason = format!(
                "the row has {found} cell(s), but the table has {wanted} columns; correct or delete it, quote a name that holds the separator, and use no decimal commas between commas"
            );
            return Err((row.line, reason));
        }
        Ok(self.axes.iter().map(|&axis| row.cell(axis)).collect())
    }

    pub fn name<'a>(&self, row: &'a Row) -> Option<&'a str> {
        self.name.map(|column| row.cell(column))
    }
}

/// The columns of the numbers in `first`, from the column `start` on, which must be a position's.
fn in_order(first: &Row, start: usize, wanted: &Wanted) -> Result<Vec<usize>, Fault> {
    let width = first.cells.len();
    let axes: Vec<usize> = (start..width)
        .filter(|&column| first.has_number(column))
        .collect();
    if axes.len() != wanted.dim || first.texts().count() > 1 {
        let reason = format!(
            "the row has {} numbers in {width} cells, but a position has {}; add a header that names the columns x, y and z, or {}; use no decimal commas between commas",
            axes.len(),
            wanted.dim,
            wanted.cure()
        );
        return Err((first.line, reason));
    }
    Ok(axes)
}
