//! What the files of an output folder are called.

use wh_disc::internal::Exposure;

use crate::problem::{Domain, ProblemFile};
use crate::solve_id::SolveId;

pub const REPORT: &str = "report.json";
pub const RECEIVERS_NPY: &str = "receivers.npy";
pub const RECEIVERS_CSV: &str = "receivers.csv";
pub const FAR_FIELD_NPY: &str = "far_field.npy";
pub const FAR_FIELD_CSV: &str = "far_field.csv";
pub const FAR_FIELD_PNG: &str = "far_field.png";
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

/// A real quantity at each node.
#[derive(Clone, Copy, PartialEq)]
pub enum Image {
    Amplitude,
    Phase,
    Exposure(Exposure),
}

impl Image {
    pub fn name(self) -> &'static str {
        match self {
            Self::Amplitude => "amplitude",
            Self::Phase => "phase",
            Self::Exposure(exposure) => exposure_name(exposure),
        }
    }
}

pub fn exposure_name(exposure: Exposure) -> &'static str {
    match exposure {
        Exposure::Intensity => "intensity",
        Exposure::Heating => "heating",
    }
}

/// A file that each solve has.
#[derive(Clone, Copy, PartialEq)]
pub enum FieldFile {
    Npy,
    Vtk,
    Hdf5,
    Matlab,
    Nifti(Image),
    Exposure(Exposure),
    Phases,
    Picture,
    Focus,
}

/// How their names begin.
const STEMS: [&str; 6] = [
    "field",
    "amplitude",
    "phase",
    "intensity",
    "heating",
    "focus",
];

/// The files of a solve that are asked for, with their names.
pub fn field_files(file: &ProblemFile, id: SolveId) -> Vec<(FieldFile, String)> {
    let suffix = match (file.frequencies().len(), file.shot_count()) {
        (1, 1) => String::new(),
        (_, 1) => format!("_f{:03}", id.frequency),
        _ => format!("_{}", tag(id)),
    };
    let formats = file.output();
    let mut files = Vec::new();
    let mut add = |is_wanted: bool, kind, stem: &str, extension: &str| {
        files.extend(is_wanted.then(|| (kind, format!("{stem}{suffix}.{extension}"))));
    };
    add(formats.npy, FieldFile::Npy, "field", "npy");
    add(
        formats.vtk,
        FieldFile::Vtk,
        "field",
        vtk_extension(file.domain()),
    );
    add(formats.hdf5, FieldFile::Hdf5, "field", "h5");
    add(formats.matlab, FieldFile::Matlab, "field", "mat");
    let exposures = formats.exposures().map(Image::Exposure);
    for image in [Image::Amplitude, Image::Phase]
        .into_iter()
        .chain(exposures)
    {
        add(formats.nifti, FieldFile::Nifti(image), image.name(), "nii");
    }
    let needs_npy = formats.npy || !(formats.nifti || formats.hdf5 || formats.matlab);
    for exposure in formats.exposures() {
        add(
            needs_npy,
            FieldFile::Exposure(exposure),
            exposure_name(exposure),
            "npy",
        );
    }
    add(
        file.steered_arrays().next().is_some(),
        FieldFile::Phases,
        "phases",
        "csv",
    );
    add(formats.png, FieldFile::Picture, "field", "png");
    let has_slices = file.has_focus(id.shot) && file.domain().dim() > 1;
    add(formats.png && has_slices, FieldFile::Focus, "focus", "png");
    files
}

/// Whether `name` is one of the [`field_files`] of some solve.
pub fn is_field_file(name: &str) -> bool {
    STEMS.iter().any(|stem| name.starts_with(stem))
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
    let has_far_field = !file.scattering().far_field.is_empty();
    let shared = [
        (true, REPORT),
        (has_receivers, RECEIVERS_NPY),
        (has_receivers, RECEIVERS_CSV),
        (has_far_field, FAR_FIELD_NPY),
        (has_far_field, FAR_FIELD_CSV),
        (has_far_field && formats.png, FAR_FIELD_PNG),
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
                .map(|(_, name)| name),
        )
        .collect()
}
