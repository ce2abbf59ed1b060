//! The subcommands.

pub mod check;
pub mod completions;
pub mod example;
pub mod gradient;
pub mod inspect;
pub mod modes;
pub mod solve;
