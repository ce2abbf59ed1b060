//! Arrays on their way to and from NumPy.

use std::any::Any;

use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use wh_survey::{Array, Complex64};

use crate::outcome::input_error;

/// The version of NumPy's array interface.
const INTERFACE_VERSION: u8 = 3;

/// A type of number that NumPy has too.
pub trait Number: Send + Sync + 'static {
    /// NumPy's name for it, in the machine's byte order.
    const TYPE: &str;
}

impl Number for f64 {
    const TYPE: &str = "=f8";
}

impl Number for Complex64 {
    const TYPE: &str = "=c16";
}

/// Numbers in C order that a NumPy array uses in place. The array keeps them alive.
#[pyclass(frozen, module = "waveholtz._native")]
struct Memory {
    _owner: Box<dyn Any + Send + Sync>,
    address: usize,
    is_read_only: bool,
    shape: Vec<usize>,
    number: &'static str,
}

#[pymethods]
impl Memory {
    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let interface = PyDict::new(py);
        interface.set_item("version", INTERFACE_VERSION)?;
        interface.set_item("shape", pyo3::types::PyTuple::new(py, &self.shape)?)?;
        interface.set_item("typestr", self.number)?;
        interface.set_item("data", (self.address, self.is_read_only))?;
        Ok(interface)
    }
}

/// Becomes a NumPy array without a copy.
pub struct NumPy(Memory);

impl NumPy {
    /// # Panics
    /// If the shape does not fit the values, since NumPy would then read past them.
    pub fn owning<T: Number>(shape: &[usize], mut values: Vec<T>) -> Self {
        assert_eq!(shape.iter().product::<usize>(), values.len());
        Self(Memory {
            address: values.as_mut_ptr().expose_provenance(),
            _owner: Box::new(values),
            is_read_only: false,
            shape: shape.to_vec(),
            number: T::TYPE,
        })
    }

    /// A view that cannot be written to.
    pub fn sharing(array: Array) -> Self {
        Self(Memory {
            address: array.values().as_ptr().expose_provenance(),
            is_read_only: true,
            shape: array.shape().to_vec(),
            number: f64::TYPE,
            _owner: Box::new(array),
        })
    }
}

impl<'py> IntoPyObject<'py> for NumPy {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        py.import("numpy")?.call_method1("asarray", (self.0,))
    }
}

/// A copy of a buffer of `float64`, so that later changes to it reach no problem and no running job.
pub fn copy_of(object: &Bound<'_, PyAny>) -> PyResult<Array> {
    let buffer = PyBuffer::<f64>::get(object)?;
    Array::new(buffer.shape(), buffer.to_vec(object.py())?).map_err(input_error)
}
