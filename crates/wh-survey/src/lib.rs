#![doc = include_str!("../README.md")]

mod cluster;
mod derivative;
mod description;
mod error;
mod estimate;
mod examples;
mod expression;
mod file_kind;
mod findings;
mod focus;
#[doc(hidden)]
pub mod internal;
mod json;
mod layout;
mod ledger;
mod lock;
mod machine;
mod modes;
mod observer;
mod output;
mod problem;
mod record;
mod report;
mod results;
mod runner;
mod solve_id;
mod stage;
mod survey;
mod syntax;
mod teams;
mod time_reversal;
mod value;
mod wording;

pub use cluster::Cluster;
pub use derivative::{Gradient, Misfit};
pub use description::Description;
pub use error::{Error, ErrorKind};
pub use findings::Findings;
pub use layout::Layout;
pub use modes::Modes;
pub use observer::{Observer, Task};
pub use results::Results;
pub use runner::Runner;
pub use value::{Array, Value};
pub use wh_solve::{Complex64, Grid, Mode, ParameterSpace, Progress, Ranks, Spectrum};
