//! `report.json`.

use std::collections::HashSet;
use std::path::Path;

use serde::Serialize;

use super::record::{Records, Solve};
use super::{WriteError, stored};
use crate::cluster::Teams;
use crate::problem::{Layout, ProblemFile};

#[derive(Serialize)]
struct RunReport<'a> {
    version: &'static str,
    #[serde(flatten)]
    layout: Layout<'a>,
    unknowns: usize,
    time_convention: &'static str,
    tolerance: f64,
    threads: usize,
    ranks: usize,
    ranks_per_solve: usize,
    complete: bool,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    shots: &'a [Vec<f64>],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    shot_names: &'a [String],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    receiver_names: &'a [String],
    warnings: Vec<&'a String>,
    solves: Vec<&'a Solve>,
}

pub fn write(
    path: &Path,
    file: &ProblemFile,
    records: &Records,
    teams: &Teams,
    threads: usize,
) -> Result<(), WriteError> {
    let general = file.document().warnings();
    let mut seen = HashSet::new();
    let warnings = general
        .iter()
        .chain(records.values().flat_map(|record| &record.warnings));
    let report = RunReport {
        version: env!("CARGO_PKG_VERSION"),
        layout: file.domain().layout(),
        unknowns: file.domain().field_shape().iter().product(),
        time_convention: file.convention().name(),
        tolerance: file.tolerance(),
        threads,
        ranks: teams.world().size(),
        ranks_per_solve: teams.size(),
        complete: records.len() == file.frequencies().len() * file.shot_count(),
        shots: &file.shots().points,
        shot_names: &file.shots().names,
        receiver_names: &file.receivers().names,
        warnings: warnings.filter(|warning| seen.insert(*warning)).collect(),
        solves: records.values().map(|record| &record.solve).collect(),
    };
    stored::write(path, &report)
}
