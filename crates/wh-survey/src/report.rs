//! The report of a survey, as `report.json` has it.

use std::collections::HashSet;

use serde::Serialize;

use crate::json;
use crate::problem::{LayoutKeys, ProblemFile};
use crate::record::{Records, Solve};

/// What a run has to work with.
#[derive(Clone, Copy, Serialize)]
pub struct Resources {
    /// Those of one rank. A shot that runs beside others sees fewer.
    pub threads: usize,
    pub ranks: usize,
    pub ranks_per_solve: usize,
}

#[derive(Serialize)]
struct RunReport<'a> {
    version: &'static str,
    #[serde(flatten)]
    layout: LayoutKeys<'a>,
    unknowns: usize,
    time_convention: &'static str,
    tolerance: f64,
    #[serde(flatten)]
    resources: Resources,
    complete: bool,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    shots: &'a [Vec<f64>],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    shot_names: &'a [String],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    receiver_names: &'a [String],
    warnings: Vec<String>,
    solves: Vec<&'a Solve>,
}

/// The warnings about the problem and then about each solve, each once.
pub fn warnings(file: &ProblemFile, records: &Records) -> Vec<String> {
    let general = file.document().warnings();
    let particular = records.values().flat_map(|record| &record.warnings);
    let mut seen = HashSet::new();
    general
        .iter()
        .chain(particular)
        .filter(|warning| seen.insert(*warning))
        .cloned()
        .collect()
}

pub fn to_json(file: &ProblemFile, records: &Records, resources: Resources) -> String {
    let report = RunReport {
        version: env!("CARGO_PKG_VERSION"),
        layout: file.domain().layout_keys(),
        unknowns: file.domain().field_shape().iter().product(),
        time_convention: file.convention().name(),
        tolerance: file.tolerance(),
        resources,
        complete: records.len() == file.solve_count(),
        shots: &file.shots().points,
        shot_names: &file.shots().names,
        receiver_names: &file.receivers().names,
        warnings: warnings(file, records),
        solves: records.values().map(|record| &record.solve).collect(),
    };
    json::versioned(&report)
}
