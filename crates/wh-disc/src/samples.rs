//! Sampled values, and checks of their range.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use num_complex::Complex64;

use crate::{DiscError, Quantity};

/// A field's values at a list of points.
pub(crate) enum Samples<'a, T: Clone> {
    Constant(T),
    Varying(Cow<'a, [T]>),
}

impl<T: Copy + Send + Sync + fmt::Display> Samples<'_, T> {
    #[inline]
    pub fn at(&self, index: usize) -> T {
        match self {
            Self::Constant(value) => *value,
            Self::Varying(values) => values[index],
        }
    }

    /// Every distinct sample, at least once.
    pub fn as_slice(&self) -> &[T] {
        match self {
            Self::Constant(value) => std::slice::from_ref(value),
            Self::Varying(values) => values,
        }
    }

    /// The same, among the samples in `range`.
    pub fn within(&self, range: &Range<usize>) -> &[T] {
        match self {
            Self::Constant(_) => self.as_slice(),
            Self::Varying(values) => &values[range.clone()],
        }
    }

    /// Refuses the first value that fails `valid`, naming its place.
    pub fn require(
        self,
        quantity: Quantity,
        (requirement, valid): (&'static str, impl Fn(T) -> bool),
        position: impl Fn(usize) -> Vec<f64>,
    ) -> Result<Self, DiscError> {
        match self.as_slice().iter().position(|&value| !valid(value)) {
            None => Ok(self),
            Some(index) => {
                let value = self.at(index).to_string();
                Err(DiscError::Value {
                    quantity,
                    value,
                    position: position(index),
                    requirement,
                })
            }
        }
    }
}

/// Refuses a complex value that is not finite.
pub(crate) fn finite(
    quantity: Quantity,
    value: Complex64,
    position: &[f64],
) -> Result<Complex64, DiscError> {
    Samples::Constant(value).require(quantity, ("finite", Complex64::is_finite), |_| {
        position.to_vec()
    })?;
    Ok(value)
}
