//! One way to open a model, whatever its format.
//!
//! ```
//! use wh_io::model::{self, Format, Options};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("speed.dat");
//! std::fs::write(&path, "1500 1600 1700\n1510 1610 1710\n")?;
//!
//! let file = model::open(&path, &Options::new())?;
//! assert_eq!(file.format(), Format::Text);
//! assert_eq!(file.array().read()?.shape(), [2, 3]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod file;
mod foreign;
mod format;
mod fortran;
mod head;
mod headless;
mod matrix;
mod nifti;
mod options;
mod placement;
mod rsf;
mod traces;

use std::path::Path;

pub use self::file::ModelFile;
pub use self::format::Format;
use self::head::Head;
pub use self::options::{Options, SampleType};
use crate::container::{self, Container};
use crate::{IoError, npy};

/// Opens the array in a file of any [`Format`], gzipped or not. The first bytes tell the format. The
/// name counts only where they leave a doubt.
///
/// # Errors
///
/// [`IoError::Model`], or the error of the format's own module, if the file is damaged or of a format
/// that is not read; [`IoError::ModelKey`] if the `options` do not fit it; and [`IoError::Read`],
/// [`IoError::Gzip`] or [`IoError::TooLarge`] if it cannot be read or unpacked.
pub fn open(path: impl AsRef<Path>, options: &Options) -> Result<ModelFile, IoError> {
    let path = path.as_ref();
    let head = Head::read(path)?;
    let format = Format::of(&head, options)?;
    options.check_keys(path, format)?;

    let contained = |kind| {
        let array = container::open(path, kind, options.variable.as_deref())?;
        Ok::<_, IoError>(ModelFile::new(format, array))
    };
    let file = match format {
        Format::Segy => return traces::open_segy(path, options),
        Format::SeismicUnix => return traces::open_seismic_unix(&head, options),
        Format::Fortran => return fortran::open(&head, options),
        Format::Text => return matrix::open(&head, options),
        Format::Raw => return headless::open(&head, options),
        Format::Gmsh => {
            let reason = "is a Gmsh mesh, not a model; give it as `file` under [mesh]";
            return Err(invalid(path, reason));
        }
        Format::Npy => ModelFile::new(format, npy::open(path)?),
        Format::Npz => contained(Container::Npz)?,
        Format::Matlab5 => contained(Container::Matlab5)?,
        Format::Matlab73 | Format::Hdf5 => contained(Container::Hdf5)?,
        Format::Nifti => nifti::open(&head, options)?,
        Format::Rsf => rsf::open(&head, options)?,
    };
    options.check_shape(&file)?;
    Ok(file)
}

/// The format that [`open`] takes a file to have, when it is told nothing about it.
///
/// # Errors
///
/// [`IoError::Model`] for a format that is known but not read, and [`IoError::Read`],
/// [`IoError::Gzip`] or [`IoError::TooLarge`] if the file cannot be read or unpacked.
pub fn format_of(path: impl AsRef<Path>) -> Result<Format, IoError> {
    Format::of(&Head::read(path.as_ref())?, &Options::new())
}

/// The name and the shape of each array in a `.npz`, MATLAB or HDF5 file. Other formats have none.
///
/// # Errors
///
/// Those of [`open`].
pub fn variables(path: impl AsRef<Path>) -> Result<Vec<(String, Vec<usize>)>, IoError> {
    let path = path.as_ref();
    match format_of(path)? {
        Format::Npz => container::variables(path, Container::Npz),
        Format::Matlab5 => container::variables(path, Container::Matlab5),
        Format::Matlab73 | Format::Hdf5 => container::variables(path, Container::Hdf5),
        _ => Ok(Vec::new()),
    }
}

/// An error whose `reason` follows the file's name in a sentence.
fn invalid(path: &Path, reason: impl Into<String>) -> IoError {
    IoError::Model {
        path: path.to_owned(),
        reason: reason.into(),
    }
}

/// The same where a `key` of the file table is the cause or the cure.
fn misdescribed(path: &Path, key: &'static str, reason: impl Into<String>) -> IoError {
    IoError::ModelKey {
        path: path.to_owned(),
        key,
        reason: reason.into(),
    }
}
