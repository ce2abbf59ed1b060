//! JSON that carries the version of its format.

use serde::Serialize;

/// Raised when a key changes its meaning or goes away, but not when one is added.
pub const FORMAT: u32 = 1;

#[derive(Serialize)]
struct Versioned<'a, T> {
    format: u32,
    #[serde(flatten)]
    contents: &'a T,
}

/// The fields of the struct `contents`, with the key `format` in front.
pub fn versioned(contents: &impl Serialize) -> String {
    let versioned = Versioned {
        format: FORMAT,
        contents,
    };
    serde_json::to_string_pretty(&versioned).expect("this crate's structs have only text for keys")
}
