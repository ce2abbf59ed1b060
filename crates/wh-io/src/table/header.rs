//! A line as a row of headings.

use super::cells::{Row, Separator, numbers_among};
use super::fault::{Fault, shown};
use super::heading::{hinted_axes, is_owner, named_axes, only_count, plain_axis};
use super::wanted::Wanted;

pub(super) struct Header {
    pub line: usize,
    /// One for each column.
    pub headings: Vec<String>,
    /// Whether the headings only count the columns, and so say nothing of the axes.
    pub only_counts: bool,
}

/// The ways to split `row` into headings, each with its separator, which need not be the data's.
pub(super) fn splits(row: &Row, own: Separator) -> Vec<(Separator, Vec<String>)> {
    let mut splits = Vec::new();
    // A label may come first, as in `columns: z x`.
    let unlabelled = row.text.split_once(':').map(|(_, rest)| rest);
    for text in [Some(row.text.as_str()), unlabelled].into_iter().flatten() {
        let marks = Separator::MARKS.into_iter().filter(|mark| mark.marks(text));
        splits.extend(marks.map(|mark| (mark, mark.cells(text))));

        let words = Separator::Spaces.cells(text);
        let aligned = text
            .split("  ")
            .map(str::trim)
            .filter(|cell| !cell.is_empty());
        let aligned = aligned.map(str::to_owned).collect();
        let owned = words.split_inclusive(|word| !is_owner(word));
        let owned = owned.map(|words| words.join(" ")).collect();
        // A mark within a word parts headings, so that spaces do not.
        let is_spaced = !words.iter().any(|word| word.contains([',', ';', '|']));
        if is_spaced {
            splits.extend([words, aligned, owned].map(|cells| (Separator::Spaces, cells)));
        }
    }
    // The data's own mark is the likeliest, but spaces are also found within headings.
    let place = if own.marks(&row.text) {
        0
    } else {
        splits.len()
    };
    splits.insert(place, (own, row.cells.clone()));
    splits
}

impl Header {
    /// `row` as the header over `first`, the first row of data, if it names the wanted columns.
    pub fn naming(row: &Row, first: &Row, own: Separator, wanted: &Wanted) -> Option<Self> {
        let width = first.cells.len();
        let splits = splits(row, own).into_iter();
        let candidates: Vec<(Separator, Vec<String>)> = splits
            .filter(|(_, cells)| wanted.needs_header() || numbers_among(cells) == 0)
            // `x1,x2` count the axes, and do not name one twice.
            .filter(|(_, cells)| wanted.needs_header() || cells.len() == 1 || !only_count(cells))
            .filter(|(_, cells)| wanted.is_named_by(cells))
            .map(|(separator, cells)| (separator, over_row_names(cells, first)))
            .collect();

        let plain = |cells: &[String]| cells.iter().filter_map(|cell| plain_axis(cell)).count();
        // Prose mentions axes too, as in `z is down, x is along the line`.
        let is_terse = |cells: &[String]| {
            let is_terse = |cell: &String| plain_axis(cell).is_some() || !cell.contains(' ');
            let mut named = named_axes(cells, wanted.dim).into_iter();
            !row.is_comment
                || wanted.needs_header()
                || named.all(|(_, column)| is_terse(&cells[column]))
        };
        let matches =
            |(_, cells): &&(Separator, Vec<String>)| cells.len() == width && is_terse(cells);
        // A header of another width must be one beyond doubt. The rows are then held to it.
        let is_sure = |(separator, cells): &&(Separator, Vec<String>)| match separator {
            _ if wanted.needs_header() => true,
            Separator::Mark(_) if row.is_comment => {
                *separator == own && cells.len() > width && plain(cells) >= wanted.dim.max(2)
            }
            Separator::Mark(_) => {
                cells.len() > 1 && (*separator == own || plain(cells) >= wanted.dim)
            }
            Separator::Spaces => {
                let has_only_axes = width == wanted.dim;
                let is_bare = !row.is_comment && own == Separator::Spaces;
                (has_only_axes || is_bare)
                    && plain(&cells[..width.min(cells.len())]) >= wanted.dim.max(2)
            }
        };
        let own_mark = candidates.first().filter(|candidate| {
            own.marks(&row.text) && candidate.0 == own && !row.is_comment && is_sure(candidate)
        });
        let (_, headings) = own_mark
            .or_else(|| candidates.iter().find(matches))
            .or_else(|| candidates.iter().find(is_sure))?;
        Some(Self {
            line: row.line,
            headings: headings.clone(),
            only_counts: false,
        })
    }

    /// `row` as a header that only counts the columns, perhaps after an index that has no heading.
    pub fn counting(row: &Row, first: &Row) -> Option<Self> {
        let headings = over_row_names(row.cells.clone(), first);
        let has_index = headings[0].is_empty() && !first.cell(0).is_empty();
        let is_header = (has_index || row.numbers() == 0)
            && headings.len() == first.cells.len()
            && hinted_axes(&row.text).iter().all(|&axis| axis == 0)
            && only_count(&headings[usize::from(has_index)..]);
        is_header.then_some(Self {
            line: row.line,
            headings,
            only_counts: true,
        })
    }

    /// The column of each axis.
    pub fn axes(&self, wanted: &Wanted) -> Result<Vec<usize>, Fault> {
        if wanted.is_stated() {
            return wanted.places(&self.headings, self.line);
        }
        let dim = wanted.dim;
        let named = named_axes(&self.headings, dim);
        let reason = if let Some(pair) = named.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let [one, other] = [0, 1].map(|which| shown(&self.headings[pair[which].1]));
            format!("the headings {one} and {other} name the same axis; keep one")
        } else if named.len() != dim || dim > 1 && named[0].0 != 0 {
            let columns = ["x", "x, and y or z", "x, y and z"][dim - 1];
            let count = named.len();
            format!(
                "the header names {count} axes, but the domain is {dim}D; keep exactly the columns {columns}"
            )
        } else {
            return Ok(named.into_iter().map(|(_, column)| column).collect());
        };
        Err((self.line, format!("{reason}, or {}", wanted.cure())))
    }
}

/// R's `write.table` numbers its rows in quotes, and gives that column no heading.
fn over_row_names(mut headings: Vec<String>, first: &Row) -> Vec<String> {
    if first.text.starts_with("\"1\"") && headings.len() + 1 == first.cells.len() {
        headings.insert(0, String::new());
    }
    headings
}
