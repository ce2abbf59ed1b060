//! The jobs that need no derivative.

use std::path::PathBuf;

use pyo3::prelude::*;
use wh_survey::{Runner, internal};

use crate::array::NumPy;
use crate::description::Description;
use crate::job::Job;
use crate::outcome::{Outcome, Scene, Spectrum, Survey};
use crate::relay::Relay;
use crate::value;

pub fn runner(relay: &Relay, out: Option<PathBuf>) -> Runner<'_> {
    let runner = Runner::new().with_observer(relay);
    match out {
        Some(folder) => runner.with_folder(folder),
        None => runner,
    }
}

#[pyfunction]
pub fn solve(
    description: &Description,
    out: Option<PathBuf>,
    fields: bool,
    resume: bool,
    threads: Option<usize>,
) -> PyResult<Job> {
    let description = description.0.clone();
    Job::start(threads, move |relay| {
        let runner = runner(relay, out).with_fields(fields).with_resume(resume);
        runner.solve(&description).map(Survey::of)
    })
}

#[pyfunction]
pub fn check(description: &Description, threads: Option<usize>) -> PyResult<Job> {
    let description = description.0.clone();
    Job::start(threads, move |relay| {
        let findings = runner(relay, None).check(&description)?;
        Ok(Outcome::whole(findings.report_json()))
    })
}

#[pyfunction]
pub fn modes(
    description: &Description,
    count: usize,
    out: Option<PathBuf>,
    threads: Option<usize>,
) -> PyResult<Job> {
    let description = description.0.clone();
    Job::start(threads, move |relay| {
        let modes = runner(relay, out).modes(&description, count)?;
        Ok(Spectrum::of(&modes))
    })
}

#[pyfunction]
pub fn scene(description: &Description, frequency: usize, shot: usize) -> PyResult<Job> {
    let description = description.0.clone();
    Job::start(None, move |_| {
        let scene = internal::Scene::read(&description, frequency, shot)?;
        Ok(Outcome::whole(Scene::from(scene)))
    })
}

#[pyfunction]
pub fn read_model(table: &Bound<'_, PyAny>) -> PyResult<Job> {
    let table = value::from_python(table)?;
    Job::start(None, move |relay| {
        let model = internal::read_model(table, relay)?;
        let shape = model.shape().to_vec();
        Ok(Outcome::whole(NumPy::owning(&shape, model.into_values())))
    })
}
