//! What a file holds, going by its name.

use std::path::Path;

use wh_io::raw::Dtype;

/// The formats that a name can stand for.
#[derive(Clone, Copy, PartialEq)]
pub enum FileKind {
    /// A NumPy array.
    Npy,
    /// Seismic traces.
    Segy,
    /// A mesh.
    Gmsh,
    /// Floats with no header.
    Raw(Dtype),
    /// Several files in one, such as a `.zip`.
    Archive,
    /// Any other name.
    Unknown,
}

impl FileKind {
    /// The kind of `path`, whether or not it is gzipped.
    pub fn of(path: &Path) -> Self {
        let name = path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        match name
            .strip_suffix(".gz")
            .unwrap_or(&name)
            .rsplit_once('.')
            .unwrap_or_default()
            .1
        {
            "npy" => Self::Npy,
            "sgy" | "segy" | "seg" => Self::Segy,
            "msh" => Self::Gmsh,
            "f32" | "bin" | "raw" | "dat" => Self::Raw(Dtype::F32),
            "f64" => Self::Raw(Dtype::F64),
            "npz" | "zip" | "tar" | "tgz" | "bz2" | "xz" | "zst" | "7z" => Self::Archive,
            _ => Self::Unknown,
        }
    }
}
