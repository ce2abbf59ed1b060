//! The place of a solve in a survey.

use serde::{Deserialize, Serialize};

use crate::problem::{Frequency, ProblemFile};

/// One solve of a survey. The order is that of the report.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct SolveId {
    pub frequency: usize,
    pub shot: usize,
}

impl SolveId {
    pub fn all(file: &ProblemFile) -> impl Iterator<Item = Self> + use<> {
        let shots = file.shot_count();
        (0..file.frequencies().len())
            .flat_map(move |frequency| (0..shots).map(move |shot| Self { frequency, shot }))
    }

    /// Those of some `shots`.
    pub fn of_shots(file: &ProblemFile, shots: &[usize]) -> impl Iterator<Item = Self> {
        (0..file.frequencies().len())
            .flat_map(move |frequency| shots.iter().map(move |&shot| Self { frequency, shot }))
    }

    pub fn frequency_in(self, file: &ProblemFile) -> Frequency {
        file.frequencies()[self.frequency]
    }

    /// As "10 Hz", or "10 Hz, shot 3".
    pub fn label(self, file: &ProblemFile) -> String {
        let shot = (file.shot_count() > 1).then(|| format!(", shot {}", self.shot));
        format!("{}{}", self.frequency_in(file), shot.unwrap_or_default())
    }
}
