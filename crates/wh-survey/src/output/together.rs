//! Files that the ranks of a team write together. Every rank must call these, and all fail alike.

use std::path::Path;

use wh_io::{IoError, SharedFile, npy};
use wh_solve::{Complex64, Ranks};

use super::write_error::WriteError;
use crate::cluster::{agree, on_first_rank};
use crate::error::Error;

pub fn write(
    ranks: &Ranks,
    path: &Path,
    write_part: impl FnOnce(&SharedFile) -> Result<(), IoError>,
) -> Result<(), WriteError> {
    let file = SharedFile::new(path);
    let explained = |error: IoError| match &error {
        IoError::Write { source, .. } if source.kind() == std::io::ErrorKind::NotFound => {
            Error::run(format!(
                "{error}; every rank must see the same output folder"
            ))
        }
        _ => Error::run(error),
    };

    let written = on_first_rank(ranks, || file.create().map_err(Error::run))
        .and_then(|_| agree(ranks, write_part(&file).map_err(explained)))
        .and_then(|()| on_first_rank(ranks, || file.finish().map_err(Error::run)));
    if written.is_err() && ranks.rank() == 0 {
        file.discard();
    }
    written?;
    Ok(())
}

/// Writes an array of `shape`, of which this rank has the `values` from index `first` on.
pub fn write_npy(
    ranks: &Ranks,
    path: &Path,
    shape: &[usize],
    first: usize,
    values: &[Complex64],
) -> Result<(), WriteError> {
    if ranks.size() == 1 {
        return Ok(npy::write_complex(path, shape, values)?);
    }
    write(ranks, path, |file| {
        npy::write_complex_part(file, shape, first, values)
    })
}
