//! The values of a problem's keys, in Python's types. The package has reduced them to plain ones.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};
use wh_survey::Value;

use crate::array::{self, NumPy};

pub fn from_python(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    Ok(if object.is_instance_of::<PyBool>() {
        Value::Bool(object.extract()?)
    } else if object.is_instance_of::<PyInt>() {
        Value::Integer(object.extract()?)
    } else if object.is_instance_of::<PyFloat>() {
        Value::Real(object.extract()?)
    } else if object.is_instance_of::<PyString>() {
        Value::Text(object.extract()?)
    } else if let Ok(list) = object.cast::<PyList>() {
        let items = list.iter().map(|item| from_python(&item));
        Value::List(items.collect::<PyResult<_>>()?)
    } else if let Ok(table) = object.cast::<PyDict>() {
        let entries = table.iter();
        let entries = entries.map(|(key, item)| Ok((key.extract()?, from_python(&item)?)));
        Value::Table(entries.collect::<PyResult<_>>()?)
    } else {
        Value::Array(array::copy_of(object)?)
    })
}

pub fn to_python(py: Python<'_>, value: Value) -> PyResult<Bound<'_, PyAny>> {
    match value {
        Value::Bool(truth) => truth.into_bound_py_any(py),
        Value::Integer(number) => number.into_bound_py_any(py),
        Value::Real(number) => number.into_bound_py_any(py),
        Value::Text(text) => text.into_bound_py_any(py),
        Value::List(items) => {
            let items = items.into_iter().map(|item| to_python(py, item));
            items.collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Value::Table(entries) => {
            let table = PyDict::new(py);
            for (key, item) in entries {
                table.set_item(key, to_python(py, item)?)?;
            }
            Ok(table.into_any())
        }
        Value::Array(array) => NumPy::sharing(array).into_bound_py_any(py),
        other => Err(PyTypeError::new_err(format!(
            "Python has no type for {other:?}"
        ))),
    }
}
