//! Writes and reads the JSON files of an output folder.

use std::io::ErrorKind;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::write_error::WriteError;
use crate::json::{self, FORMAT};

#[derive(Deserialize)]
struct Version {
    format: u32,
}

pub fn write(path: &Path, contents: &impl Serialize) -> Result<(), WriteError> {
    write_text(path, &json::versioned(contents))
}

pub fn write_text(path: &Path, text: &str) -> Result<(), WriteError> {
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
