//! The changes to a description, each as a line of TOML that is merged into its text.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::input_error::{InputError, Span};
use super::keyword::Keyword;
use super::literal::{self, PlacedArray};
use crate::description::Change;
use crate::error::Error;
use crate::value::{Array, Value};

/// Keys that exclude each other, so that setting one removes the other.
pub(super) const RIVALS: [[&str; 2]; 13] = [
    ["frequency", "omega"],
    ["damping", "quality"],
    ["damping", "attenuation"],
    ["quality", "attenuation"],
    ["spacing", "points_per_wavelength"],
    ["positions", "file"],
    ["array", "file"],
    ["position", "field"],
    ["force", "moment"],
    ["source", "shots"],
    ["incident", "shots"],
    ["direction", "angles"],
    ["directions", "angles"],
];

pub struct Override {
    /// A line of TOML after `start` spaces, which give its values places of their own.
    padded: String,
    start: usize,
    /// The parts of its dotted key.
    depth: usize,
    /// What stands in an error where a file's name would.
    origin: &'static str,
    arrays: Vec<PlacedArray>,
    /// If it is a keyword, that makes the change.
    keyword: Option<Keyword>,
}

impl Override {
    pub fn new(change: &Change, start: usize) -> Result<Self, Error> {
        match change {
            Change::Assignment(text) => Self::of_assignment(text, start).ok_or_else(|| {
                Error::input(format!(
                    "`--set {text}` is not KEY=VALUE; write it as in `--set solver.tolerance=1e-8`"
                ))
            }),
            Change::Value { key, value } => Self::of_value(key, value, start).ok_or_else(|| {
                Error::input(format!(
                    "`{key}` is not a key; write it as in `solver.tolerance` or `source.0.position`"
                ))
            }),
            Change::Keyword(keyword) => Ok(Self::of_keyword(keyword, start)),
        }
    }

    fn of_keyword(keyword: &Keyword, start: usize) -> Self {
        let mut padded = " ".repeat(start);
        let mut arrays = Vec::new();
        if let Some(value) = &keyword.value {
            padded += &format!("{} = ", keyword.dotted());
            literal::write(value, &mut padded, &mut arrays);
        }
        Self {
            padded,
            start,
            depth: 1 + usize::from(keyword.table.is_some()),
            origin: "in memory",
            arrays,
            keyword: Some(keyword.clone()),
        }
    }

    fn of_assignment(assignment: &str, start: usize) -> Option<Self> {
        let (key, value) = assignment
            .split_once('=')
            .filter(|_| !assignment.contains('\n'))?;
        let value = value.trim();
        let mut change = Self::of_key(key, start, "--set")?;

        if DeTable::parse(&format!("{}{value}", change.text())).is_ok() {
            change.padded += value;
        } else {
            // A shell takes the quotes off a word or an expression.
            change.padded += &literal::quoted(value);
        }
        Some(change)
    }

    fn of_value(key: &str, value: &Value, start: usize) -> Option<Self> {
        let mut change = Self::of_key(key, start, "in memory")?;
        literal::write(value, &mut change.padded, &mut change.arrays);
        Some(change)
    }

    /// The line up to its value, if `key` is a dotted key.
    fn of_key(key: &str, start: usize, origin: &'static str) -> Option<Self> {
        if key.contains(['=', '\n']) {
            return None;
        }
        let key = key.trim().replace('[', ".").replace(']', "");
        let probe = format!("{key} = 0");
        let probe = DeTable::parse(&probe).ok()?;
        let tables = std::iter::successors(Some(probe.get_ref()), |table| {
            table.values().next()?.get_ref().as_table()
        });

        Some(Self {
            padded: format!("{}{key} = ", " ".repeat(start)),
            start,
            depth: tables.count(),
            origin,
            arrays: Vec::new(),
            keyword: None,
        })
    }

    pub fn origin(&self) -> &str {
        self.origin
    }

    pub fn array_at(&self, span: &Span) -> Option<&Array> {
        let placed = self.arrays.iter().find(|placed| placed.span == *span)?;
        Some(&placed.array)
    }

    pub fn text(&self) -> &str {
        &self.padded[self.start..]
    }

    pub fn start(&self) -> usize {
        self.start
    }

    pub fn end(&self) -> usize {
        self.padded.len()
    }

    pub fn apply<'a>(&'a self, root: &mut DeTable<'a>) -> Result<(), InputError> {
        let change = DeTable::parse(&self.padded)
            .map_err(|error| InputError::new(error.message(), error.span()))?;
        if let Some(keyword) = &self.keyword {
            keyword.apply(root, change.into_inner());
            return Ok(());
        }
        merge(root, change.into_inner(), self.depth)
    }
}

/// Puts the value that lies `depth` keys deep in `change` at the same place in `table`.
fn merge<'a>(table: &mut DeTable<'a>, change: DeTable<'a>, depth: usize) -> Result<(), InputError> {
    for (key, value) in change {
        let name: &str = key.get_ref();
        for rival in RIVALS
            .iter()
            .filter(|pair| pair.contains(&name))
            .flatten()
            .filter(|&&rival| rival != name)
        {
            table.remove(*rival);
        }
        match (table.get_mut(name), value.get_ref()) {
            (Some(old), DeValue::Table(inner)) if depth > 1 => {
                descend(old, inner.clone(), depth - 1)?
            }
            _ => _ = table.insert(key, value),
        }
    }
    Ok(())
}

fn descend<'a>(
    old: &mut Spanned<DeValue<'a>>,
    change: DeTable<'a>,
    depth: usize,
) -> Result<(), InputError> {
    let Some((key, value)) = change.iter().next() else {
        return Ok(());
    };
    match old.get_mut() {
        DeValue::Table(table) => merge(table, change, depth),
        DeValue::Array(items) => match (key.get_ref().parse::<usize>(), items.as_mut()) {
            (Ok(index), items) if index < items.len() => match value.get_ref() {
                DeValue::Table(inner) if depth > 1 => {
                    descend(&mut items[index], inner.clone(), depth - 1)
                }
                _ => {
                    items[index] = value.clone();
                    Ok(())
                }
            },
            (Err(_), [only]) => descend(only, change, depth),
            (_, items) => Err(InputError::new(
                format!("this is a list of {}", items.len()),
                key.span(),
            )
            .help("name an item by its number from 0, as in `source.0.position`")),
        },
        _ => {
            *old = Spanned::new(key.span(), DeValue::Table(change));
            Ok(())
        }
    }
}
