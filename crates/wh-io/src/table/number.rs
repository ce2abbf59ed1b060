//! Numbers with either decimal mark, and with or without groups of thousands.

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
    has_digit(cell)
        && parse(cell, DecimalMark::Point)
            .or_else(|| parse(cell, DecimalMark::Comma))
            .is_some()
}

pub(super) fn has_digit(text: &str) -> bool {
    text.contains(|c: char| c.is_ascii_digit())
}
