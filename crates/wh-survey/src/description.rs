//! A problem as its user states it, before any of it is read.

use std::path::{Path, PathBuf};

use wh_io::Text;

use crate::error::Error;
use crate::examples::Example;
use crate::syntax::Keyword;
use crate::value::Value;

/// A problem in the words of the problem file: TOML text, and keys that are set on top of it.
///
/// Nothing is parsed, and no model is opened, until a [`Runner`](crate::Runner) takes it. Clones share
/// their arrays, so a variant of a problem costs little.
#[derive(Debug, Clone)]
pub struct Description {
    /// What messages call it.
    pub(crate) name: String,
    pub(crate) text: String,
    /// False if the file's encoding had to be guessed.
    pub(crate) is_unicode: bool,
    pub(crate) path: Option<PathBuf>,
    pub(crate) changes: Vec<Change>,
}

/// A key that is set on top of the text.
#[derive(Debug, Clone)]
pub(crate) enum Change {
    /// `KEY=VALUE`, as it was typed.
    Assignment(String),
    Value {
        key: String,
        value: Value,
    },
    Keyword(Keyword),
}

impl Description {
    /// A problem with no key yet.
    pub fn new() -> Self {
        Self::from_toml("")
    }

    /// The problem in `text`. Its paths are relative to the current folder.
    pub fn from_toml(text: &str) -> Self {
        Self {
            name: "problem".to_owned(),
            text: text.to_owned(),
            is_unicode: true,
            path: None,
            changes: Vec::new(),
        }
    }

    /// The problem in a file. Its paths are relative to that file.
    ///
    /// # Errors
    ///
    /// If the file cannot be read as text.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let name = path.display().to_string();
        let text = Text::read(path).map_err(|error| match Example::named(&name) {
            Ok(_) => Error::input(format!(
                "{error}; for the built-in problem, use `--example {name}`"
            )),
            Err(_) => Error::input(error),
        })?;

        Ok(Self {
            name,
            is_unicode: !text.is_guessed(),
            path: Some(path.to_owned()),
            ..Self::from_toml(text.as_str())
        })
    }

    /// A built-in problem, such as `"wedge"`.
    ///
    /// # Errors
    ///
    /// If there is none of that name.
    pub fn example(name: &str) -> Result<Self, Error> {
        Ok(Self {
            name: format!("example {name}"),
            ..Self::from_toml(Example::named(name)?.text)
        })
    }

    /// Adds or replaces a dotted `key`, such as `medium.speed`. A number picks an item of a list, as in
    /// `source.0.position`. A key that this one excludes is removed, as `omega` is by `frequency`.
    ///
    /// A table replaces all that was under the key. To change only part of one, set its keys in turn.
    #[must_use]
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        // A loop that sets one key again and again must not keep all the old arrays alive.
        self.changes.retain(|change| !change.is_under(key));
        self.changes.push(Change::Value {
            key: key.to_owned(),
            value: value.into(),
        });
        self
    }
}

impl Default for Description {
    fn default() -> Self {
        Self::new()
    }
}

impl Change {
    /// Whether it gives a value to `outer`, or to a key within it.
    fn is_under(&self, outer: &str) -> bool {
        let Self::Value { key, .. } = self else {
            return false;
        };
        key.strip_prefix(outer)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    }
}
