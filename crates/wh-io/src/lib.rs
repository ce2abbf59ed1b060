//! Model files in, fields and pictures out, with no knowledge of solvers.
//!
//! Readers check every size in a header against the file before they allocate. Writers replace
//! their file atomically, so a reader never sees half of one.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! let path = folder.path().join("speed.npy");
//! wh_io::npy::write_real(&path, &[2, 3], &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0])?;
//!
//! let transposed = wh_io::npy::read(&path)?.permuted(&[1, 0])?;
//! assert_eq!(transposed.shape(), [3, 2]);
//! assert_eq!(transposed.values(), [1.0, 4.0, 2.0, 5.0, 3.0, 6.0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod array;
mod array_file;
mod atomic;
mod element;
mod error;
pub mod gmsh;
mod input;
mod interpolate;
mod mesh_values;
pub mod npy;
pub mod plot;
pub mod raw;
mod resample;
pub mod segy;
mod shared_file;
pub mod table;
mod text;
pub mod vtk;

pub use array::Array;
pub use array_file::ArrayFile;
pub use atomic::{remove_unfinished_files, write_atomically};
pub use element::ByteOrder;
pub use error::IoError;
pub use resample::Mean;
pub use shared_file::SharedFile;
pub use text::Text;
