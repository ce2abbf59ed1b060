//! All that is kept of a finished solve, beside its field.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use wh_solve::Report;

use super::claim::STATE;
use super::{SolveId, stored};
use crate::problem::ProblemFile;

pub type Records = BTreeMap<SolveId, Record>;

/// JSON writes a number that is not finite as `null`.
type Number = Option<f64>;

#[derive(Serialize, Deserialize)]
pub struct Record {
    pub solve: Solve,
    pub warnings: Vec<String>,
    receivers: Vec<[Number; 2]>,
    /// The size of each of its files.
    pub files: BTreeMap<String, u64>,
}

/// An entry of `solves` in the report.
#[derive(Serialize, Deserialize)]
pub struct Solve {
    frequency: f64,
    omega: f64,
    shot: usize,
    pub converged: bool,
    stop: String,
    residual: Number,
    iterations: usize,
    time_steps: u64,
    seconds: f64,
    pub field: Option<String>,
    pub history: Vec<Number>,
}

impl Record {
    pub fn new(
        file: &ProblemFile,
        id: SolveId,
        report: &Report,
        samples: &[Complex64],
        warnings: Vec<String>,
    ) -> Self {
        let frequency = id.frequency_in(file);
        Self {
            solve: Solve {
                frequency: frequency.hertz,
                omega: frequency.omega,
                shot: id.shot,
                converged: report.converged(),
                stop: report.stop().to_string(),
                residual: Some(report.residual()),
                iterations: report.iterations(),
                time_steps: report.time_steps(),
                seconds: report.seconds(),
                field: None,
                history: report.history().iter().copied().map(Some).collect(),
            },
            warnings,
            receivers: samples
                .iter()
                .map(|value| [Some(value.re), Some(value.im)])
                .collect(),
            files: BTreeMap::new(),
        }
    }

    pub fn path(folder: &Path, id: SolveId) -> PathBuf {
        folder.join(STATE).join(format!("solve_{}.json", id.tag()))
    }

    /// The record in `folder`, if it and all its files are whole.
    pub fn load(folder: &Path, file: &ProblemFile, id: SolveId) -> Option<Self> {
        let record: Self = stored::read(&Self::path(folder, id)).ok()??;
        let is_whole = |name: &String| {
            folder
                .join(name)
                .metadata()
                .is_ok_and(|found| record.files.get(name) == Some(&found.len()))
        };
        (record.receivers.len() == file.receivers().points.len()
            && id.field_files(file).iter().flatten().all(is_whole))
        .then_some(record)
    }

    pub fn samples(&self) -> impl Iterator<Item = Complex64> {
        self.receivers
            .iter()
            .map(|parts| parts.map(|part| part.unwrap_or(f64::NAN)))
            .map(|[re, im]| Complex64::new(re, im))
    }
}
