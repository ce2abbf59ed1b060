//! The jobs that differentiate by the medium.

use std::collections::HashMap;
use std::path::PathBuf;

use pyo3::prelude::*;
use wh_survey::{Complex64, Misfit, ParameterSpace};

use crate::array::{self, NumPy};
use crate::description::Description;
use crate::job::Job;
use crate::outcome::{Outcome, Survey};
use crate::work::runner;

#[derive(IntoPyObject)]
struct Gradient {
    misfit: f64,
    values: HashMap<String, NumPy>,
    survey: Survey,
}

/// Where a parameter's values lie, in the keys that would put an array there.
#[derive(IntoPyObject)]
struct Space {
    shape: Vec<usize>,
    placement: HashMap<&'static str, Vec<f64>>,
    regions: Vec<String>,
}

impl From<ParameterSpace> for Space {
    fn from(space: ParameterSpace) -> Self {
        let mut described = Self {
            shape: space.shape(),
            placement: HashMap::new(),
            regions: Vec::new(),
        };
        match space {
            ParameterSpace::Nodes(grid) => described.placement.extend([
                ("spacing", grid.spacing().to_vec()),
                ("origin", grid.origin().to_vec()),
            ]),
            ParameterSpace::Regions(names) => described.regions = names,
            _ => {}
        }
        described
    }
}

fn borrowed(names: &[String]) -> Vec<&str> {
    names.iter().map(String::as_str).collect()
}

/// `data` holds pairs of a real and an imaginary part. They are the observed values, or with `is_linear` the weights
/// of the transpose.
#[pyfunction]
pub fn gradient(
    description: &Description,
    parameters: Vec<String>,
    shape: [usize; 3],
    data: &Bound<'_, PyAny>,
    is_linear: bool,
    out: Option<PathBuf>,
    threads: Option<usize>,
) -> PyResult<Job> {
    let description = description.0.clone();
    let parts = array::copy_of(data)?;
    let pairs = parts.values().chunks_exact(2);
    let data = pairs.map(|pair| Complex64::new(pair[0], pair[1])).collect();
    let misfit = match is_linear {
        true => Misfit::linear(shape, data),
        false => Misfit::least_squares(shape, data),
    };
    Job::start(threads, move |relay| {
        let gradient =
            runner(relay, out).gradient(&description, &borrowed(&parameters), &misfit)?;
        let (misfit, parts, results) = gradient.into_parts();
        let values = parts.into_iter();
        let values =
            values.map(|(name, space, values)| (name, NumPy::owning(&space.shape(), values)));
        Ok(Survey::of(results).map(|survey| Gradient {
            misfit,
            values: values.collect(),
            survey,
        }))
    })
}

#[pyfunction]
pub fn born(
    description: &Description,
    parameters: Vec<String>,
    changes: Vec<Bound<'_, PyAny>>,
    threads: Option<usize>,
) -> PyResult<Job> {
    let description = description.0.clone();
    let changes: Vec<_> = changes
        .iter()
        .map(array::copy_of)
        .collect::<PyResult<_>>()?;
    Job::start(threads, move |relay| {
        let values = changes.iter().map(|change| change.values());
        let changes: Vec<_> = borrowed(&parameters).into_iter().zip(values).collect();
        let results = runner(relay, None).born(&description, &changes)?;
        Ok(Survey::of(results))
    })
}

/// The space of each parameter, and the shape of the data.
#[pyfunction]
pub fn spaces(description: &Description, parameters: Vec<String>) -> PyResult<Job> {
    let description = description.0.clone();
    Job::start(None, move |relay| {
        let names = borrowed(&parameters);
        let (spaces, data) = runner(relay, None).parameter_spaces(&description, &names)?;
        let spaces: Vec<Space> = spaces.into_iter().map(Space::from).collect();
        Ok(Outcome::whole((spaces, data)))
    })
}
