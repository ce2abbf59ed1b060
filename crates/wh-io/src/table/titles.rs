//! Which lines above the data may be skipped.

use super::cells::{Row, Separator, numbers_among};
use super::fault::{Fault, shown};
use super::header::splits;
use super::heading::{hinted_axes, is_among, is_unit, words};
use super::number::has_digit;
use super::separator::Split;
use super::wanted::Wanted;

/// Words that are found in titles, and not in the headings or the names of a table.
const CAPTIONS: &str = "survey project positions coordinates locations receivers shots sources stations sensors \
    microphones geophones hydrophones points geometry layout table created exported generated";

/// Further words that start a title with numbers, such as `Line 7 2024`.
const NUMBERED_THINGS: &str = "line profile transect run test experiment date version";

/// What programs write for a missing number.
const MISSING: &str = "nan na n/a null none missing inf -inf ? - -- .";

/// The fewest letters that make a name a word, unlike `A` and `R12`.
const LETTERS_IN_A_WORD: usize = 3;

fn starts_a_title(row: &Row) -> bool {
    let word = words(&row.text).next().unwrap_or_default();
    is_among(word, CAPTIONS) || is_among(word, NUMBERED_THINGS)
}

/// Whether `row`, which has the numbers of a position, is a title all the same: it is prose above
/// bare numbers, or a word such as `Line` with whole numbers that starts none of the rows `below`.
pub(super) fn is_numbered_title(row: &Row, below: &[&Row], separator: Separator) -> bool {
    let Some(next) = below.first() else {
        return false;
    };
    let is_prose = separator == Separator::Spaces && row.has_text(0) && row.texts().count() > 1;
    if next.texts().count() == 0 {
        return is_prose || starts_a_title(row) && next.has_number(0);
    }
    let word = words(&row.text).next();
    separator == Separator::Spaces
        && starts_a_title(row)
        && !has_digit(row.cell(0))
        && (is_prose || !row.text.contains(['.', ',']))
        && below.iter().all(|other| words(&other.text).next() != word)
}

/// Whether `row` is a word and whole numbers, above rows whose names are not words.
pub(super) fn resembles_a_title(row: &Row, below: &[&Row], separator: Separator) -> bool {
    let starts_with_word = |row: &Row| {
        row.cell(0).len() >= LETTERS_IN_A_WORD && row.cell(0).chars().all(char::is_alphabetic)
    };
    separator == Separator::Spaces
        && starts_with_word(row)
        && !row.text.contains(['.', ','])
        && below.len() > 1
        && !below.iter().any(|other| starts_with_word(other))
}

fn damaged(row: &Row, dim: usize) -> Fault {
    let reason = format!(
        "the row is not a position of {dim} number(s) like those below it; correct it, or put `# ` in front if it is a title"
    );
    (row.line, reason)
}

/// Refuses a line above the header that holds a position in the columns `axes`.
pub(super) fn check_above_header(row: &Row, axes: &[usize], width: usize) -> Result<(), Fault> {
    let is_position = row.cells.len() <= width && axes.iter().all(|&axis| row.has_number(axis));
    if is_position && !row.is_comment && !starts_a_title(row) {
        let reason =
            "the row looks like a position, but is above the header; move it, or put `# ` in front";
        return Err((row.line, reason.to_owned()));
    }
    Ok(())
}

/// Refuses a line between the header and the data that is a damaged position, and not one of units.
pub(super) fn check_below_header(
    row: &Row,
    axes: &[usize],
    separator: Separator,
) -> Result<(), Fault> {
    let is_coordinate = |&axis: &usize| {
        let cell = row.cell(axis);
        has_digit(cell) || cell.starts_with('#') || is_among(cell, MISSING)
    };
    let is_unfilled =
        separator.marks(&row.text) && axes.iter().all(|&axis| row.cell(axis).is_empty());
    // Dashes alone are a rule, or say that the columns have no units.
    let is_rule = row.text.contains('-') && words(&row.text).next().is_none();
    if !row.is_comment
        && !is_rule
        && (row.numbers() > 0 || is_unfilled || axes.iter().any(is_coordinate))
    {
        return Err(damaged(row, axes.len()));
    }
    Ok(())
}

/// Refuses a line above `first`, in a table without a header, that is a damaged position.
pub(super) fn check_not_data(row: &Row, first: &Row, dim: usize) -> Result<(), Fault> {
    let has_its_shape = row.cells.len() == first.cells.len()
        && (row.numbers() > 0 || row.cells.iter().any(|cell| is_among(cell, MISSING)));
    let is_parted_otherwise = match Split::of(&row.text, dim) {
        None => false,
        Some(Split::By(Separator::Spaces)) => {
            let cells = Separator::Spaces.cells(&row.text);
            cells.len() <= numbers_among(&cells) + 1
        }
        Some(_) => true,
    };
    let is_like_data = row.has_number(0) || has_its_shape || is_parted_otherwise;
    if is_like_data && !row.is_comment && !starts_a_title(row) {
        return Err(damaged(row, dim));
    }
    Ok(())
}

/// Refuses headings of unknown meaning among the `lines` above `first`. Gives a warning for a line
/// that is more likely a remark, but has a word for each column.
pub(super) fn check_not_headings(
    lines: &[Row],
    first: &Row,
    own: Separator,
    wanted: &Wanted,
) -> Result<Option<String>, Fault> {
    let width = first.cells.len();
    let mut warning = None;
    for row in lines
        .iter()
        .rev()
        .filter(|row| !words(&row.text).all(is_unit))
    {
        let hints = hinted_axes(&row.text);
        let is_caption = hints.len() < 2
            && (starts_a_title(row) && has_digit(&row.text)
                || words(&row.text).any(|word| is_among(word, CAPTIONS)));
        let mut splits = splits(row, own);
        splits.retain(|(_, cells)| numbers_among(cells) == 0 && !is_caption);
        let has_headings = splits.iter().any(|(separator, cells)| match separator {
            Separator::Mark(_) => cells.len() >= width,
            Separator::Spaces => cells.len() == width && own == Separator::Spaces,
        });
        let is_out_of_order = !hints.is_sorted() && !words(&row.text).any(has_digit);

        // Such as `Line A, North Sea`.
        let is_phrase = starts_a_title(row)
            && hints.is_empty()
            && row
                .text
                .split_once(' ')
                .is_some_and(|(word, _)| word.chars().all(char::is_alphabetic));

        if has_headings && !row.is_comment && !is_phrase || is_out_of_order {
            let reason = format!(
                "the headings {} do not say which column is which axis; name them x, y and z, or {}; if the line is a title, delete it",
                shown(row.text.trim()),
                wanted.cure()
            );
            return Err((row.line, reason));
        }
        if !row.text.contains(':') && splits.iter().any(|(_, cells)| cells.len() == width) {
            warning.get_or_insert(format!(
                "line {} names no axes, so the columns are taken in the order x, y, z; to confirm or change that, {}",
                row.line,
                wanted.cure()
            ));
        }
        if !row.is_comment {
            break;
        }
    }
    Ok(warning)
}
