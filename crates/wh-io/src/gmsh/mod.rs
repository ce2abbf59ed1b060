//! Gmsh's `.msh` files of triangles: versions 2 to 2.2 and 4.1, text or binary in either byte order.
//!
//! Triangles of a higher order are curved: their edges pass through their nodes. Other surface
//! and volume elements are refused, and so is a mesh that does not lie in a plane z = constant,
//! or whose triangles overlap.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! let path = folder.path().join("corner.msh");
//! std::fs::write(&path, "$MeshFormat\n2.2 0 8\n$EndMeshFormat
//! $Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes
//! $Elements\n1\n1 2 2 7 1 1 2 3\n$EndElements")?;
//!
//! let file = wh_io::gmsh::read(&path)?;
//! assert_eq!(file.mesh().area(), 0.5);
//! assert_eq!(file.mesh().region("7"), Some(&[0][..]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assemble;
mod contents;
mod cursor;
mod file;
mod kind;
mod sections;
mod sweep;
mod unfused;
mod version2;
mod version4;

use std::path::Path;

pub use self::file::{GmshFile, PhysicalGroup};
use crate::IoError;
use crate::input::Input;

/// Room for some fifty million triangles.
const MAX_BYTES: u64 = 4 << 30;

/// The memory that reading takes for each byte of a file. It is 6 for binary version 2.2, the densest format,
/// and the rest is for lists that have just doubled.
const MEMORY_A_BYTE: u64 = 10;

/// Reads a `.msh` file, which may be gzipped. Time and memory grow in step with its length, whatever
/// its counts claim.
///
/// # Errors
///
/// [`IoError::Read`], [`IoError::Gzip`], [`IoError::TooLarge`] or [`IoError::NoRoom`] if the file
/// cannot be read or unpacked; [`IoError::Gmsh`] if it is damaged, of another version, or not a plane mesh of triangles;
/// and [`IoError::Mesh`] if its triangles do not make a mesh.
pub fn read(path: impl AsRef<Path>) -> Result<GmshFile, IoError> {
    read_within(path.as_ref(), u64::MAX)
}

/// As [`read`], unless that would take more than so many bytes of `memory`.
///
/// # Errors
///
/// As there.
#[doc(hidden)]
pub fn read_within(path: &Path, memory: u64) -> Result<GmshFile, IoError> {
    let input = Input::open_at_most(path, MAX_BYTES)?;
    let needed = MEMORY_A_BYTE * input.len;
    if needed > memory {
        let path = path.to_owned();
        return Err(IoError::NoRoom { path, needed });
    }

    let bytes = input.bytes()?;
    let contents = sections::parse(path, &bytes)?;
    drop(bytes);
    assemble::assemble(path, contents)
}
