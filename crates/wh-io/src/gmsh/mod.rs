//! Gmsh's `.msh` files of triangles: versions 2 to 2.2 and 4.1, text or binary in either byte order.
//!
//! Triangles and lines of a higher order are read as straight ones, with a warning. Other surface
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

/// Reads a `.msh` file, which may be gzipped. Time and memory grow in step with its length, whatever
/// its counts claim.
///
/// # Errors
///
/// [`IoError::Read`], [`IoError::Gzip`] or [`IoError::TooLarge`] if the file cannot be read or
/// unpacked; [`IoError::Gmsh`] if it is damaged, of another version, or not a plane mesh of triangles;
/// and [`IoError::Mesh`] if its triangles do not make a mesh.
pub fn read(path: impl AsRef<Path>) -> Result<GmshFile, IoError> {
    let path = path.as_ref();
    let bytes = Input::read_whole(path, MAX_BYTES)?;
    let contents = sections::parse(path, &bytes)?;
    drop(bytes);
    assemble::assemble(path, contents)
}
