//! What the files of an output folder are called.

use crate::problem::{Domain, Frequency, ProblemFile};

pub const REPORT: &str = "report.json";
pub const RECEIVERS_NPY: &str = "receivers.npy";
pub const RECEIVERS_CSV: &str = "receivers.csv";
pub const POINTS: &str = "points.npy";
pub const CONVERGENCE: &str = "convergence.png";

/// One solve of a survey. The order is that of the report.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, serde::Serialize, serde::Deserialize,
)]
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

    pub fn frequency_in(self, file: &ProblemFile) -> Frequency {
        file.frequencies()[self.frequency]
    }

    /// As "10 Hz", or "10 Hz, shot 3".
    pub fn label(self, file: &ProblemFile) -> String {
        let shot = (file.shot_count() > 1).then(|| format!(", shot {}", self.shot));
        format!("{}{}", self.frequency_in(file), shot.unwrap_or_default())
    }

    /// As "f002_s0013".
    pub(super) fn tag(self) -> String {
        format!("f{:03}_s{:04}", self.frequency, self.shot)
    }

    /// The field's file in each format that is asked for: `.npy`, VTK and `.png`.
    pub(super) fn field_files(self, file: &ProblemFile) -> [Option<String>; 3] {
        let stem = match (file.frequencies().len(), file.shot_count()) {
            (1, 1) => "field".to_owned(),
            (_, 1) => format!("field_f{:03}", self.frequency),
            _ => format!("field_{}", self.tag()),
        };
        let formats = file.output();
        let vtk = vtk_extension(file.domain());
        [
            (formats.npy, "npy"),
            (formats.vtk, vtk),
            (formats.png, "png"),
        ]
        .map(|(wanted, extension)| wanted.then(|| format!("{stem}.{extension}")))
    }
}

pub fn vtk_extension(domain: &Domain) -> &'static str {
    if let Domain::Mesh(_) = domain {
        "vtu"
    } else {
        "vti"
    }
}

/// Every file that solving `file` writes.
pub fn planned(file: &ProblemFile) -> Vec<String> {
    let formats = file.output();
    let has_receivers = !file.receivers().points.is_empty();
    let shared = [
        (true, REPORT),
        (has_receivers, RECEIVERS_NPY),
        (has_receivers, RECEIVERS_CSV),
        (
            formats.npy && matches!(file.domain(), Domain::Mesh(_)),
            POINTS,
        ),
        (formats.png, CONVERGENCE),
    ];
    let shared = shared
        .into_iter()
        .filter(|(wanted, _)| *wanted)
        .map(|(_, name)| name.to_owned());
    shared
        .chain(
            SolveId::all(file)
                .flat_map(|id| id.field_files(file))
                .flatten(),
        )
        .collect()
}
