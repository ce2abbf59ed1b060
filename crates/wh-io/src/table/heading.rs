//! What a column's heading means.

/// Words that may stand beside an axis's letter in a heading.
const FILLERS: [&str; 19] = [
    "source",
    "src",
    "shot",
    "receiver",
    "rec",
    "rcv",
    "station",
    "pos",
    "position",
    "coord",
    "coordinate",
    "m",
    "km",
    "cm",
    "mm",
    "ft",
    "in",
    "s",
    "g",
];

/// A heading's words in lower case, without its unit.
pub(super) fn words(heading: &str) -> Vec<String> {
    let heading = heading
        .split(['(', '['])
        .next()
        .unwrap_or_default()
        .to_lowercase();
    heading
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

/// The axis that a heading names, as `x`, `Depth (m)`, `src_y` and `rx` do.
pub(super) fn axis_of(heading: &str) -> Option<usize> {
    let is_filler = |word: &str| FILLERS.contains(&word);
    let mut words = words(heading);
    words.retain(|word| !is_filler(word));
    let [word] = &words[..] else { return None };

    let names: [&[&str]; 3] = [
        &["x", "easting", "r", "radius"],
        &["y", "northing"],
        &["z", "depth"],
    ];
    // A filler, or `r` for a receiver, may be joined to either side of the letter x, y or z.
    let means = |name: &&str| {
        word == name
            || name.len() == 1
                && *name != "r"
                && word
                    .strip_suffix(name)
                    .or(word.strip_prefix(name))
                    .is_some_and(|rest| rest == "r" || is_filler(rest))
    };
    names.iter().position(|names| names.iter().any(means))
}
