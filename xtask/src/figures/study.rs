//! What a study is made of.

use wh_io::plot::Figure;

use super::claim::Claim;
use super::table::{Column, Row, Table};
use crate::Result;

/// How many cases to take. Each sampling has all the cases of those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sampling {
    Default,
    /// Those of the tables in `docs/figures/`.
    Committed,
    /// All of the paper's.
    Full,
}

/// The parameters of one computation, which is the unit of parallel work and of resuming.
pub type Case = Vec<f64>;

/// One numerical experiment. Its claims and its picture are made from its table.
pub struct Study {
    /// The name on the command line, and of the files.
    pub name: &'static str,
    pub title: &'static str,
    /// Whether `--quick` takes it, and so CI. Together these should last about a minute on two cores.
    pub is_quick: bool,
    pub columns: &'static [Column],
    /// The cases, the cheapest first.
    pub cases: fn(Sampling) -> Vec<Case>,
    /// The rows of one case.
    pub measure: fn(&[f64]) -> Result<Vec<Row>>,
    pub claims: fn(&Table) -> Vec<Claim>,
    pub figure: fn(&Table) -> Result<Figure>,
}
