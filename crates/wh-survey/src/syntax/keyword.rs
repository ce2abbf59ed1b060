//! A key that a binding sets or removes by a keyword argument: one at the top, or one in a table there.

use toml::de::{DeTable, DeValue};

use super::literal;
use super::overrides::RIVALS;
use crate::value::Value;

/// Keys that exclude each other too, though `--set` refuses to swap them.
const MORE_RIVALS: [&[&str]; 10] = [
    &["grid", "mesh"],
    &["shape", "size"],
    &["damping", "attenuation_unit"],
    &["quality", "attenuation_unit"],
    &["damping", "attenuation_power"],
    &["quality", "attenuation_power"],
    &["file", "rectangle", "layers", "annulus"],
    &["positions", "columns"],
    &["positions", "decimal"],
    &["positions", "scale"],
];

/// The keys of these tables are names of the user's, which exclude nothing.
const TABLES_OF_NAMES: [&str; 2] = ["boundary", "fields"];

/// A key and what becomes of it.
#[derive(Debug, Clone)]
pub struct Keyword {
    /// The table that it is in, unless it is at the top.
    pub table: Option<String>,
    /// Its name, which may hold any letter.
    pub key: String,
    /// Without a value, the key is removed.
    pub value: Option<Value>,
}

fn rivals(key: &str) -> impl Iterator<Item = &'static str> {
    let pairs = RIVALS.iter().map(|pair| &pair[..]);
    let sets = pairs
        .chain(MORE_RIVALS)
        .filter(move |set| set.contains(&key));
    sets.flatten().copied().filter(move |&rival| rival != key)
}

fn spelt(name: &str) -> String {
    let is_bare = |letter: char| letter.is_ascii_alphanumeric() || "_-".contains(letter);
    if !name.is_empty() && name.chars().all(is_bare) {
        name.to_owned()
    } else {
        literal::quoted(name)
    }
}

impl Keyword {
    /// As TOML writes it.
    pub(super) fn dotted(&self) -> String {
        match &self.table {
            Some(table) => format!("{}.{}", spelt(table), spelt(&self.key)),
            None => spelt(&self.key),
        }
    }

    fn top(&self) -> &str {
        self.table.as_deref().unwrap_or(&self.key)
    }

    fn inner_rivals(&self) -> impl Iterator<Item = &'static str> {
        let has_rivals = self.table.is_some() && !TABLES_OF_NAMES.contains(&self.top());
        rivals(&self.key).filter(move |_| has_rivals)
    }

    /// Whether it leaves no trace of an `earlier` one.
    pub(crate) fn supersedes(&self, earlier: &Self) -> bool {
        self.value.is_some() && self.table == earlier.table && self.key == earlier.key
    }

    /// The names of the two keys, if it and `other` cannot both be set.
    pub(crate) fn clash(&self, other: &Self) -> Option<[String; 2]> {
        if self.value.is_none() || other.value.is_none() {
            None
        } else if rivals(self.top()).any(|rival| rival == other.top()) {
            Some([self, other].map(|keyword| keyword.top().to_owned()))
        } else {
            let clashes = self.inner_rivals().any(|rival| rival == other.key);
            (clashes && self.table == other.table).then(|| [self, other].map(Self::dotted))
        }
    }

    /// Makes the change in `root`. `line` is the keyword as TOML.
    pub(super) fn apply<'a>(&self, root: &mut DeTable<'a>, line: DeTable<'a>) {
        if self.value.is_none() {
            let table = match &self.table {
                Some(name) => table_in(root, name),
                None => Some(root),
            };
            if let Some(table) = table {
                table.remove(&*self.key);
            }
            return;
        }

        for rival in rivals(self.top()) {
            root.remove(rival);
        }
        for (key, value) in line {
            let old = self.table.as_ref().and_then(|name| table_in(root, name));
            match (old, value.get_ref()) {
                (Some(old), DeValue::Table(new)) => {
                    for rival in self.inner_rivals() {
                        old.remove(rival);
                    }
                    old.extend(new.clone());
                }
                _ => _ = root.insert(key, value),
            }
        }
    }
}

fn table_in<'r, 'a>(root: &'r mut DeTable<'a>, name: &str) -> Option<&'r mut DeTable<'a>> {
    match root.get_mut(name)?.get_mut() {
        DeValue::Table(table) => Some(table),
        _ => None,
    }
}
