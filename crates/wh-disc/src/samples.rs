//! Sampled values, and checks of their range.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use num_complex::Complex64;
use rayon::prelude::*;

use crate::internal::SMALLEST_TASK;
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

    /// `turn` of each.
    pub fn map(self, turn: impl Fn(T) -> T + Sync) -> Self {
        match self {
            Self::Constant(value) => Self::Constant(turn(value)),
            Self::Varying(values) => {
                let mut values = values.into_owned();
                let each = values.par_iter_mut().with_min_len(SMALLEST_TASK);
                each.for_each(|value| *value = turn(*value));
                Self::Varying(values.into())
            }
        }
    }

    /// Refuses the first value that fails `valid`, naming its place.
    pub fn require(
        self,
        quantity: Quantity,
        (requirement, valid): (&'static str, impl Fn(T) -> bool + Sync),
        position: impl Fn(usize) -> Vec<f64>,
    ) -> Result<Self, DiscError> {
        let first_fault = |(piece, values): (usize, &[T])| {
            Some(piece * SMALLEST_TASK + values.iter().position(|&value| !valid(value))?)
        };
        let pieces = self.as_slice().par_chunks(SMALLEST_TASK).enumerate();
        match pieces.find_map_first(first_fault) {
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

/// Each run of equal `values`, as the value and its count. Most of a medium is locally constant.
pub(crate) fn runs(values: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    let runs = values.chunk_by(|a, b| a == b);
    runs.map(|run| (run[0], run.len() as f64))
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
