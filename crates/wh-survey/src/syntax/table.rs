//! The tables of a problem file, whose keys are checked before any is read.

use toml::de::DeTable;

use super::document::Document;
use super::entry::Entry;
use super::input_error::{InputError, Span};
use super::keys::{self, Keys};
use crate::wording;

pub struct Table<'a> {
    entries: Vec<(&'a str, Span, Entry<'a>)>,
    name: String,
    span: Option<Span>,
}

impl<'a> Entry<'a> {
    /// The entry as a table that may have only these `keys`.
    pub fn table(&self, keys: Keys) -> Result<Table<'a>, InputError> {
        Table::new(
            self.document,
            self.raw_table()?,
            &self.name,
            Some(self.span()),
            keys,
        )
    }
}

impl<'a> Table<'a> {
    pub fn root(
        document: &'a Document,
        table: &'a DeTable<'a>,
        keys: Keys,
    ) -> Result<Self, InputError> {
        Self::new(document, table, "", None, keys)
    }

    fn new(
        document: &'a Document,
        table: &'a DeTable<'a>,
        name: &str,
        span: Option<Span>,
        keys: Keys,
    ) -> Result<Self, InputError> {
        let mut entries = Vec::new();
        for (key, value) in table {
            let key_span = key.span();
            let key = &**key.get_ref();
            let path = if name.is_empty() {
                key.to_owned()
            } else {
                format!("{name}.{key}")
            };
            if !keys.contains(&key) {
                let cure = keys::home_of(key).unwrap_or_else(|| wording::suggestion(key, keys));
                return Err(InputError::new(format!("unknown key `{path}`"), key_span).help(cure));
            }
            entries.push((key, key_span, Entry::new(document, path, value)));
        }
        Ok(Self {
            entries,
            name: name.to_owned(),
            span,
        })
    }

    /// An empty table in place of one that is left out.
    pub fn absent(name: &str) -> Self {
        Self {
            entries: Vec::new(),
            name: name.to_owned(),
            span: None,
        }
    }

    pub fn get(&self, key: &str) -> Option<&Entry<'a>> {
        self.entries
            .iter()
            .find(|entry| entry.0 == key)
            .map(|entry| &entry.2)
    }

    /// Reads `key`, if it is there.
    pub fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Entry<'a>) -> Result<T, InputError>,
    ) -> Result<Option<T>, InputError> {
        self.get(key).map(read).transpose()
    }

    /// The entry `key`, or an error that shows `example` of what to add.
    pub fn require(&self, key: &str, example: &str) -> Result<&Entry<'a>, InputError> {
        self.get(key)
            .ok_or_else(|| self.missing(&format!("`{key}`"), example))
    }

    pub fn missing(&self, what: &str, example: &str) -> InputError {
        let owner = if self.name.is_empty() {
            "the problem".to_owned()
        } else {
            format!("`{}`", self.name)
        };
        InputError::new(format!("{owner} has no {what}"), self.span.clone())
            .help(format!("add {example}"))
    }

    /// Refuses a table that has both keys.
    pub fn exclusive(&self, keys: [&str; 2], reason: &str) -> Result<(), InputError> {
        match self
            .entries
            .iter()
            .filter(|entry| keys.contains(&entry.0))
            .nth(1)
        {
            Some((_, span, _)) => {
                let message = format!("`{}` and `{}` are both given", keys[0], keys[1]);
                Err(InputError::new(message, span.clone()).help(format!("{reason}; keep one")))
            }
            None => Ok(()),
        }
    }
}
