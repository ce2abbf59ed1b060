//! The readers, on files written here and on public ones.

mod arrays;
mod containers;
mod gmsh;
mod models;
mod resampling;
mod segy;
mod support;
mod table_dialects;
mod tables;
