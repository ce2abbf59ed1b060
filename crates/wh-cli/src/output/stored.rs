//! JSON files that carry the version of their format.

use std::io::ErrorKind;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::WriteError;

/// Raised when a key changes its meaning or goes away, but not when one is added.
const FORMAT: u32 = 1;

#[derive(Serialize)]
struct Versioned<T> {
    format: u32,
    #[serde(flatten)]
    contents: T,
}

#[derive(Deserialize)]
struct Version {
    format: u32,
}

/// `contents` with the key `format` in front.
pub fn versioned(contents: impl Serialize) -> impl Serialize {
    Versioned {
        format: FORMAT,
        contents,
    }
}

pub fn write(path: &Path, contents: &impl Serialize) -> Result<(), WriteError> {
    let text = serde_json::to_string_pretty(&versioned(contents))?;
    Ok(wh_io::write_atomically(path, |out| {
        writeln!(out, "{text}")
    })?)
}

/// Gives `None` if there is no such file, and the reason if it cannot be used.
pub fn read<T: DeserializeOwned>(path: &Path) -> Result<Option<T>, String> {
    let bytes = match std::fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        read => read.map_err(|error| format!("cannot read {}: {error}", path.display()))?,
    };
    let damaged = |error| format!("{} is damaged ({error})", path.display());
    match serde_json::from_slice(&bytes).map_err(damaged)? {
        Version { format: FORMAT } => serde_json::from_slice(&bytes).map_err(damaged),
        Version { format } => Err(format!(
            "{} has format {format}, from a later version of this program",
            path.display()
        )),
    }
}
