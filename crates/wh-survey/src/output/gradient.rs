//! The output folder of a gradient.

use std::path::{Path, PathBuf};

use wh_io::npy;
use wh_io::plot::{gradient_figure, mesh_gradient_figure};
use wh_solve::ParameterSpace;

use super::claim::Claim;
use super::outputs::Outputs;
use super::write_error::WriteError;
use super::{names, receivers, stored};
use crate::derivative::{Gradient, Parameter};
use crate::error::Error;
use crate::observer::Observer;
use crate::problem::{Domain, ProblemFile};
use crate::wording;

pub struct GradientFolder<'a> {
    outputs: Outputs<'a>,
    claim: Claim,
}

fn values_name(parameter: &Parameter) -> String {
    format!("{}{}.npy", names::GRADIENT, parameter.name)
}

/// A few regions' values are in the report, and make no picture.
fn picture_name(file: &ProblemFile, parameter: &Parameter) -> Option<String> {
    let is_drawn = file.output().png && !matches!(parameter.space, ParameterSpace::Regions(_));
    is_drawn.then(|| format!("{}{}.png", names::GRADIENT, parameter.name))
}

impl<'a> GradientFolder<'a> {
    /// No output may take the place of the file of `observed` data.
    pub fn open(
        path: &Path,
        file: &ProblemFile,
        parameters: &[Parameter],
        observed: Option<PathBuf>,
        observer: &'a dyn Observer,
    ) -> Result<Self, Error> {
        if let Some(warning) = file.output().unwritten_by("gradient") {
            observer.warning(&warning);
        }
        let mut files = vec![names::REPORT.to_owned(), names::RECEIVERS_NPY.to_owned()];
        files.extend(parameters.iter().map(values_name));
        files.extend(
            parameters
                .iter()
                .filter_map(|parameter| picture_name(file, parameter)),
        );

        let mut fingerprint = file.fingerprint()?;
        fingerprint.insert("gradient".into(), files.join(" "));
        let claim = Claim::stake(path, fingerprint, files, observer)?;
        if claim.holds_results() && !claim.holds_a_gradient() {
            return Err(Error::input(format!(
                "{} holds results that are no gradient; choose another folder with --out",
                path.display()
            )));
        }
        let mut inputs = file.document().inputs();
        inputs.extend(observed);
        claim.refuse_others_files(&inputs, false)?;
        Ok(Self {
            outputs: Outputs::new(path, observer),
            claim,
        })
    }

    /// A file that fails does not keep the others from being written.
    pub fn write(mut self, gradient: &Gradient) -> Result<(), Error> {
        self.claim.take(&self.outputs)?;
        let outputs = &self.outputs;
        let results = gradient.results();
        let mut written = Vec::new();
        for (parameter, values) in gradient.each() {
            let write = |path: &Path| Ok(npy::write_real(path, &parameter.space.shape(), values)?);
            written.push(outputs.write(&values_name(parameter), write));
        }
        written.push(outputs.write(names::RECEIVERS_NPY, |path| {
            receivers::write_npy(path, &results.file, &results.ledger.records)
        }));
        written.push(outputs.write(names::REPORT, |path| {
            stored::write_text(path, &gradient.report_json())
        }));
        for (parameter, values) in gradient.each() {
            let name = picture_name(&results.file, parameter);
            written.extend(
                name.map(|name| {
                    outputs.write(&name, |path| draw(path, gradient, parameter, values))
                }),
            );
        }
        written
            .into_iter()
            .collect::<Result<(), _>>()
            .map_err(Error::run)
    }
}

fn draw(
    path: &Path,
    gradient: &Gradient,
    parameter: &Parameter,
    values: &[f64],
) -> Result<(), WriteError> {
    let label = format!("∂ misfit / ∂ {}", parameter.name);
    let figure = match (&parameter.space, gradient.results().file.domain()) {
        (ParameterSpace::Nodes(grid), _) => gradient_figure(grid, &label, values)?,
        (_, Domain::Grid(on)) => gradient_figure(&on.grid, &label, values)?,
        (_, Domain::Mesh(on)) => mesh_gradient_figure(&on.mesh, &label, values)?,
    };
    let misfit = wording::rounded(gradient.misfit(), 4);
    let mut figure = figure.title(format!(
        "Gradient for the {}, at a misfit of {misfit}",
        parameter.name
    ));
    if gradient.status().is_err() {
        figure = figure.alert("NOT CONVERGED");
    }
    Ok(figure.save(path)?)
}
