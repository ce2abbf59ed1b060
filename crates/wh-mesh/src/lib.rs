//! Where the unknowns live: grids, with no knowledge of waves or files.

mod error;
mod grid;
mod side;

pub use error::MeshError;
pub use grid::Grid;
pub use side::Side;

/// A position `[x, y, z]`. Coordinates past the domain's dimension are zero.
pub type Point = [f64; 3];
