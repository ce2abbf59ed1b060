//! A description as a binding sees it: built from keyword arguments, read back, and sent to another process.

use std::path::PathBuf;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::description::{Change, Description};
use crate::error::Error;
use crate::syntax::{Document, Keyword};
use crate::value::Value;

/// A description's name, its text, whether that was Unicode, and its file.
pub type Origin = (String, String, bool, Option<PathBuf>);

/// `description` with the `keywords` of one call, which must not exclude each other.
pub fn with_keywords(
    description: &Description,
    keywords: Vec<Keyword>,
) -> Result<Description, Error> {
    for (index, keyword) in keywords.iter().enumerate() {
        let mut earlier = keywords[..index].iter();
        if let Some([first, second]) = earlier.find_map(|earlier| earlier.clash(keyword)) {
            return Err(Error::input(format!(
                "`{first}` and `{second}` exclude each other; give only one"
            )));
        }
    }

    let mut description = description.clone();
    for keyword in keywords {
        // A loop that sets one key again and again must not keep all the old arrays alive.
        description.changes.retain(
            |change| !matches!(change, Change::Keyword(earlier) if keyword.supersedes(earlier)),
        );
        description.changes.push(Change::Keyword(keyword));
    }
    Ok(description)
}

/// What it started from, and the keywords that were then applied one by one.
pub fn history(description: &Description) -> (Origin, Vec<Keyword>) {
    let description = description.clone();
    let keywords = description.changes.into_iter();
    let keywords = keywords.filter_map(|change| match change {
        Change::Keyword(keyword) => Some(keyword),
        _ => None,
    });
    let origin = (
        description.name,
        description.text,
        description.is_unicode,
        description.path,
    );
    (origin, keywords.collect())
}

pub fn from_origin((name, text, is_unicode, path): Origin) -> Description {
    Description {
        name,
        text,
        is_unicode,
        path,
        changes: Vec::new(),
    }
}

/// Makes the paths in its file lead to the same places after a change of the current folder.
pub fn anchored(mut description: Description) -> Description {
    let absolute = |path: PathBuf| std::path::absolute(&path).unwrap_or(path);
    description.path = description.path.map(absolute);
    description
}

/// The table of all its keys, whatever they mean. Arrays are shared.
pub fn keys(description: &Description) -> Result<Value, Error> {
    let document = Document::new(description)?;
    let tree = document.tree().map_err(|error| document.render(error))?;
    Ok(table(tree.get_ref(), &document))
}

fn table(table: &DeTable, document: &Document) -> Value {
    let entries = table.iter();
    Value::table(entries.map(|(key, item)| (&**key.get_ref(), value(item, document))))
}

fn value(item: &Spanned<DeValue>, document: &Document) -> Value {
    if let Some(array) = document.array_at(&item.span()) {
        return array.clone().into();
    }
    // A number that does not parse stays as it was written.
    match item.get_ref() {
        DeValue::String(text) => text.to_string().into(),
        DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
            .map_or_else(|_| number.to_string().into(), Value::Integer),
        DeValue::Float(number) => {
            let text = number.as_str();
            text.parse().map_or_else(|_| text.into(), Value::Real)
        }
        DeValue::Boolean(truth) => (*truth).into(),
        DeValue::Datetime(date) => date.to_string().into(),
        DeValue::Array(items) => {
            Value::List(items.iter().map(|item| value(item, document)).collect())
        }
        DeValue::Table(inner) => table(inner, document),
    }
}
