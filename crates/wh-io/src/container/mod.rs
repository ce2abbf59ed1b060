//! Files that hold several named arrays: `.npz`, MATLAB and HDF5.
//!
//! An array that lies whole and uncompressed in its file is read from there. Any other is unpacked
//! once, when it is opened, and held in its stored type. The file's other arrays are left packed.

mod bytes;
mod catalogue;
mod hdf5;
mod matlab;
mod matlab5;
mod npz;

use std::fmt::Display;
use std::io;
use std::path::Path;

use self::catalogue::Catalogue;
use crate::input::Input;
use crate::{ArrayFile, IoError};

/// Groups and structs are followed this deep. Real files stop far short, and a loop never would.
const MAX_DEPTH: usize = 32;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Container {
    Npz,
    /// Also MATLAB 6 and 7, which adds compression.
    Matlab5,
    /// Also NetCDF-4, and MATLAB 7.3, which is told by its user block.
    Hdf5,
}

/// The names and shapes of the real arrays, in the order of their names.
pub(crate) fn variables(
    path: &Path,
    kind: Container,
) -> Result<Vec<(String, Vec<usize>)>, IoError> {
    let input = Input::open(path)?.seekable()?;
    match kind {
        Container::Npz => npz::list(&input).map(Catalogue::into_shapes),
        Container::Matlab5 => matlab5::list(&input).map(Catalogue::into_shapes),
        Container::Hdf5 => hdf5::list(&input).map(Catalogue::into_shapes),
    }
    .map_err(|fault| fault.in_file(path, kind))
}

/// Opens the array called `variable`, or the only one.
pub(crate) fn open(
    path: &Path,
    kind: Container,
    variable: Option<&str>,
) -> Result<ArrayFile, IoError> {
    let input = Input::open(path)?.seekable()?;
    match kind {
        Container::Npz => npz::open(&input, variable),
        Container::Matlab5 => matlab5::open(&input, variable),
        Container::Hdf5 => hdf5::open(&input, variable),
    }
    .map_err(|fault| fault.in_file(path, kind))
}

/// An error that has yet to be given its file's name.
#[derive(Debug)]
enum Fault {
    /// What is wrong with the bytes.
    Damaged(String),
    /// What the file uses that is not read, and the cure.
    Unsupported(String),
    /// Why no array was picked, and the cure.
    Variable(String),
    Complete(IoError),
}

impl Fault {
    fn damaged(reason: impl Display) -> Self {
        Self::Damaged(reason.to_string())
    }

    fn in_file(self, path: &Path, kind: Container) -> IoError {
        let path = path.to_owned();
        let reason = match self {
            Self::Damaged(reason) => {
                format!("{reason}; it is damaged or cut short, so fetch or save it again")
            }
            Self::Unsupported(reason) => reason,
            Self::Variable(reason) => return IoError::Variable { path, reason },
            Self::Complete(error) => return error,
        };
        let format = match kind {
            Container::Npz => "a .npz archive",
            Container::Matlab5 => "a MATLAB file",
            Container::Hdf5 => "HDF5",
        };
        IoError::Container {
            path,
            format,
            reason,
        }
    }
}

impl From<IoError> for Fault {
    fn from(error: IoError) -> Self {
        Self::Complete(error)
    }
}

impl From<io::Error> for Fault {
    /// A failure of the file itself arrives wrapped. Any other is a fault in what it holds.
    fn from(error: io::Error) -> Self {
        error.downcast().map_or_else(Self::damaged, Self::Complete)
    }
}
