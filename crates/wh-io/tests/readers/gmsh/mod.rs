//! The Gmsh reader, on files written here and on public ones.

mod damage;
mod formats;
mod public;
mod sample;
