//! The program, run as its users run it.

mod bad_input;
mod commands;
mod marmousi;
mod models;
mod solving;
mod support;
