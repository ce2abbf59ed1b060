//! Which column holds what.

use super::cells::{Row, Separator};
use super::fault::{Fault, shown};
use super::heading::{axis_of, words};
use super::number;

/// Titles and comments past this many lines are not kept while the first position is sought.
const MOST_LEADING_ROWS: usize = 1000;

/// The last words of headings over a column of names, the likeliest first.
const NAME_HEADINGS: [&str; 8] = [
    "name", "label", "station", "id", "receiver", "shot", "source", "channel",
];

pub(super) struct Columns {
    /// The column of each axis.
    axes: Vec<usize>,
    /// The column of the rows' names.
    name: Option<usize>,
    /// The most cells in a row.
    width: usize,
    headings: Vec<String>,
    /// The line of the first position.
    pub first_line: usize,
    pub warnings: Vec<String>,
}

impl Columns {
    pub fn find(
        rows: impl Iterator<Item = Result<Row, Fault>>,
        separator: Separator,
        dim: usize,
    ) -> Result<Self, Fault> {
        let mut leading: Vec<Row> = Vec::new();
        let mut rows = rows.peekable();
        while let Some(row) = rows.next() {
            let row = row?;
            // A title can hold numbers too, but then it is unlike the row that follows.
            let is_title = !number::is_number(&row.cells[0])
                && matches!(rows.peek(), Some(Ok(next)) if next.numbers() == 0 && next.cells.iter().any(|cell| axis_of(cell).is_some()));
            if !row.is_comment && row.numbers() >= dim && !is_title {
                return Self::above(&row, &leading, separator, dim);
            }
            if leading.len() == MOST_LEADING_ROWS {
                break;
            }
            leading.push(row);
        }

        let line = leading
            .iter()
            .find(|row| !row.is_comment && row.numbers() > 0)
            .map_or(1, |row| row.line);
        Err((
            line,
            format!(
                "no row has the {dim} number(s) of a position; give one position in each row, with commas, semicolons, tabs or spaces between"
            ),
        ))
    }

    /// The columns, given the first row of data and the rows before it.
    fn above(
        first: &Row,
        leading: &[Row],
        separator: Separator,
        dim: usize,
    ) -> Result<Self, Fault> {
        let named = |row: &Row| row.cells.iter().filter_map(|cell| axis_of(cell)).count();
        let is_header = |row: &Row| {
            let is_prose = row.is_comment || separator == Separator::Spaces;
            row.numbers() == 0
                && named(row) > 0
                && (!is_prose
                    || row.cells.len() == first.cells.len()
                    || !row.is_comment && named(row) >= dim.max(2))
        };
        let header = leading.iter().rposition(is_header);

        // A damaged first row must not pass for a title.
        let mut skipped = leading[header.map_or(0, |header| header + 1)..]
            .iter()
            .filter(|row| !row.is_comment);
        let is_damaged = |row: &&Row| {
            row.numbers() > 0
                && (header.is_some()
                    || number::is_number(&row.cells[0])
                    || row.cells.len() == first.cells.len())
        };
        if let Some(row) = skipped.clone().find(is_damaged) {
            return Err((
                row.line,
                format!(
                    "the row does not have the {dim} number(s) of a position; correct or delete it"
                ),
            ));
        }
        if let Some(header) = header {
            return Self::headed(&leading[header], first, dim);
        }

        let is_heading = |cell: &String| words(cell).len() <= 1;
        if let Some(row) = skipped.next_back().filter(|row| {
            dim > 1
                && separator != Separator::Spaces
                && row.cells.len() == first.cells.len()
                && row.cells.iter().all(is_heading)
        }) {
            return Err((
                row.line,
                format!(
                    "the headings, such as {}, do not say which column is which axis; name them x, y and z",
                    shown(&row.cells[0])
                ),
            ));
        }

        let (axes, others): (Vec<usize>, Vec<usize>) =
            (0..first.cells.len()).partition(|&column| number::is_number(&first.cells[column]));
        if axes.len() != dim
            || others
                .iter()
                .filter(|&&column| !first.cells[column].is_empty())
                .count()
                > 1
        {
            return Err((
                first.line,
                format!(
                    "the row has {} numbers in {} cells, but a position has {dim}; add a header that names the columns x, y and z, and use no decimal commas between commas",
                    axes.len(),
                    first.cells.len()
                ),
            ));
        }
        let name = others
            .into_iter()
            .find(|&column| !first.cells[column].is_empty());
        Ok(Self {
            axes,
            name,
            width: first.cells.len(),
            headings: Vec::new(),
            first_line: first.line,
            warnings: Vec::new(),
        })
    }

    /// The columns that `header` names, given the first row of data.
    fn headed(header: &Row, first: &Row, dim: usize) -> Result<Self, Fault> {
        let mut found = [None; 3];
        for (column, axis) in header
            .cells
            .iter()
            .enumerate()
            .filter_map(|(column, cell)| Some((column, axis_of(cell)?)))
        {
            if let Some(other) = found[axis].replace(column) {
                return Err((
                    header.line,
                    format!(
                        "the headings {} and {} name the same axis; keep one",
                        shown(&header.cells[other]),
                        shown(&header.cells[column])
                    ),
                ));
            }
        }

        let axes: Vec<usize> = found.into_iter().flatten().collect();
        if axes.len() != dim || dim > 1 && found[0].is_none() {
            let wanted = ["x", "x, and y or z", "x, y and z"][dim - 1];
            return Err((
                header.line,
                format!(
                    "the header names {} axes, but the domain is {dim}D; give exactly the columns {wanted}",
                    axes.len()
                ),
            ));
        }

        let others = || (0..header.cells.len()).filter(|column| !axes.contains(column));
        let has_word = |word: &str| {
            others().find(|&column| {
                words(&header.cells[column])
                    .last()
                    .is_some_and(|last| last == word)
            })
        };
        let has_text = |&column: &usize| {
            first
                .cells
                .get(column)
                .is_some_and(|cell| !cell.is_empty() && !number::is_number(cell))
        };
        let name = NAME_HEADINGS
            .into_iter()
            .find_map(has_word)
            .or_else(|| others().find(has_text));

        let unused =
            others().filter(|&column| Some(column) != name && !header.cells[column].is_empty());
        let unused: Vec<String> = unused.map(|column| shown(&header.cells[column])).collect();
        let warnings = (!unused.is_empty())
            .then(|| format!("these columns are not used: {}", unused.join(", ")))
            .into_iter()
            .collect();
        Ok(Self {
            axes,
            name,
            width: header.cells.len(),
            headings: header.cells.clone(),
            first_line: first.line,
            warnings,
        })
    }

    /// Whether `row` is a position, and not a comment or the header that joined files repeat.
    pub fn holds_data(&self, row: &Row) -> bool {
        row.line >= self.first_line && !row.is_comment && row.cells != self.headings
    }

    pub fn coordinates<'a>(&self, row: &'a Row) -> Result<Vec<&'a str>, Fault> {
        let cells: Option<Vec<&str>> = self
            .axes
            .iter()
            .map(|&column| row.cells.get(column).map(String::as_str))
            .collect();
        cells.filter(|_| row.cells.len() <= self.width).ok_or_else(|| {
            let found = row.cells.len();
            let wanted = self.width;
            (row.line, format!("the row has {found} cell(s), but the table has {wanted} columns; correct or delete it, and use no decimal commas between commas"))
        })
    }

    pub fn name<'a>(&self, row: &'a Row) -> Option<&'a str> {
        self.name
            .map(|column| row.cells.get(column).map_or("", String::as_str))
    }
}
