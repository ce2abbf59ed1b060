//! `--set KEY=VALUE`.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::document::InputError;
use crate::failure::Failure;

/// Keys that exclude each other, so that setting one removes the other.
const RIVALS: [[&str; 2]; 6] = [
    ["frequency", "omega"],
    ["damping", "quality"],
    ["spacing", "points_per_wavelength"],
    ["positions", "file"],
    ["position", "field"],
    ["source", "shots"],
];

pub struct Override {
    /// A line of TOML after `start` spaces, which give its values places of their own.
    padded: String,
    start: usize,
    /// The parts of its dotted key.
    depth: usize,
}

impl Override {
    pub fn new(assignment: &str, start: usize) -> Result<Self, Failure> {
        let invalid = || {
            Failure::input(format!(
                "`--set {assignment}` is not KEY=VALUE; write it as in `--set solver.tolerance=1e-8`"
            ))
        };
        let (key, value) = assignment
            .split_once('=')
            .filter(|_| !assignment.contains('\n'))
            .ok_or_else(invalid)?;
        let key = key.trim().replace('[', ".").replace(']', "");
        let value = value.trim();
        let probe = format!("{key} = 0");
        let probe = DeTable::parse(&probe).map_err(|_| invalid())?;
        let depth = std::iter::successors(Some(probe.get_ref()), |table| {
            table.values().next()?.get_ref().as_table()
        })
        .count();
        let mut line = format!("{key} = {value}");
        if DeTable::parse(&line).is_err() {
            // A shell takes the quotes off a word or an expression.
            line = format!("{key} = {}", serde_json::Value::from(value));
        }
        Ok(Self {
            padded: " ".repeat(start) + &line,
            start,
            depth,
        })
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
