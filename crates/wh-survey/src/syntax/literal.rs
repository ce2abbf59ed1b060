//! Writes a value as TOML.

use super::input_error::Span;
use crate::value::{Array, Value};
use crate::wording;

/// An array is not written out. A short text stands for it, and is known by its place.
pub struct PlacedArray {
    pub span: Span,
    pub array: Array,
}

/// Appends `value` to `line`, and its arrays to `arrays`. Every number reads back to the same bits.
pub fn write(value: &Value, line: &mut String, arrays: &mut Vec<PlacedArray>) {
    let separator = |index| if index == 0 { "" } else { ", " };
    match value {
        Value::Bool(truth) => *line += &truth.to_string(),
        Value::Integer(number) => *line += &number.to_string(),
        // TOML spells NaN in small letters.
        Value::Real(number) => *line += &format!("{number:?}").to_lowercase(),
        Value::Text(text) => *line += &quoted(text),
        Value::List(items) => {
            line.push('[');
            for (index, item) in items.iter().enumerate() {
                *line += separator(index);
                write(item, line, arrays);
            }
            line.push(']');
        }
        Value::Table(entries) => {
            *line += "{ ";
            for (index, (key, item)) in entries.iter().enumerate() {
                *line += &format!("{}{} = ", separator(index), quoted(key));
                write(item, line, arrays);
            }
            *line += " }";
        }
        Value::Array(array) => {
            let start = line.len();
            *line += &format!("\"<array of {}>\"", wording::shape(array.shape()));
            arrays.push(PlacedArray {
                span: start..line.len(),
                array: array.clone(),
            });
        }
    }
}

/// `text` as a TOML string, which is a JSON string but that DEL needs an escape too.
pub fn quoted(text: &str) -> String {
    serde_json::Value::from(text)
        .to_string()
        .replace('\u{7f}', "\\u007f")
}
