//! What only the `waveholtz` program and the Python package need. It is not public, and may change in any release.

#![allow(clippy::missing_errors_doc)]

mod arrays;
pub mod keywords;

use std::fmt::Display;

pub use self::arrays::{QuantityId, Scene, data_shape, quantities, take_fields};
use crate::cluster::Cluster;
use crate::description::{Change, Description};
use crate::error::{Error, ErrorKind};
pub use crate::examples::{ALL as EXAMPLES, Example};
pub use crate::lock::locked;
pub use crate::machine::{address_space, memory_bytes};
pub use crate::problem::read_model;
pub use crate::syntax::Keyword;

pub mod wording {
    pub use crate::wording::{counted, extent, grouped, rounded, rows, shape};
}

pub fn input_error(message: impl Display) -> Error {
    Error::input(message)
}

pub fn run_error(message: impl Display) -> Error {
    Error::run(message)
}

/// Applies a `KEY=VALUE` from the command line.
pub fn assign(description: &mut Description, assignment: &str) {
    description
        .changes
        .push(Change::Assignment(assignment.to_owned()));
}

/// Waits for every rank, and fails if any of them has.
pub fn agree<T>(cluster: &Cluster, own: Result<T, Error>) -> Result<T, Error> {
    cluster.agree(own)
}

/// Waits for every rank. If any has failed, the first with an error of its own gives that to `report`,
/// and all get its kind.
pub fn conclude(
    cluster: &Cluster,
    own: Result<(), Error>,
    report: fn(&Error),
) -> Option<ErrorKind> {
    let error = cluster.agree(own).err()?;

    let ranks = cluster.ranks();
    let secondhand = ranks.gather(&[u8::from(error.is_secondhand())]);
    let kinds = ranks.gather(&[error.kind().code()]);
    let first = secondhand.iter().position(|&flag| flag == 0).unwrap_or(0);
    if first == ranks.rank() {
        report(&error);
    }
    Some(ErrorKind::of_code(kinds[first]))
}
