//! A perfectly matched layer around a mesh.
//!
//! From each point x(t) of the boundary the layer goes on along `x(t) + z N(t)`, where N is about the normal and the
//! depth z runs along the ray `arg z = π/4`. Waves that travel and waves that decay both die out along that ray.
//! `outline` finds N, `depth` has cells that grow along the ray, `patches` has continuous elements on them, and
//! `operator` joins those to the triangles.
//!
//! The stretch is made for one frequency and has no wave equation, so this H is solved by a factorisation.

mod depth;
mod operator;
mod outline;
mod patches;

pub use self::operator::LayeredSipdg;
