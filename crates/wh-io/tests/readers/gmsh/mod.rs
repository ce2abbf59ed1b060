//! The Gmsh reader, on files written here and on public ones.

mod damage;
mod formats;
mod overlap;
mod public;
mod sample;
