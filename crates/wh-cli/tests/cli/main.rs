//! The program, run as its users run it.

mod accuracy;
mod bad_input;
mod commands;
mod elastic;
mod elastic_refusals;
mod faults;
mod fields;
mod folders;
mod formats;
mod gradients;
mod inspect;
mod limits;
mod marmousi;
mod meshes;
mod models;
mod modes;
#[cfg(feature = "mpi")]
mod mpi;
mod public_meshes;
mod released;
mod scattering;
mod solving;
mod support;
mod surveys;
mod tables;
mod texts;
