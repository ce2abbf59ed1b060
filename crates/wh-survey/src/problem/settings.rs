//! The `[solver]` and `[output]` tables.

use wh_disc::internal::Exposure;
use wh_io::internal::{MOST_MATLAB_VALUES, MOST_NIFTI_VOXELS};
use wh_solve::{Method, Options, SimdLevel, Stepping};

use super::domain::Domain;
use super::equation::Equation;
use crate::machine;
use crate::syntax::{Entry, InputError, Table, keys};

pub const DEFAULT_TOLERANCE: f64 = 1e-6;

/// The iterations that a solve for comparison may take, as by default.
const REFERENCE_ITERATIONS: usize = 1000;

const METHODS: [(&str, Method); 5] = [
    ("auto", Method::Auto),
    ("direct", Method::Direct),
    ("fixed-point", Method::FixedPoint),
    ("cg", Method::Cg),
    ("gmres", Method::Gmres),
];

const SIMD_LEVELS: [(&str, Option<SimdLevel>); 5] = [
    ("auto", None),
    ("avx512", Some(SimdLevel::Avx512)),
    ("avx2", Some(SimdLevel::Avx2)),
    ("neon", Some(SimdLevel::Neon)),
    ("portable", Some(SimdLevel::Portable)),
];

pub struct SolverSettings {
    pub options: Options,
    /// The same without the limits that suit only the user's own cells.
    pub reference_options: Options,
    pub tolerance: Option<f64>,
    pub verifies: bool,
}

impl Default for SolverSettings {
    fn default() -> Self {
        let options = Options::default()
            .tolerance(DEFAULT_TOLERANCE)
            .memory_limit(machine::memory_bytes());
        Self {
            reference_options: options.clone(),
            options,
            tolerance: None,
            verifies: false,
        }
    }
}

impl SolverSettings {
    pub fn read(entry: &Entry) -> Result<Self, InputError> {
        let table = entry.table(keys::SOLVER)?;
        let tolerance = table.read("tolerance", Entry::positive_number)?;
        let mut options = Self::default()
            .options
            .tolerance(tolerance.unwrap_or(DEFAULT_TOLERANCE));
        if let Some(entry) = table.get("method") {
            options = options.method(entry.choice(&METHODS)?);
        }
        if let Some(entry) = table.get("max_iterations") {
            options = match entry.count()? {
                0 => {
                    return Err(entry
                        .invalid("must be at least 1")
                        .help("`waveholtz check` validates without solving"));
                }
                iterations => options.max_iterations(iterations),
            };
        }
        if let Some(entry) = table.get("stepping") {
            options = options.stepping(entry.choice(&[
                ("auto", Stepping::Auto),
                ("explicit", Stepping::Explicit),
                ("implicit", Stepping::Implicit),
            ])?);
        }
        if let Some(modes) = table.read("deflation", count_or_auto)?.flatten() {
            options = options.deflation(modes);
        }
        if let Some(count) = table.read("frequencies_at_once", count_or_auto)?.flatten() {
            options = options.frequencies_at_once(count);
        }
        if let Some(level) = table
            .read("simd", |entry| entry.choice(&SIMD_LEVELS))?
            .flatten()
        {
            options = options.simd(level);
        }

        let reference_options = options.clone().max_iterations(REFERENCE_ITERATIONS);
        if let Some(steps) = table.read("steps_per_period", Entry::count)? {
            options = options.steps_per_period(steps);
        }
        Ok(Self {
            options,
            reference_options,
            tolerance,
            verifies: table.read("verify", Entry::truth)?.unwrap_or(false),
        })
    }
}

/// The key `accuracy`.
pub fn accuracy(root: &Table) -> Result<Option<f64>, InputError> {
    let Some(entry) = root.get("accuracy") else {
        return Ok(None);
    };
    let accuracy = entry.number()?;
    if !(accuracy > 0.0 && accuracy < 1.0) {
        return Err(entry
            .invalid(format!("must lie between 0 and 1, but it is {accuracy}"))
            .help("it is a relative error: `accuracy = 0.01` asks for 1%"));
    }

    let solver = root.read("solver", |entry| entry.table(keys::SOLVER))?;
    match solver
        .as_ref()
        .and_then(|table| table.get("steps_per_period"))
    {
        Some(steps) => Err(steps
            .invalid("cannot go with `accuracy`, since finer cells need more steps")
            .help("leave one of them out")),
        None => Ok(Some(accuracy)),
    }
}

fn count_or_auto(entry: &Entry) -> Result<Option<usize>, InputError> {
    if entry.text().is_ok_and(|text| text == "auto") {
        Ok(None)
    } else {
        entry.count().map(Some)
    }
}

/// Which of the optional outputs to write, and how often to save a running solve.
#[derive(Clone, Copy)]
pub struct OutputSettings {
    pub npy: bool,
    pub png: bool,
    pub vtk: bool,
    pub nifti: bool,
    pub hdf5: bool,
    pub matlab: bool,
    intensity: bool,
    heating: bool,
    pub checkpoint_seconds: Option<f64>,
}

impl Default for OutputSettings {
    fn default() -> Self {
        Self {
            npy: true,
            png: true,
            vtk: false,
            nifti: false,
            hdf5: false,
            matlab: false,
            intensity: false,
            heating: false,
            checkpoint_seconds: None,
        }
    }
}

const FORMATS: [&str; 6] = ["npy", "png", "vtk", "nifti", "hdf5", "matlab"];
const QUANTITIES: [&str; 2] = ["intensity", "heating"];

/// Whether the list at `entry` has each of `names`.
fn chosen<const N: usize>(entry: &Entry, names: [&str; N]) -> Result<[bool; N], InputError> {
    let given = entry.list(|item| item.choice(&names.map(|name| (name, name))))?;
    Ok(names.map(|name| given.contains(&name)))
}

impl OutputSettings {
    /// For a field of so many `components`.
    pub fn read(
        table: &Table,
        equation: Equation,
        components: usize,
        domain: &Domain,
    ) -> Result<Self, InputError> {
        let mut settings = Self {
            checkpoint_seconds: table.read("checkpoint_seconds", Entry::positive_number)?,
            ..Self::default()
        };
        if let Some(entry) = table.get("quantities") {
            [settings.intensity, settings.heating] = chosen(entry, QUANTITIES)?;
        }
        if settings.exposures().next().is_some() {
            let cure = "their formulas hold for a fluid only; leave them out, and take the pressure by `field = \"pressure\"`";
            equation.refuse_if_elastic(table, &["quantities"], cure)?;
        }
        let Some(entry) = table.get("formats") else {
            return Ok(settings);
        };
        [
            settings.npy,
            settings.png,
            settings.vtk,
            settings.nifti,
            settings.hdf5,
            settings.matlab,
        ] = chosen(entry, FORMATS)?;

        if settings.nifti && components > 1 {
            return Err(entry
                .error("a NIfTI image holds one value at a node, but a displacement has several")
                .help("add `field = \"pressure\"`, or use \"vtk\" or \"hdf5\""));
        }

        let shape = domain.field_shape();
        let fault = if settings.nifti && matches!(domain, Domain::Mesh(_)) {
            "NIfTI holds no mesh"
        } else if settings.nifti && shape.iter().any(|&length| length > MOST_NIFTI_VOXELS) {
            "the grid has too many nodes along an axis for NIfTI"
        } else if settings.matlab
            && components * shape.iter().product::<usize>() > MOST_MATLAB_VALUES
        {
            "the field is too large for MATLAB's format, which ends at 2 GiB"
        } else {
            return Ok(settings);
        };
        Err(entry.error(fault).help("use \"hdf5\" instead"))
    }

    /// The quantities that are asked for beside the field.
    pub fn exposures(&self) -> impl Iterator<Item = Exposure> + use<> {
        let all = [
            (self.intensity, Exposure::Intensity),
            (self.heating, Exposure::Heating),
        ];
        all.into_iter()
            .filter_map(|(is_wanted, exposure)| is_wanted.then_some(exposure))
    }

    /// A warning if a `command` other than a solve is asked for files that only a solve writes.
    pub fn unwritten_by(&self, command: &str) -> Option<String> {
        let is_asked = self.nifti || self.hdf5 || self.matlab || self.intensity || self.heating;
        is_asked.then(|| format!("`{command}` writes no NIfTI, HDF5 or MATLAB files and no `quantities`; use its .npy files"))
    }

    /// The names of all that is asked for, each with a space after it.
    pub fn listing(&self) -> String {
        let wanted = [
            self.npy,
            self.png,
            self.vtk,
            self.nifti,
            self.hdf5,
            self.matlab,
            self.intensity,
            self.heating,
        ];
        let names = FORMATS.iter().chain(&QUANTITIES).zip(wanted);
        names
            .filter(|pair| pair.1)
            .map(|pair| format!("{} ", pair.0))
            .collect()
    }
}
