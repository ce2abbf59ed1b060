//! Values and arrays in memory, which the keys of a problem can be set to.

use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;

use crate::error::Error;

/// What a key can be set to: anything that TOML can say, or an [`Array`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// True or false.
    Bool(bool),
    /// A whole number.
    Integer(i64),
    /// A real number.
    Real(f64),
    /// A word, an expression or a path.
    Text(String),
    /// A list. A complex number is the list `[re, im]`.
    List(Vec<Value>),
    /// Keys and their values, in order.
    Table(Vec<(String, Value)>),
    /// A field, or a list of numbers or of positions.
    Array(Array),
}

impl Value {
    /// A table of these keys and values.
    pub fn table<'k>(entries: impl IntoIterator<Item = (&'k str, Value)>) -> Self {
        Self::Table(
            entries
                .into_iter()
                .map(|(key, value)| (key.to_owned(), value))
                .collect(),
        )
    }
}

macro_rules! value_from {
    ($($source:ty => $variant:ident),*) => {
        $(impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        })*
    };
}

value_from!(bool => Bool, i32 => Integer, i64 => Integer, f64 => Real, &str => Text, String => Text, Array => Array);

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        i64::try_from(count).map_or(Self::Real(count as f64), Self::Integer)
    }
}

impl From<Complex64> for Value {
    fn from(number: Complex64) -> Self {
        [number.re, number.im].into()
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(items: Vec<T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(items: [T; N]) -> Self {
        Vec::from(items).into()
    }
}

/// Real numbers with a shape, in C order: the last axis varies fastest. Clones share the numbers.
///
/// As a field it is indexed `[x, y, z]`, and has a value for each node of the grid. To give it a grid of
/// its own, put it in a table under the key `array`, beside a file table's `spacing`, `origin`, `axes`
/// or `scale`. It is then resampled as a file is.
///
/// Anywhere else it is the list of its rows. So positions are indexed `[point, axis]`.
#[derive(Clone, PartialEq)]
pub struct Array {
    shape: Vec<usize>,
    values: Arc<Vec<f64>>,
}

impl Array {
    /// Gives `values` a shape, without copying them.
    ///
    /// # Errors
    ///
    /// If the shape does not fit their number.
    pub fn new(shape: &[usize], values: Vec<f64>) -> Result<Self, Error> {
        let count = shape
            .iter()
            .try_fold(1, |count: usize, &length| count.checked_mul(length));
        if count != Some(values.len()) {
            return Err(Error::input(format!(
                "an array of shape {shape:?} cannot have {} values; give one for each index",
                values.len()
            )));
        }
        Ok(Self {
            shape: shape.to_vec(),
            values: Arc::new(values),
        })
    }

    /// The length of each axis, slowest first.
    pub fn shape(&self) -> &[usize] {
        &self.shape
    }

    /// The numbers.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub(crate) fn shared_values(&self) -> Arc<Vec<f64>> {
        Arc::clone(&self.values)
    }

    pub(crate) fn view(&self) -> ArrayView<'_> {
        ArrayView {
            shape: &self.shape,
            values: &self.values,
        }
    }
}

impl fmt::Debug for Array {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Array")
            .field("shape", &self.shape)
            .finish_non_exhaustive()
    }
}

/// An array, or the part of one that its first indices pick.
#[derive(Clone, Copy)]
pub(crate) struct ArrayView<'a> {
    shape: &'a [usize],
    values: &'a [f64],
}

impl ArrayView<'_> {
    /// Its one value, if it has no axis.
    pub fn number(self) -> Option<f64> {
        self.shape.is_empty().then(|| self.values[0])
    }

    /// The parts along its first axis.
    pub fn rows(self) -> impl ExactSizeIterator<Item = Self> {
        let (&count, shape) = self.shape.split_first().unwrap_or((&0, &[]));
        let length = self.values.len() / count.max(1);
        (0..count).map(move |row| Self {
            shape,
            values: &self.values[row * length..][..length],
        })
    }
}
