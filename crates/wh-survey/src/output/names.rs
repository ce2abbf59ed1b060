//! What the files of an output folder are called.

use crate::problem::{Domain, ProblemFile};
use crate::solve_id::SolveId;

pub const REPORT: &str = "report.json";
pub const RECEIVERS_NPY: &str = "receivers.npy";
pub const RECEIVERS_CSV: &str = "receivers.csv";
pub const POINTS: &str = "points.npy";
pub const CONVERGENCE: &str = "convergence.png";
pub const MODES_REPORT: &str = "modes.json";

/// How the names of a gradient's own files begin.
pub const GRADIENT: &str = "gradient_";

/// The folder, within the output folder, for files that were in the way of an output.
pub const SET_ASIDE: &str = "set-aside";

/// The folder, within the output folder, of all that a later run needs.
pub const STATE: &str = ".waveholtz";

/// As "f002_s0013".
pub fn tag(id: SolveId) -> String {
    format!("f{:03}_s{:04}", id.frequency, id.shot)
}

/// A field's file in each format that is asked for: `.npy`, VTK and `.png`.
pub fn field_files(file: &ProblemFile, id: SolveId) -> [Option<String>; 3] {
    let stem = match (file.frequencies().len(), file.shot_count()) {
        (1, 1) => "field".to_owned(),
        (_, 1) => format!("field_f{:03}", id.frequency),
        _ => format!("field_{}", tag(id)),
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

/// Whether `name` is one of the [`field_files`] of some solve.
pub fn is_field_file(name: &str) -> bool {
    name.starts_with("field")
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
                .flat_map(|id| field_files(file, id))
                .flatten(),
        )
        .collect()
}
