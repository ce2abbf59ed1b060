//! The program, run as its users run it.

mod bad_input;
mod commands;
mod inspect;
mod marmousi;
mod meshes;
mod models;
mod public_meshes;
mod solving;
mod support;
