//! Numbers with either decimal mark, and with or without groups of thousands.

use super::cells::Separator;
use super::{Fault, shown};

/// What parts a number's whole part from its fraction. The other mark may group thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

pub(super) fn parse(cell: &str, mark: DecimalMark) -> Option<f64> {
    let (point, other) = if mark == DecimalMark::Point {
        ('.', ',')
    } else {
        (',', '.')
    };
    let (sign, unsigned) = cell
        .strip_prefix(['-', '−', '–'])
        .map_or((1.0, cell.strip_prefix('+').unwrap_or(cell)), |rest| {
            (-1.0, rest)
        });
    let (mantissa, exponent) = unsigned
        .split_once(['e', 'E', 'd', 'D'])
        .unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once(point).unwrap_or((mantissa, ""));
    let groups: Vec<&str> = whole
        .split([other, ' ', '\u{a0}', '\u{202f}', '\'', '’'])
        .collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !whole.starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    let whole = groups.concat();
    if groups.len() > 1 && !is_grouped
        || !whole
            .bytes()
            .chain(fraction.bytes())
            .all(|byte| byte.is_ascii_digit())
    {
        return None;
    }
    format!("{whole}.{fraction}e{exponent}")
        .parse()
        .ok()
        .map(|value: f64| sign * value)
        .filter(|value| value.is_finite())
}

pub(super) fn is_number(cell: &str) -> bool {
    parse(cell, DecimalMark::Point)
        .or_else(|| parse(cell, DecimalMark::Comma))
        .is_some()
}

/// The first cells, with their lines, that bear on the decimal mark.
#[derive(Default)]
pub(super) struct Evidence {
    point: Option<Fault>,
    comma: Option<Fault>,
    /// Such as `1.250` and `1,250`, which mean something with either mark.
    open_point: Option<Fault>,
    open_comma: Option<Fault>,
}

impl Evidence {
    pub fn weigh(&mut self, cell: &str, line: usize) {
        let slot = match [DecimalMark::Point, DecimalMark::Comma].map(|mark| parse(cell, mark)) {
            [Some(_), None] => &mut self.point,
            [None, Some(_)] => &mut self.comma,
            [Some(a), Some(b)] if a != b && cell.contains('.') => &mut self.open_point,
            [Some(a), Some(b)] if a != b => &mut self.open_comma,
            _ => return,
        };
        slot.get_or_insert_with(|| (line, shown(cell)));
    }

    pub fn verdict(self, separator: Separator) -> Result<DecimalMark, Fault> {
        // Spreadsheets part cells by semicolons just where the comma is the decimal mark.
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
                open_point: Some((line, cell)),
                ..
            } if has_semicolons => Err(ambiguous(line, &cell)),
            Self {
                open_comma: Some(_),
                ..
            } if has_semicolons => Ok(DecimalMark::Comma),
            Self {
                open_comma: Some((line, cell)),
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
