//! Which decimal mark a table uses.

use super::cells::Separator;
use super::fault::{Fault, shown};
use super::number::{DecimalMark, parse};

/// A line, and a cell in it as a message shows it.
type Witness = (usize, String);

/// The first cells, with their lines, that bear on the decimal mark.
#[derive(Default)]
pub(super) struct MarkEvidence {
    point: Option<Witness>,
    comma: Option<Witness>,
    /// Such as `1.250` and `1,250`, which mean something with either mark.
    ambiguous_point: Option<Witness>,
    ambiguous_comma: Option<Witness>,
}

impl MarkEvidence {
    pub fn weigh(&mut self, cell: &str, line: usize) {
        let slot = match [DecimalMark::Point, DecimalMark::Comma].map(|mark| parse(cell, mark)) {
            [Some(_), None] => &mut self.point,
            [None, Some(_)] => &mut self.comma,
            [Some(a), Some(b)] if a != b && cell.contains('.') => &mut self.ambiguous_point,
            [Some(a), Some(b)] if a != b => &mut self.ambiguous_comma,
            _ => return,
        };
        slot.get_or_insert_with(|| (line, shown(cell)));
    }

    pub fn verdict(self, separator: Separator) -> Result<DecimalMark, Fault> {
        // Spreadsheets separate cells by semicolons only where the comma is the decimal mark.
        let has_semicolons = separator == Separator::Mark(';');
        match self {
            Self {
                point: Some(point),
                comma: Some(comma),
                ..
            } => Err((
                point.0.max(comma.0),
                format!(
                    "{} has a decimal point and {} a decimal comma; use one of them throughout",
                    point.1, comma.1
                ),
            )),
            Self { point: Some(_), .. } => Ok(DecimalMark::Point),
            Self { comma: Some(_), .. } => Ok(DecimalMark::Comma),
            Self {
                ambiguous_point: Some((line, cell)),
                ..
            } if has_semicolons => Err(ambiguous(line, &cell)),
            Self {
                ambiguous_comma: Some(_),
                ..
            } if has_semicolons => Ok(DecimalMark::Comma),
            Self {
                ambiguous_comma: Some((line, cell)),
                ..
            } => Err(ambiguous(line, &cell)),
            _ => Ok(DecimalMark::Point),
        }
    }
}

fn ambiguous(line: usize, cell: &str) -> Fault {
    (
        line,
        format!(
            "{cell} is ambiguous: its mark may be a decimal one or group thousands; state the `decimal` mark, or save the table without groups"
        ),
    )
}
