//! What a column's heading means.

/// The words that name each axis.
const AXES: [&[&str]; 3] = [&["x", "easting"], &["y", "northing"], &["z", "depth"]];

/// Words for the x of a radial problem, which name it only if nothing else does.
const RADII: [&str; 2] = ["r", "radius"];

/// Words that say whose position a column holds.
const OWNERS: &str = "source src shot receiver rec rcv station sensor group geophone hydrophone microphone mic \
    element node s g r";

/// Words that say no more than that a column holds positions.
const POSITIONS: &str = "pos position coord coordinate coordinates loc location";

const UNITS: &str = "m km cm mm um µm ft in meter meters metre metres feet";

/// Words that make a column something other than a coordinate, as in `x_error` and `Water depth`.
const OTHER_QUANTITIES: &str = "error err std sigma uncertainty delta dir direction normal velocity vel speed \
    index idx size width min max water seabed seafloor bottom";

/// Words that suggest each axis, but are not sure enough to name it.
const HINTS: [&str; 3] = [
    "offset distance range inline horizontal lon longitude",
    "crossline lat latitude",
    "elevation elev height altitude vertical",
];

/// The last words of headings over a column of names, the likeliest first.
pub(super) const NAME_HEADINGS: [&str; 8] = [
    "name", "label", "station", "id", "receiver", "shot", "source", "channel",
];

/// Whether `word` is among those of `list`.
pub(super) fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace()
        .any(|other| other.eq_ignore_ascii_case(word))
}

pub(super) fn is_owner(word: &str) -> bool {
    is_among(word, OWNERS)
}

pub(super) fn is_unit(word: &str) -> bool {
    is_among(word, UNITS)
}

fn is_filler(word: &str) -> bool {
    is_owner(word) || is_unit(word) || is_among(word, POSITIONS)
}

/// A heading without its unit in brackets.
fn unbracketed(heading: &str) -> &str {
    heading.split(['(', '[']).next().unwrap_or_default()
}

/// Whether `heading` ends in `word`, before any unit.
pub(super) fn ends_in(heading: &str, word: &str) -> bool {
    unbracketed(heading)
        .rsplit(|c: char| !c.is_alphanumeric())
        .find(|last| !last.is_empty())
        .is_some_and(|last| last.eq_ignore_ascii_case(word))
}

/// The words of `text`. A new one also starts at the capital of `groupX` and the digit of `x0`.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(|c: char| !c.is_alphanumeric());
        let mut pairs = rest.chars().zip(rest.char_indices().skip(1));
        let end = pairs.find_map(|(before, (at, c))| {
            let is_new = !c.is_alphanumeric()
                || before.is_lowercase() && c.is_uppercase()
                || before.is_numeric() != c.is_numeric();
            is_new.then_some(at)
        });
        let word;
        (word, rest) = rest.split_at(end.unwrap_or(rest.len()));
        (!word.is_empty()).then_some(word)
    })
}

/// The axis that one word names. A filler may be joined to its letter, as in `sx` and `zpos`.
fn axis_of_word(word: &str) -> Option<usize> {
    AXES.iter().position(|names| {
        let is_letter = |part: &str| part.eq_ignore_ascii_case(names[0]);
        let cut = |at: usize| word.split_at_checked(at);
        names.iter().any(|name| name.eq_ignore_ascii_case(word))
            || cut(1).is_some_and(|(head, tail)| is_letter(head) && is_filler(tail))
            || cut(word.len() - 1).is_some_and(|(head, tail)| is_filler(head) && is_letter(tail))
    })
}

/// The axis of a heading that says nothing else, as `x`, `Depth (m)` and `src_y` do.
pub(super) fn plain_axis(heading: &str) -> Option<usize> {
    let mut telling = words(unbracketed(heading)).filter(|word| !is_filler(word));
    axis_of_word(telling.next()?).filter(|_| telling.next().is_none())
}

/// The one axis among a heading's words, as in `CDP_X` and `Depth below datum`.
fn mentioned_axis(heading: &str) -> Option<usize> {
    if words(heading).any(|word| is_among(word, OTHER_QUANTITIES)) {
        return None;
    }
    let mut axes = words(heading).filter_map(axis_of_word);
    let Some(axis) = axes.next() else {
        let is_radius = |word: &str| RADII.iter().any(|name| name.eq_ignore_ascii_case(word));
        let telling = || words(unbracketed(heading));
        let is_radial =
            telling().any(is_radius) && telling().all(|word| is_radius(word) || is_filler(word));
        return is_radial.then_some(0);
    };
    axes.all(|other| other == axis).then_some(axis)
}

/// Each axis that `headings` name, with its column, in order. Plain headings come first: the others
/// count only if those are too few, and only for the axes that those leave out.
pub(super) fn named_axes(headings: &[String], dim: usize) -> Vec<(usize, usize)> {
    let by = |axis_of: fn(&str) -> Option<usize>| -> Vec<(usize, usize)> {
        (headings.iter().enumerate())
            .filter_map(|(column, heading)| Some((axis_of(heading)?, column)))
            .collect()
    };
    let mut named = by(plain_axis);
    if named.len() < dim {
        let mut more = by(mentioned_axis);
        more.retain(|(axis, _)| named.iter().all(|plain| plain.0 != *axis));
        named.extend(more);
    }
    named.sort_unstable();
    named
}

/// The axes that the words of `text` name or suggest, in the order of their first mention.
pub(super) fn hinted_axes(text: &str) -> Vec<usize> {
    let hinted =
        |word| axis_of_word(word).or_else(|| HINTS.iter().position(|list| is_among(word, list)));
    let mut axes = Vec::new();
    for axis in words(text).filter_map(hinted) {
        if !axes.contains(&axis) {
            axes.push(axis);
        }
    }
    axes
}

/// Whether `headings` only count the columns, as pandas' `0,1`, R's `V1,V2` and MATLAB's `Var1,Var2` do.
pub(super) fn only_count(headings: &[String]) -> bool {
    let Some(first) = headings.first() else {
        return false;
    };
    let counts_from = |start: usize, stem: &str| {
        (headings.iter().zip(start..)).all(|(heading, count)| *heading == format!("{stem}{count}"))
    };
    let is_stem = |stem: &&str| stem.starts_with(char::is_alphabetic);
    first
        .strip_suffix('0')
        .filter(|stem| stem.is_empty() || is_stem(stem))
        .is_some_and(|stem| counts_from(0, stem))
        || first
            .strip_suffix('1')
            .filter(is_stem)
            .is_some_and(|stem| counts_from(1, stem))
}
