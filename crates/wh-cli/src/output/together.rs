//! Files that the ranks of a team write together. Every rank must call these, and all fail alike.

use std::path::Path;

use wh_io::{IoError, SharedFile, npy};
use wh_solve::{Complex64, Ranks};

use super::WriteError;

pub fn agree<T>(ranks: &Ranks, own: Result<T, WriteError>) -> Result<T, WriteError> {
    ranks.agree(own, |_, message| message.into())
}

pub fn on_first_rank(
    ranks: &Ranks,
    work: impl FnOnce() -> Result<(), WriteError>,
) -> Result<(), WriteError> {
    agree(ranks, if ranks.rank() == 0 { work() } else { Ok(()) })
}

pub fn write(
    ranks: &Ranks,
    path: &Path,
    write_part: impl FnOnce(&SharedFile) -> Result<(), IoError>,
) -> Result<(), WriteError> {
    let file = SharedFile::new(path);
    let explained = |error: IoError| match &error {
        IoError::Write { source, .. } if source.kind() == std::io::ErrorKind::NotFound => {
            format!("{error}; every rank must see the same output folder").into()
        }
        _ => error.into(),
    };
    on_first_rank(ranks, || Ok(file.create()?))
        .and_then(|()| agree(ranks, write_part(&file).map_err(explained)))
        .and_then(|()| on_first_rank(ranks, || Ok(file.finish()?)))
        .inspect_err(|_| _ = (ranks.rank() == 0).then(|| file.discard()))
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
