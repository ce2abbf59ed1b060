//! What a job gives to Python. Each struct becomes a dictionary.

use std::collections::HashMap;

use pyo3::prelude::*;
use wh_survey::{Error, ErrorKind, Layout, Results, internal};

use crate::array::NumPy;

pyo3::import_exception!(waveholtz._errors, InputError);

pub fn input_error(error: Error) -> PyErr {
    InputError::new_err(error.to_string())
}

#[derive(IntoPyObject)]
pub struct Failure {
    kind: &'static str,
    message: String,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let kind = match error.kind() {
            ErrorKind::Input => "input",
            ErrorKind::NotConverged => "convergence",
            _ => "run",
        };
        Self {
            kind,
            message: error.to_string(),
        }
    }
}

/// A value, and why it falls short if it does.
pub struct Outcome<T> {
    pub value: T,
    pub status: Result<(), Error>,
}

impl<T> Outcome<T> {
    pub fn whole(value: T) -> Self {
        Self {
            value,
            status: Ok(()),
        }
    }

    pub fn map<U>(self, turn: impl FnOnce(T) -> U) -> Outcome<U> {
        Outcome {
            value: turn(self.value),
            status: self.status,
        }
    }
}

/// Where the values of a field lie.
#[derive(IntoPyObject)]
pub enum Places {
    Grid {
        shape: Vec<usize>,
        spacing: Vec<f64>,
        origin: Vec<f64>,
    },
    Mesh {
        points: NumPy,
    },
}

impl Places {
    pub fn of_grid(grid: &wh_survey::Grid) -> Self {
        Self::Grid {
            shape: grid.shape().to_vec(),
            spacing: grid.spacing().to_vec(),
            origin: grid.origin().to_vec(),
        }
    }

    pub fn of(layout: Layout<'_>) -> Self {
        layout.grid().map(Self::of_grid).unwrap_or_else(|| {
            let shape = [layout.shape(), vec![2]].concat();
            let points = NumPy::owning(&shape, layout.points().unwrap_or_default());
            Self::Mesh { points }
        })
    }
}

#[derive(IntoPyObject)]
pub struct Survey {
    places: Places,
    frequencies: Vec<f64>,
    receivers: NumPy,
    far_field: NumPy,
    fields: HashMap<(usize, usize), NumPy>,
    quantities: HashMap<internal::QuantityId, NumPy>,
    report: String,
}

impl Survey {
    pub fn of(mut results: Results) -> Outcome<Self> {
        let shape = results.layout().shape();
        let (quantities, status) = match internal::quantities(&results) {
            Ok(quantities) => (quantities, results.status()),
            Err(error) => (Vec::new(), Err(error)),
        };
        let quantities = quantities
            .into_iter()
            .map(|(id, values)| (id, NumPy::owning(&shape, values)));
        let fields = internal::take_fields(&mut results).into_iter();
        let fields = fields.map(|(id, field)| (id, NumPy::owning(&shape, field)));
        let value = Self {
            places: Places::of(results.layout()),
            frequencies: results.frequencies(),
            receivers: NumPy::owning(&internal::data_shape(&results), results.receivers()),
            far_field: NumPy::owning(&results.far_field_shape(), results.far_field()),
            fields: fields.collect(),
            quantities: quantities.collect(),
            report: results.report_json(),
        };
        Outcome { value, status }
    }
}

#[derive(IntoPyObject)]
pub struct Spectrum {
    places: Places,
    fields: NumPy,
    report: String,
}

impl Spectrum {
    pub fn of(modes: &wh_survey::Modes) -> Outcome<Self> {
        let found = modes.spectrum().modes();
        let shape = [vec![found.len()], modes.layout().shape()].concat();
        let fields: Vec<&[f64]> = found.iter().map(|mode| mode.field()).collect();
        let value = Self {
            places: Places::of(modes.layout()),
            fields: NumPy::owning(&shape, fields.concat()),
            report: modes.report_json(),
        };
        Outcome {
            value,
            status: modes.status(),
        }
    }
}

#[derive(IntoPyObject)]
pub struct Scene {
    places: Places,
    speed: NumPy,
    shear_speed: Option<NumPy>,
    sources: Vec<Vec<f64>>,
    receivers: Vec<Vec<f64>>,
}

impl From<internal::Scene> for Scene {
    fn from(scene: internal::Scene) -> Self {
        let grid = scene.layout().grid();
        let shape = grid.map_or(vec![scene.speed.len()], |grid| grid.shape().to_vec());
        Self {
            places: Places::of(scene.layout()),
            speed: NumPy::owning(&shape, scene.speed),
            shear_speed: scene.shear_speed.map(|speed| NumPy::owning(&shape, speed)),
            sources: scene.sources,
            receivers: scene.receivers,
        }
    }
}
