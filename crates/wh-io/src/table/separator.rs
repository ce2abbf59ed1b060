//! What parts the cells of a table's data.

use super::cells::{Separator, comment, numbers_among};
use super::fault::Fault;
use super::heading::plain_axis;
use super::number::{DecimalMark, has_digit, is_number};
use super::wanted::Wanted;

/// The lines at each end of a file from which the separator is judged.
const SAMPLE_LINES: usize = 200;

/// How one line splits into the numbers of a position.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Split {
    By(Separator),
    /// At its commas, or at its spaces with the commas inside numbers, as in `1,5 2,5`.
    CommasOrSpaces,
}

impl Split {
    pub fn of(line: &str, dim: usize) -> Option<Self> {
        // Beside a tab or a space, the comma of `100,` or `,40` is not a decimal one.
        let is_whole = |cell: &&String| is_number(cell) && cell.trim_matches(',') == *cell;
        let fits = |separator: Separator| {
            let cells = separator.cells(line);
            match separator {
                Separator::Mark(';') => numbers_among(&cells) >= dim,
                _ => cells.iter().filter(is_whole).count() >= dim,
            }
        };
        let has_commas_in_numbers = || {
            let cells = Separator::Spaces.cells(line);
            cells
                .iter()
                .all(|cell| !cell.contains(',') || is_whole(&cell))
        };

        let mark = (Separator::MARKS.into_iter()).find(|&mark| mark.marks(line) && fits(mark));
        match mark {
            Some(Separator::COMMA) if fits(Separator::Spaces) && has_commas_in_numbers() => {
                // Cut at its commas, `1,25 578,5` has `25 578`, which is a number only by chance.
                let cells = Separator::COMMA.cells(line);
                let is_cut = cells
                    .iter()
                    .any(|cell| cell.contains(' ') && is_number(cell));
                Some(if is_cut {
                    Self::By(Separator::Spaces)
                } else {
                    Self::CommasOrSpaces
                })
            }
            Some(mark) => Some(Self::By(mark)),
            None => fits(Separator::Spaces).then_some(Self::By(Separator::Spaces)),
        }
    }
}

/// The separator of the last row. Prose has spaces too, so those must also part most other rows.
pub(super) fn of(
    text: &str,
    wanted: &Wanted,
    mark: Option<DecimalMark>,
) -> Result<Separator, Fault> {
    let lines = text.lines().rev().zip((1..=text.lines().count()).rev());
    let sample: Vec<(&str, usize)> = lines
        .filter(|(line, _)| comment(line).is_none() && has_digit(line))
        .take(SAMPLE_LINES)
        .collect();
    let splits: Vec<(Split, &str, usize)> = (sample.iter())
        .filter_map(|&(line, number)| Some((Split::of(line, wanted.dim)?, line, number)))
        .collect();
    let count = |split: Split| splits.iter().filter(|other| other.0 == split).count();
    let is_in_most = |separator: &Separator| {
        2 * sample
            .iter()
            .filter(|(line, _)| separator.marks(line))
            .count()
            > sample.len()
    };

    let Some(&(split, last, line)) = splits.first() else {
        let mark = Separator::MARKS.into_iter().find(is_in_most);
        return Ok(mark.unwrap_or(Separator::Spaces));
    };
    match split {
        Split::By(Separator::Spaces) => Ok((Separator::MARKS.into_iter())
            .find(|&mark| count(Split::By(mark)) > count(split))
            .unwrap_or(Separator::Spaces)),
        Split::By(mark) => Ok(mark),
        Split::CommasOrSpaces => {
            let comma_rows = splits
                .iter()
                .filter(|other| other.0 == Split::By(Separator::COMMA));
            let comma_rows: Vec<&str> = comma_rows.map(|other| other.1).collect();
            commas_or_spaces(text, last, &comma_rows, wanted, mark).ok_or_else(|| {
                let reason = "the row's comma may part two cells or be a decimal mark; state the `decimal` mark";
                (line, reason.to_owned())
            })
        }
    }
}

/// The separator of a `row` such as `Mic 1,50`, as the decimal mark, the header or the `comma_rows`,
/// which only commas can part, show it.
fn commas_or_spaces(
    text: &str,
    row: &str,
    comma_rows: &[&str],
    wanted: &Wanted,
    mark: Option<DecimalMark>,
) -> Option<Separator> {
    let [by_commas, by_spaces] =
        [Separator::COMMA, Separator::Spaces].map(|by| by.cells(row).len());
    // Whether a line that `by` parts has `width` headings. It may be a comment unless it must be bare.
    let has_header = |by: Separator, width: usize, must_be_bare: bool| {
        text.lines().take(SAMPLE_LINES).any(|line| {
            let headings = by.cells(comment(line).unwrap_or(line));
            let is_bare = comment(line).is_none();
            headings.len() == width
                && numbers_among(&headings) == 0
                && (is_bare || !must_be_bare)
                && (is_bare && by.marks(line) || wanted.is_named_by(&headings))
        })
    };
    let has_any_header = |width: usize| {
        let mut separators = Separator::MARKS.into_iter().chain([Separator::Spaces]);
        separators.any(|by| has_header(by, width, false))
    };
    let has_comma_header = has_header(Separator::COMMA, by_commas, false);

    // Over `1,5`, the line `Sensor X` is one heading, while `CDP X` may be two.
    let lone_heading = text.lines().take(SAMPLE_LINES).find(|line| {
        let is_parted = Separator::MARKS.iter().any(|mark| mark.marks(line));
        by_spaces == 1
            && comma_rows.is_empty()
            && !is_parted
            && wanted.is_named_by(&[(*line).to_owned()])
    });

    let has_commas = match mark {
        // Between commas, a decimal comma needs quotes.
        Some(DecimalMark::Comma) => {
            has_comma_header && by_spaces == 1 || comma_rows.iter().any(|row| row.contains('"'))
        }
        _ if has_comma_header => true,
        _ if wanted.dim > 1 => false,
        Some(DecimalMark::Point) => true,
        None if lone_heading.and_then(plain_axis).is_some() => false,
        None if lone_heading.is_some() && has_any_header(by_commas) => return None,
        None if has_header(Separator::Spaces, by_spaces, true) && comma_rows.is_empty() => false,
        None => match (has_any_header(by_commas), has_any_header(by_spaces)) {
            (false, true) => false,
            (true, false) => true,
            _ if by_spaces == 1 || !comma_rows.is_empty() => true,
            _ => return None,
        },
    };
    Some(if has_commas {
        Separator::COMMA
    } else {
        Separator::Spaces
    })
}
