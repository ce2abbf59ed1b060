#![doc = include_str!("../README.md")]

mod error;
mod grid;
mod interval;
mod radial;
mod side;
mod triangles;

pub use error::MeshError;
pub use grid::Grid;
pub use interval::IntervalMesh;
pub use radial::{RadialGrid, Symmetry};
pub use side::Side;
pub use triangles::{
    Face, Group, LagrangeNodes, LayeredMesh, Location, Members, TriangleMesh, TriangleMeshBuilder,
};

/// A position `[x, y, z]`. Coordinates past the domain's dimension are zero.
pub type Point = [f64; 3];
