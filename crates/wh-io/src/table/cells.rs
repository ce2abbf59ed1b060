//! Lines into cells.

use super::fault::Fault;
use super::number;

/// The most cells in a row. A wider row is some other kind of file.
const MOST_CELLS: usize = 1000;

/// The most lines that one quoted cell may span.
const MOST_LINES_IN_A_CELL: usize = 10;

const UNCLOSED: &str = "a quote is never closed; close it or take it out";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separator {
    Mark(char),
    Spaces,
}

/// A line that is not empty.
pub(super) struct Row {
    pub line: usize,
    /// The line, without the mark of a comment.
    pub text: String,
    /// Its cells, without the empty ones at its end.
    pub cells: Vec<String>,
    pub is_comment: bool,
    /// Whether it is a comment such as `#A`, whose `#` may be a part of a name.
    pub is_hashed: bool,
}

impl Row {
    pub fn numbers(&self) -> usize {
        numbers_among(&self.cells)
    }

    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn has_number(&self, column: usize) -> bool {
        number::is_number(self.cell(column))
    }

    pub fn has_text(&self, column: usize) -> bool {
        !self.cell(column).is_empty() && !self.has_number(column)
    }

    /// The columns that hold text.
    pub fn texts(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|&column| self.has_text(column))
    }
}

pub(super) fn numbers_among(cells: &[String]) -> usize {
    cells.iter().filter(|cell| number::is_number(cell)).count()
}

impl Separator {
    /// The marks, in the order in which they are tried. Only the last can lie within a number.
    pub const MARKS: [Self; 4] = [
        Self::Mark(';'),
        Self::Mark('|'),
        Self::Mark('\t'),
        Self::COMMA,
    ];
    pub const COMMA: Self = Self::Mark(',');

    /// Whether this is a mark, and `line` has it.
    pub fn marks(self, line: &str) -> bool {
        matches!(self, Self::Mark(mark) if line.contains(mark))
    }

    /// The cells of a line, or none if it cannot be split.
    pub fn cells(self, line: &str) -> Vec<String> {
        self.split(line).unwrap_or_default()
    }

    /// The cells of a line, without a comment that follows a number.
    fn split(self, line: &str) -> Result<Vec<String>, &'static str> {
        let uncommented = line
            .split_once(" # ")
            .and_then(|(data, _)| self.split_whole(data).ok())
            .filter(|cells| cells.last().is_some_and(|last| number::is_number(last)));
        uncommented.map_or_else(|| self.split_whole(line), Ok)
    }

    fn split_whole(self, line: &str) -> Result<Vec<String>, &'static str> {
        let is_separator = |c: char| {
            if let Self::Mark(mark) = self {
                c == mark
            } else {
                c.is_whitespace()
            }
        };

        let mut cells = Vec::<String>::new();
        let mut cell = String::new();
        let mut is_quoted = false;
        let mut is_blank = true;
        let mut characters = line.chars().map(Some).chain([None]).peekable();
        while let Some(next) = characters.next() {
            match next {
                None if is_quoted => {
                    return Err(UNCLOSED);
                }
                Some('"') if is_quoted && characters.next_if_eq(&Some('"')).is_some() => {
                    cell.push('"')
                }
                Some('"') if is_quoted || is_blank => {
                    is_quoted = !is_quoted;
                    is_blank = false;
                }
                Some(c) if is_quoted || !is_separator(c) => {
                    cell.push(c);
                    is_blank &= c.is_whitespace();
                }
                _ => {
                    // A unit, as in `x (m)`, stays with its heading.
                    match cells.last_mut() {
                        Some(last) if self == Self::Spaces && cell.starts_with(['(', '[']) => {
                            last.push_str(&cell)
                        }
                        _ if self == Self::Spaces && is_blank => {}
                        _ => cells.push(cell.trim().to_owned()),
                    }
                    cell.clear();
                    is_blank = true;
                }
            }
            if cells.len() > MOST_CELLS {
                return Err("the row has over 1,000 cells; give one position in each row");
            }
        }

        cells.truncate(
            cells
                .iter()
                .rposition(|cell| !cell.is_empty())
                .map_or(0, |last| last + 1),
        );
        Ok(cells)
    }
}

/// A comment's text. `#1,…` and `#N/A` are cells.
pub(super) fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let rest = ["#", "%", "//"]
        .iter()
        .find_map(|mark| line.strip_prefix(mark))?;
    let is_cell = line.starts_with('#') && rest.starts_with(|c: char| c.is_ascii_digit())
        || ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NUM!", "#NAME?"]
            .iter()
            .any(|error| line.starts_with(error));
    (!is_cell).then_some(rest)
}

/// The rows that are not empty. A quoted cell may run on over several lines.
pub(super) fn rows(text: &str, separator: Separator) -> impl Iterator<Item = Result<Row, Fault>> {
    let mut lines = text.lines().zip(1..);
    std::iter::from_fn(move || {
        loop {
            let (text, line) = lines.next()?;
            let is_comment = comment(text).is_some();
            let is_hashed = is_comment
                && (text.trim_start().strip_prefix('#'))
                    .is_some_and(|rest| rest.starts_with(char::is_alphanumeric));
            let mut text = comment(text).unwrap_or(text).to_owned();
            let mut cells = separator.split(&text);
            for _ in 0..if is_comment { 0 } else { MOST_LINES_IN_A_CELL } {
                let Some((more, _)) = (cells == Err(UNCLOSED)).then(|| lines.next()).flatten()
                else {
                    break;
                };
                text = format!("{text}\n{more}");
                cells = separator.split(&text);
            }

            match cells {
                Ok(cells) if !cells.is_empty() => {
                    return Some(Ok(Row {
                        line,
                        text,
                        cells,
                        is_comment,
                        is_hashed,
                    }));
                }
                Err(reason) if !is_comment => return Some(Err((line, reason.to_owned()))),
                _ => {}
            }
        }
    })
}
