//! Numbers, lists and suggestions as people read them.

/// Suggests the name that `typed` most likely means, or else lists all `names`.
pub fn suggestion(typed: &str, names: &[&str]) -> String {
    let lower = typed.to_lowercase();
    let distance = |name: &str| {
        let abbreviates = lower.len() >= 3
            && name.len() >= 3
            && (name.starts_with(&lower) || lower.starts_with(name));
        let edits = strsim::osa_distance(&lower, name);
        if abbreviates { edits.min(1) } else { edits }
    };
    let nearest = names
        .iter()
        .min_by_key(|name| (distance(name), strsim::osa_distance(&lower, name)));

    // A name is near if at most a third of its letters have to change.
    match nearest {
        Some(name) if 3 * distance(name) <= lower.len().max(name.len()) => {
            format!("did you mean `{name}`?")
        }
        _ => format!("use {}", alternatives(names)),
    }
}

/// Joins names as "`a`, `b` or `c`".
pub fn alternatives(names: &[&str]) -> String {
    match names {
        [] => String::new(),
        [only] => format!("`{only}`"),
        [most @ .., last] => format!("`{}` or `{last}`", most.join("`, `")),
    }
}

/// `value` to at most `digits` significant digits.
pub fn rounded(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e7).contains(&rounded.abs()) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// A relative error, as "0.25%", or as "1e-6" where that is plainer.
pub fn percentage(fraction: f64) -> String {
    if fraction < 1e-5 {
        return rounded(fraction, 3);
    }
    format!("{}%", rounded(100.0 * fraction, 3))
}

/// A count and its noun: "1 iteration", "1,200 time steps".
pub fn counted(count: u64, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        grouped(count),
        if count == 1 { "" } else { "s" }
    )
}

/// A count with commas between its thousands.
pub fn grouped(count: u64) -> String {
    if count < 1000 {
        count.to_string()
    } else {
        format!("{},{:03}", grouped(count / 1000), count % 1000)
    }
}

/// An amount of memory, as "1.23 GB".
pub fn bytes(count: u64) -> String {
    let (size, unit) = [(1e12, "TB"), (1e9, "GB"), (1e6, "MB")]
        .into_iter()
        .find(|(size, _)| count as f64 >= *size)
        .unwrap_or((1e3, "kB"));
    format!("{} {unit}", rounded(count as f64 / size, 3))
}

/// A shape as "851 × 176".
pub fn shape(lengths: &[usize]) -> String {
    lengths
        .iter()
        .map(usize::to_string)
        .collect::<Vec<_>>()
        .join(" × ")
}

/// A spacing or a position as a problem file has it: "[5e-4, 0.01]".
pub fn lengths(lengths: &[f64]) -> String {
    let numbers: Vec<String> = lengths.iter().map(|&length| rounded(length, 12)).collect();
    format!("[{}]", numbers.join(", "))
}

/// The bounds along each axis, as "0 ≤ x ≤ 600, 0 ≤ y ≤ 1000".
pub fn extent(bounds: impl IntoIterator<Item = (f64, f64)>) -> String {
    let along =
        |((low, high), axis)| format!("{} ≤ {axis} ≤ {}", rounded(low, 12), rounded(high, 12));
    let axes: Vec<String> = bounds.into_iter().zip(['x', 'y', 'z']).map(along).collect();
    axes.join(", ")
}

/// Names and their values in two columns.
pub fn rows(rows: &[(&str, String)]) -> String {
    let lines = rows
        .iter()
        .map(|(name, value)| format!("{name:21}{value}\n"));
    lines.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn near_names_are_suggested_and_far_ones_listed() {
        let names = ["speed", "spacing", "tolerance"];
        assert_eq!(suggestion("Sped", &names), "did you mean `speed`?");
        assert_eq!(suggestion("tol", &names), "did you mean `tolerance`?");
        assert_eq!(
            suggestion("colour", &names),
            "use `speed`, `spacing` or `tolerance`"
        );
    }

    #[test]
    fn numbers_read_easily() {
        assert_eq!(rounded(19.999_999_999_999_996, 6), "20");
        assert_eq!(rounded(1.2345e-9, 2), "1.2e-9");
        assert_eq!(counted(1_002_030, "step"), "1,002,030 steps");
        assert_eq!(bytes(1_234_000_000), "1.23 GB");
    }
}
