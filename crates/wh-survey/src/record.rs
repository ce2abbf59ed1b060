//! All that is kept of a finished solve, beside its field.

use std::collections::BTreeMap;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use wh_solve::Report;

use crate::estimate::StoredLevel;
use crate::focus::FocusKeys;
use crate::problem::ProblemFile;
use crate::solve_id::SolveId;

pub type Records = BTreeMap<SolveId, Record>;

/// Raised when the fields of a problem change by more than the tolerance. What the first release stored
/// has no such number, and reads as 0.
pub const SCHEME: u32 = 1;

/// JSON writes a number that is not finite as `null`.
type Number = Option<f64>;

/// Complex values as they are stored.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Values(Vec<[Number; 2]>);

impl Values {
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Complex64> {
        self.0
            .iter()
            .map(|parts| parts.map(|part| part.unwrap_or(f64::NAN)))
            .map(|[re, im]| Complex64::new(re, im))
    }

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl FromIterator<Complex64> for Values {
    fn from_iter<I: IntoIterator<Item = Complex64>>(values: I) -> Self {
        let parts = |value: Complex64| [Some(value.re), Some(value.im)];
        Self(values.into_iter().map(parts).collect())
    }
}

#[derive(Serialize, Deserialize)]
pub struct Record {
    #[serde(default)]
    scheme: u32,
    /// The level that `accuracy` had chosen.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    level: Option<StoredLevel>,
    pub solve: Solve,
    pub warnings: Vec<String>,
    receivers: Values,
    /// The field at the probes, if its error is to be estimated.
    #[serde(default, skip_serializing_if = "Values::is_empty")]
    probes: Values,
    #[serde(default, skip_serializing_if = "Values::is_empty")]
    pub far_field: Values,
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
    pub residual: Number,
    iterations: usize,
    time_steps: u64,
    seconds: f64,
    pub field: Option<String>,
    pub history: Vec<Number>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub focus: Option<FocusKeys>,
    /// Those of the elements of each steered array in turn.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub phases: Vec<f64>,
    /// In decibels, if the far field has the direction of the echo.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target_strength: Number,
}

impl Record {
    pub fn new(
        file: &ProblemFile,
        id: SolveId,
        report: &Report,
        [receivers, probes]: [Values; 2],
        warnings: Vec<String>,
    ) -> Self {
        let frequency = id.frequency_in(file);
        Self {
            scheme: SCHEME,
            level: chosen_level(file),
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
                focus: None,
                phases: Vec::new(),
                target_strength: None,
            },
            warnings,
            receivers,
            probes,
            far_field: Values::default(),
            files: BTreeMap::new(),
        }
    }

    pub fn samples(&self) -> impl ExactSizeIterator<Item = Complex64> {
        self.receivers.iter()
    }

    pub fn set_samples(&mut self, samples: Values) {
        self.receivers = samples;
    }

    /// The values at the receivers and then at the probes, if it has both, and then its far field.
    pub fn readings(&self) -> Option<Values> {
        let has_probes = !self.probes.is_empty() && !self.is_older();
        has_probes.then(|| {
            self.samples()
                .chain(self.probes.iter())
                .chain(self.far_field.iter())
                .collect()
        })
    }

    /// Whether an older scheme made it.
    pub fn is_older(&self) -> bool {
        self.scheme < SCHEME
    }

    /// Whether it was solved on the level that `file` has.
    pub fn is_on_level_of(&self, file: &ProblemFile) -> bool {
        self.level == chosen_level(file)
    }
}

fn chosen_level(file: &ProblemFile) -> Option<StoredLevel> {
    file.accuracy().map(|_| StoredLevel(file.level().clone()))
}

/// The numbers of frequencies, shots and receivers.
pub fn receivers_shape(file: &ProblemFile) -> [usize; 3] {
    [
        file.frequencies().len(),
        file.shot_count(),
        file.receivers().points.len(),
    ]
}

/// Those, and then that of the components of a displacement.
pub fn data_shape(file: &ProblemFile) -> Vec<usize> {
    file.with_components(&receivers_shape(file))
}

/// The numbers of frequencies, shots and the far field's directions.
pub fn far_field_shape(file: &ProblemFile) -> [usize; 3] {
    let [frequencies, shots, _] = receivers_shape(file);
    [frequencies, shots, file.scattering().far_field.len()]
}

/// The whole survey's values in the [`data_shape`], with NaN for the solves still to come.
pub fn receivers(file: &ProblemFile, records: &Records) -> Vec<Complex64> {
    let shape = [
        file.frequencies().len(),
        file.shot_count(),
        file.sample_count(),
    ];
    gathered(shape, records, |record| &record.receivers)
}

/// The same by `[frequency, shot, direction]`.
pub fn far_field(file: &ProblemFile, records: &Records) -> Vec<Complex64> {
    gathered(far_field_shape(file), records, |record| &record.far_field)
}

fn gathered(shape: [usize; 3], records: &Records, part: fn(&Record) -> &Values) -> Vec<Complex64> {
    let [frequencies, shots, len] = shape;
    let mut values = vec![Complex64::new(f64::NAN, f64::NAN); frequencies * shots * len];
    for (id, record) in records {
        let row = &mut values[(id.frequency * shots + id.shot) * len..][..len];
        for (slot, value) in row.iter_mut().zip(part(record).iter()) {
            *slot = value;
        }
    }
    values
}
