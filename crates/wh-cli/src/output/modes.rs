//! The output folder of `waveholtz modes`.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use serde::Serialize;
use wh_io::npy;
use wh_io::plot::{mesh_modes_figure, modes_figure};
use wh_solve::{Complex64, Spectrum};

use super::claim::Claim;
use super::{WriteError, field, names, stored};
use crate::failure::Failure;
use crate::problem::{Domain, Layout, ProblemFile};
use crate::wording;

const REPORT: &str = "modes.json";
const FIELDS: &str = "modes.npy";
const MODES_IN_A_PICTURE: usize = 12;

pub struct ModesFolder<'a> {
    path: PathBuf,
    file: &'a ProblemFile<'a>,
    claim: Claim,
}

#[derive(Serialize)]
struct ModesReport<'a> {
    version: &'static str,
    #[serde(flatten)]
    layout: Layout<'a>,
    converged: bool,
    tolerance: f64,
    time_steps: u64,
    warnings: Vec<String>,
    modes: Vec<Entry>,
}

#[derive(Serialize)]
struct Entry {
    frequency: f64,
    omega: f64,
    residual: f64,
}

fn picture_name(page: usize) -> String {
    if page == 0 {
        "modes.png".to_owned()
    } else {
        format!("modes_{:04}.png", page * MODES_IN_A_PICTURE)
    }
}

fn vtk_name(file: &ProblemFile, mode: usize) -> String {
    format!("mode_{mode:04}.{}", names::vtk_extension(file.domain()))
}

impl<'a> ModesFolder<'a> {
    pub fn open(path: &Path, file: &'a ProblemFile<'a>, count: usize) -> Result<Self, Failure> {
        let formats = file.output();
        let mut files = vec![REPORT.to_owned()];
        files.extend(formats.npy.then(|| FIELDS.to_owned()));
        files.extend(
            (formats.npy && matches!(file.domain(), Domain::Mesh(_)))
                .then(|| names::POINTS.to_owned()),
        );
        files.extend(
            (0..count.div_ceil(MODES_IN_A_PICTURE))
                .filter(|_| formats.png)
                .map(picture_name),
        );
        files.extend(
            (0..count)
                .filter(|_| formats.vtk)
                .map(|mode| vtk_name(file, mode)),
        );
        let mut fingerprint = file.fingerprint()?;
        fingerprint.insert("modes".into(), count.to_string());
        let claim = Claim::stake(path, fingerprint, files, &file.document().inputs())?;
        if claim.holds(names::REPORT) {
            return Err(Failure::input(format!(
                "{} holds the results of a solve; choose another folder with --out",
                path.display()
            )));
        }
        Ok(Self {
            path: path.to_owned(),
            file,
            claim,
        })
    }

    fn contents(&self, spectrum: &Spectrum) -> ModesReport<'a> {
        ModesReport {
            version: env!("CARGO_PKG_VERSION"),
            layout: self.file.domain().layout(),
            converged: spectrum.converged(),
            tolerance: self.file.tolerance(),
            time_steps: spectrum.time_steps(),
            warnings: self.file.document().warnings(),
            modes: spectrum
                .modes()
                .iter()
                .map(|mode| Entry {
                    frequency: mode.omega() / TAU,
                    omega: mode.omega(),
                    residual: mode.residual(),
                })
                .collect(),
        }
    }

    pub fn report(&self, spectrum: &Spectrum) -> impl Serialize {
        stored::versioned(self.contents(spectrum))
    }

    pub fn write(&mut self, spectrum: &Spectrum) -> Result<(), Failure> {
        self.claim.take()?;
        self.write_files(spectrum).map_err(Failure::run)
    }

    fn write_files(&self, spectrum: &Spectrum) -> Result<(), WriteError> {
        let file = self.file;
        let domain = self.file.domain();
        let modes = spectrum.modes();
        stored::write(&self.path.join(REPORT), &self.contents(spectrum))?;
        if file.output().npy {
            let values: Vec<f64> = modes
                .iter()
                .flat_map(|mode| mode.field())
                .copied()
                .collect();
            npy::write_real(
                self.path.join(FIELDS),
                &[vec![modes.len()], domain.field_shape()].concat(),
                &values,
            )?;
            field::write_points(&self.path.join(names::POINTS), domain)?;
        }
        for (index, mode) in modes.iter().enumerate().filter(|_| file.output().vtk) {
            let values: Vec<Complex64> = mode.field().iter().map(Complex64::from).collect();
            field::write_vtk(
                &self.path.join(vtk_name(file, index)),
                domain,
                &file.medium(file.frequencies()[0]),
                &values,
            )?;
        }
        let titled = modes.iter().enumerate().map(|(index, mode)| {
            (
                format!("{index}: {} Hz", wording::rounded(mode.omega() / TAU, 6)),
                mode.field(),
            )
        });
        for (page, modes) in titled
            .collect::<Vec<_>>()
            .chunks(MODES_IN_A_PICTURE)
            .enumerate()
            .filter(|_| file.output().png)
        {
            let figure = match domain {
                Domain::Grid(on) => modes_figure(&on.grid, modes)?,
                Domain::Mesh(on) => mesh_modes_figure(&on.mesh, on.degree, modes)?,
            };
            let figure = figure.title(format!("Modes nearest {}", file.frequencies()[0]));
            if spectrum.converged() {
                figure
            } else {
                figure.alert("NOT CONVERGED")
            }
            .save(self.path.join(picture_name(page)))?;
        }
        Ok(())
    }
}
