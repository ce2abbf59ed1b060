//! Meshes of triangles, whose edges may be curved.

mod annulus;
mod bend;
mod box_tree;
mod builder;
mod face;
mod geometry;
mod group;
mod lagrange;
mod layered;
mod locate;
mod mesh;
mod ordering;
mod refine;
mod shape;

pub use self::builder::TriangleMeshBuilder;
pub use self::face::Face;
pub use self::group::{Group, Members};
pub use self::lagrange::LagrangeNodes;
pub use self::layered::LayeredMesh;
pub use self::locate::Location;
pub use self::mesh::TriangleMesh;
