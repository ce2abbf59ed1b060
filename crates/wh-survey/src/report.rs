//! The report of a survey, as `report.json` has it.

use std::collections::HashSet;

use serde::Serialize;

use crate::ledger::Ledger;
use crate::problem::{LayoutKeys, ProblemFile};
use crate::record::{Records, Solve};
use crate::{json, wording};

/// What a run has to work with.
#[derive(Clone, Copy, Serialize)]
pub struct Resources {
    /// Those of one rank. A shot that runs beside others sees fewer.
    pub threads: usize,
    pub ranks: usize,
    pub ranks_per_solve: usize,
}

#[derive(Serialize)]
struct RunReport<'a, T> {
    version: &'static str,
    #[serde(flatten)]
    more: Option<T>,
    #[serde(flatten)]
    layout: LayoutKeys<'a>,
    /// The values at each node and each receiver of an elastic problem.
    #[serde(skip_serializing_if = "Option::is_none")]
    components: Option<usize>,
    unknowns: usize,
    time_convention: &'static str,
    tolerance: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    accuracy: Option<f64>,
    #[serde(flatten)]
    resources: Resources,
    #[serde(skip_serializing_if = "Option::is_none")]
    model_seconds: Option<f64>,
    complete: bool,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    shots: &'a [Vec<f64>],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    shot_names: &'a [String],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    receiver_names: &'a [String],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    incident_directions: &'a [Vec<f64>],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    far_field_directions: &'a [Vec<f64>],
    /// "total" or "scattered", under an incident wave; "displacement" or "pressure" in an elastic problem.
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<&'static str>,
    warnings: Vec<String>,
    solves: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    #[serde(flatten)]
    solve: &'a Solve,
    error_estimate: Option<f64>,
    /// The shots whose errors were measured for it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    error_estimate_shots: Vec<usize>,
}

/// The warning about finished solves of an older scheme, if there are any.
pub fn older_scheme(records: &Records) -> Option<String> {
    let older = records.values();
    let count = older
        .filter(|record| record.is_older() && record.solve.converged)
        .count();
    (count > 0).then(|| {
        format!(
            "the results include {} from an older scheme, whose error may be several per cent and is not estimated; leave --resume out to solve everything again",
            wording::counted(count as u64, "solve")
        )
    })
}

/// The warnings about the problem, about each solve and about the error, each once.
pub fn warnings(file: &ProblemFile, ledger: &Ledger) -> Vec<String> {
    let mut general = file.document().warnings();
    general.extend(older_scheme(&ledger.records));
    let particular = ledger.records.values().flat_map(|record| &record.warnings);
    let mut seen = HashSet::new();
    general
        .iter()
        .chain(particular)
        .chain(&ledger.estimates.shortfall)
        .filter(|warning| seen.insert(*warning))
        .cloned()
        .collect()
}

pub fn to_json(file: &ProblemFile, ledger: &Ledger) -> String {
    to_json_with(file, ledger, None::<()>)
}

/// The same, with the keys of the struct `more`.
pub fn to_json_with(file: &ProblemFile, ledger: &Ledger, more: Option<impl Serialize>) -> String {
    let records = &ledger.records;
    let entries = records.iter().map(|(&id, record)| {
        let is_covered = record.solve.converged && !record.is_older();
        let (error_estimate, shots) = ledger.estimates.of(id).filter(|_| is_covered).unzip();
        Entry {
            solve: &record.solve,
            error_estimate,
            error_estimate_shots: shots.unwrap_or_default(),
        }
    });
    let scattering = file.scattering();
    let has_a_choice = file.is_elastic() || !scattering.incident.is_empty();
    let report = RunReport {
        version: env!("CARGO_PKG_VERSION"),
        more,
        layout: file.layout_keys(),
        components: file.is_elastic().then(|| file.components()),
        unknowns: file.unknowns(),
        time_convention: file.convention().name(),
        tolerance: file.tolerance(),
        accuracy: file.accuracy(),
        resources: ledger.resources,
        model_seconds: file.model_seconds(),
        complete: records.len() == file.solve_count(),
        shots: &file.shots().points,
        shot_names: &file.shots().names,
        receiver_names: &file.receivers().names,
        incident_directions: &scattering.incident,
        far_field_directions: &scattering.far_field,
        field: has_a_choice.then(|| file.field().name()),
        warnings: warnings(file, ledger),
        solves: entries.collect(),
    };
    json::versioned(&report)
}
