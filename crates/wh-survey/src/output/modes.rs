//! The output folder of a search for modes.

use std::f64::consts::TAU;
use std::path::Path;

use wh_io::npy;
use wh_io::plot::{mesh_modes_figure, modes_figure};
use wh_solve::{Complex64, Mode, Spectrum};

use super::claim::Claim;
use super::outputs::Outputs;
use super::write_error::WriteError;
use super::{field, names, stored};
use crate::error::Error;
use crate::observer::Observer;
use crate::problem::{Domain, ProblemFile};
use crate::wording;

const FIELDS: &str = "modes.npy";

/// More would be too small to read.
const MODES_IN_A_PICTURE: usize = 12;

pub struct ModesFolder<'a> {
    outputs: Outputs<'a>,
    file: &'a ProblemFile,
    claim: Claim,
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
    pub fn open(
        path: &Path,
        file: &'a ProblemFile,
        count: usize,
        observer: &'a dyn Observer,
    ) -> Result<Self, Error> {
        let formats = file.output();
        if let Some(warning) = formats.unwritten_by("modes") {
            observer.warning(&warning);
        }
        let mut files = vec![names::MODES_REPORT.to_owned()];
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
        let claim = Claim::stake(path, fingerprint, files, observer)?;
        if claim.holds(names::REPORT) {
            return Err(Error::input(format!(
                "{} holds the results of a solve; choose another folder with --out",
                path.display()
            )));
        }
        claim.refuse_others_files(&file.document().inputs(), false)?;
        Ok(Self {
            outputs: Outputs::new(path, observer),
            file,
            claim,
        })
    }

    /// Writes the modes, and the `report` of their search.
    pub fn write(mut self, spectrum: &Spectrum, report: &str) -> Result<(), Error> {
        self.claim.take(&self.outputs)?;
        self.write_files(spectrum, report).map_err(Error::run)
    }

    fn write_files(&self, spectrum: &Spectrum, report: &str) -> Result<(), WriteError> {
        self.outputs
            .write(names::MODES_REPORT, |path| stored::write_text(path, report))?;

        let formats = self.file.output();
        if formats.npy {
            self.write_npy(spectrum.modes())?;
        }
        if formats.vtk {
            self.write_vtk(spectrum.modes())?;
        }
        if formats.png {
            self.draw(spectrum)?;
        }
        Ok(())
    }

    fn write_npy(&self, modes: &[Mode]) -> Result<(), WriteError> {
        let domain = self.file.domain();
        let shape = [vec![modes.len()], domain.field_shape()].concat();
        let values: Vec<f64> = modes.iter().flat_map(Mode::field).copied().collect();
        self.outputs
            .write(FIELDS, |path| Ok(npy::write_real(path, &shape, &values)?))?;
        if let Domain::Mesh(_) = domain {
            self.outputs
                .write(names::POINTS, |path| field::write_points(path, domain))?;
        }
        Ok(())
    }

    fn write_vtk(&self, modes: &[Mode]) -> Result<(), WriteError> {
        let file = self.file;
        let medium = file.medium(file.frequencies()[0]);
        let speed = match file.domain() {
            Domain::Grid(on) => medium.speed().on_grid(&on.grid)?,
            Domain::Mesh(on) => medium.speed().on_mesh(&on.mesh)?.into(),
        };
        for (index, mode) in modes.iter().enumerate() {
            let values: Vec<Complex64> = mode.field().iter().map(Complex64::from).collect();
            self.outputs.write(&vtk_name(file, index), |path| {
                field::write_vtk(path, file.domain(), &speed, &values)
            })?;
        }
        Ok(())
    }

    fn draw(&self, spectrum: &Spectrum) -> Result<(), WriteError> {
        let mut titled = Vec::new();
        for (index, mode) in spectrum.modes().iter().enumerate() {
            let hertz = wording::rounded(mode.omega() / TAU, 6);
            titled.push((format!("{index}: {hertz} Hz"), mode.field()));
        }

        for (page, modes) in titled.chunks(MODES_IN_A_PICTURE).enumerate() {
            let figure = match self.file.domain() {
                Domain::Grid(on) => modes_figure(&on.grid, modes)?,
                Domain::Mesh(on) => mesh_modes_figure(&on.mesh, on.degree, modes)?,
            };
            let mut figure = figure.title(format!("Modes nearest {}", self.file.frequencies()[0]));
            if !spectrum.converged() {
                figure = figure.alert("NOT CONVERGED");
            }
            self.outputs
                .write(&picture_name(page), |path| Ok(figure.save(path)?))?;
        }
        Ok(())
    }
}
