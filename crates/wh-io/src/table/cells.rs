//! Lines into cells.

use super::fault::Fault;
use super::heading::axis_of;
use super::number::{self, DecimalMark};

/// The most cells in a row. A wider row is some other kind of file.
const MOST_CELLS: usize = 1000;

/// The most lines that one quoted cell may span.
const MOST_LINES_IN_A_CELL: usize = 10;

const UNCLOSED: &str = "a quote is never closed; close it or take it out";

/// The lines from which the separator is judged.
const SAMPLE_LINES: usize = 200;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Separator {
    Mark(char),
    Spaces,
}

/// A line that is not empty, without its trailing empty cells.
pub(super) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
    pub is_comment: bool,
}

impl Row {
    pub fn numbers(&self) -> usize {
        self.cells
            .iter()
            .filter(|cell| number::is_number(cell))
            .count()
    }
}

impl Separator {
    /// The separator that splits at least half of the last lines into `dim` numbers or more.
    pub fn of(text: &str, dim: usize, mark: Option<DecimalMark>) -> Self {
        let is_data =
            |line: &&str| comment(line).is_none() && line.contains(|c: char| c.is_ascii_digit());
        let sample: Vec<&str> = text
            .lines()
            .rev()
            .filter(is_data)
            .take(SAMPLE_LINES)
            .collect();

        let most = |test: &dyn Fn(&str) -> bool| {
            2 * sample.iter().filter(|line| test(line)).count() >= sample.len()
        };
        let parts = |separator: Self, line: &str| {
            separator.split(line).is_ok_and(|cells| {
                cells.len() > 1
                    && cells.iter().filter(|cell| number::is_number(cell)).count() >= dim
            })
        };
        if let Some(found) = [';', '|', '\t']
            .map(Self::Mark)
            .into_iter()
            .find(|&separator| most(&|line| parts(separator, line)))
        {
            return found;
        }

        // In `1,5 2,5`, and under the lone heading `x`, the commas are decimal ones.
        let is_spaced = most(&|line| parts(Self::Spaces, line) && !line.contains(", "));
        let is_one_column = || {
            dim == 1
                && (mark == Some(DecimalMark::Comma)
                    || text
                        .lines()
                        .take(SAMPLE_LINES)
                        .any(|line| !line.contains(',') && axis_of(line).is_some()))
        };
        if !is_spaced && most(&|line| line.contains(',')) && !is_one_column() {
            Self::Mark(',')
        } else if !is_spaced && most(&|line| line.contains(';')) {
            Self::Mark(';')
        } else {
            Self::Spaces
        }
    }

    fn split(self, line: &str) -> Result<Vec<String>, &'static str> {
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
fn comment(line: &str) -> Option<&str> {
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
                        cells,
                        is_comment,
                    }));
                }
                Err(reason) if !is_comment => return Some(Err((line, reason.to_owned()))),
                _ => {}
            }
        }
    })
}
