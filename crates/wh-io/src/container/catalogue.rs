//! What a file holds, by name, and the choice of one array from it.

use std::collections::BTreeMap;

use super::Fault;

/// The most variables that an error lists: a few lines of a terminal.
const MOST_LISTED: usize = 24;

/// Why a variable is not a real array.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Refusal {
    Complex,
    Sparse,
    Text,
    Cell,
    StructArray,
    Record,
    Object,
    Empty,
    OddNumbers,
    Unreadable,
}

impl Refusal {
    /// What the variable is, and the cure.
    fn words(self) -> (&'static str, &'static str) {
        let plain = "save the numbers as a plain array";
        match self {
            Self::Complex => (
                "a complex array",
                "save its real and imaginary parts as two arrays",
            ),
            Self::Sparse => ("a sparse matrix", "save it as a full array"),
            Self::Text => ("text", plain),
            Self::Cell => ("a cell array", plain),
            Self::StructArray => ("part of a struct array", plain),
            Self::Record => ("an array of records", plain),
            Self::Object => ("an object", plain),
            Self::Empty => ("an empty array", "save it again with its values"),
            Self::OddNumbers => (
                "an array of an unusual type of number",
                "save it as 32-bit or 64-bit floats",
            ),
            Self::Unreadable => ("damaged, or of an unknown type", plain),
        }
    }
}

/// A real array's shape and what its reader needs to find it, or else why it is refused.
pub(super) type Entry<Place> = Result<(Vec<usize>, Place), Refusal>;

pub(super) struct Catalogue<Place>(BTreeMap<String, Entry<Place>>);

impl<Place> Catalogue<Place> {
    pub fn new() -> Self {
        Self(BTreeMap::new())
    }

    /// A later variable replaces an earlier one of its name, as in NumPy and MATLAB.
    pub fn add(&mut self, name: String, entry: Entry<Place>) {
        let entry = match entry {
            Ok((shape, _)) if shape.contains(&0) => Err(Refusal::Empty),
            entry => entry,
        };
        self.0.insert(name, entry);
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn into_shapes(self) -> Vec<(String, Vec<usize>)> {
        self.0
            .into_iter()
            .filter_map(|(name, entry)| Some((name, entry.ok()?.0)))
            .collect()
    }

    /// The place of the array called `variable`, or of the only one.
    pub fn choose(&self, variable: Option<&str>) -> Result<&Place, Fault> {
        let name = variable.map_or_else(|| self.only_name(), Ok)?;
        let reason = match self.0.get(name) {
            Some(Ok((_, place))) => return Ok(place),
            Some(Err(refusal)) => {
                let (kind, cure) = refusal.words();
                format!("has {name:?}, but that is {kind}, and only real arrays are read; {cure}")
            }
            None => format!("has no array called {name:?}; it holds {}", self.listing()),
        };
        Err(Fault::Variable(reason))
    }

    /// Notes and empty arrays are passed over. Anything else might be the array that was meant.
    fn only_name(&self) -> Result<&str, Fault> {
        let names: Vec<&String> = (self.0.iter())
            .filter(|(_, entry)| !matches!(entry, Err(Refusal::Text | Refusal::Empty)))
            .map(|(name, _)| name)
            .collect();
        let listing = self.listing();
        match names[..] {
            [name] => Ok(name),
            _ if self.0.values().all(Result::is_err) => Err(Fault::Variable(format!(
                "has no real array; it holds {listing}"
            ))),
            _ => Err(Fault::Variable(format!(
                "holds several arrays: {listing}; name one with `variable`"
            ))),
        }
    }

    /// Such as `rho (12 × 7), note (text)`, with the real arrays first.
    fn listing(&self) -> String {
        let mut entries: Vec<_> = self.0.iter().collect();
        entries.sort_by_key(|(_, entry)| entry.is_err());
        let mut items: Vec<String> = (entries.iter().take(MOST_LISTED))
            .map(|(name, entry)| format!("{} ({})", name.escape_debug(), summary(entry)))
            .collect();
        match entries.len() {
            0 => items.push("nothing".into()),
            1..=MOST_LISTED => {}
            count => items.push(format!("and {} more", count - MOST_LISTED)),
        }
        items.join(", ")
    }
}

fn summary<Place>(entry: &Entry<Place>) -> String {
    match entry {
        Ok((shape, _)) if shape.is_empty() => "one number".into(),
        Ok((shape, _)) => {
            let lengths: Vec<String> = shape.iter().map(usize::to_string).collect();
            lengths.join(" × ")
        }
        Err(refusal) => refusal.words().0.into(),
    }
}
