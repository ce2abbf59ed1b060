//! A problem's description, as an object that never changes.

use std::path::PathBuf;

use pyo3::prelude::*;
use wh_survey::internal::Keyword;
use wh_survey::internal::keywords::{self, Origin};

use crate::outcome::input_error;
use crate::value;

/// A table's name unless the key is at the top, the key, and its value unless it is to be removed.
type Change<'py> = (Option<String>, String, Option<Bound<'py, PyAny>>);

#[pyclass(frozen, module = "waveholtz._native")]
pub struct Description(pub wh_survey::Description);

#[pymethods]
impl Description {
    #[new]
    #[pyo3(signature = (origin=None))]
    fn new(origin: Option<Origin>) -> Self {
        Self(origin.map(keywords::from_origin).unwrap_or_default())
    }

    #[staticmethod]
    fn load(path: PathBuf) -> PyResult<Self> {
        let description = wh_survey::Description::from_file(path).map_err(input_error)?;
        Ok(Self(keywords::anchored(description)))
    }

    #[staticmethod]
    fn example(name: &str) -> PyResult<Self> {
        let description = wh_survey::Description::example(name);
        description.map(Self).map_err(input_error)
    }

    fn changed(&self, changes: Vec<Change<'_>>) -> PyResult<Self> {
        let keyword = |(table, key, value): Change<'_>| {
            let value = value.as_ref().map(value::from_python).transpose()?;
            Ok(Keyword { table, key, value })
        };
        let changes = changes.into_iter().map(keyword).collect::<PyResult<_>>()?;
        let description = keywords::with_keywords(&self.0, changes);
        description.map(Self).map_err(input_error)
    }

    fn keys<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        value::to_python(py, keywords::keys(&self.0).map_err(input_error)?)
    }

    fn history<'py>(&self, py: Python<'py>) -> PyResult<(Origin, Vec<Change<'py>>)> {
        let (origin, changes) = keywords::history(&self.0);
        let change = |Keyword { table, key, value }| {
            let value = value.map(|value| value::to_python(py, value)).transpose()?;
            Ok((table, key, value))
        };
        let changes = changes.into_iter().map(change).collect::<PyResult<_>>()?;
        Ok((origin, changes))
    }
}
