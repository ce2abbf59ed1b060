//! All that is kept of a finished solve, beside its field.

use std::collections::BTreeMap;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use wh_solve::Report;

use crate::problem::ProblemFile;
use crate::solve_id::SolveId;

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
    /// The records of the first release have none.
    #[serde(default)]
    method: Option<String>,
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
                method: Some(report.algorithm().to_string()),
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

    pub fn samples(&self) -> impl ExactSizeIterator<Item = Complex64> {
        self.receivers
            .iter()
            .map(|parts| parts.map(|part| part.unwrap_or(f64::NAN)))
            .map(|[re, im]| Complex64::new(re, im))
    }
}

/// The numbers of frequencies, shots and receivers.
pub fn receivers_shape(file: &ProblemFile) -> [usize; 3] {
    [
        file.frequencies().len(),
        file.shot_count(),
        file.receivers().points.len(),
    ]
}

/// The whole survey's values by `[frequency, shot, receiver]`, with NaN for the solves still to come.
pub fn receivers(file: &ProblemFile, records: &Records) -> Vec<Complex64> {
    let [frequencies, shots, receivers] = receivers_shape(file);
    let mut values = vec![Complex64::new(f64::NAN, f64::NAN); frequencies * shots * receivers];
    for (id, record) in records {
        let row = &mut values[(id.frequency * shots + id.shot) * receivers..];
        for (slot, value) in row.iter_mut().zip(record.samples()) {
            *slot = value;
        }
    }
    values
}
