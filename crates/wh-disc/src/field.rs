use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;
use wh_mesh::{Grid, Point};

use crate::{DiscError, Quantity};

/// A real or complex function of position. Clones share their data.
#[derive(Clone)]
pub struct Field<T>(Kind<T>);

#[derive(Clone)]
enum Kind<T> {
    Constant(T),
    Values(Arc<Vec<T>>),
    Function(Arc<dyn Fn(Point) -> T + Send + Sync>),
}

impl<T: Copy + Send + Sync> Field<T> {
    /// The same value everywhere.
    pub fn constant(value: T) -> Self {
        Self(Kind::Constant(value))
    }

    /// One value for each node of the grid, in C order.
    pub fn values(values: Vec<T>) -> Self {
        Self(Kind::Values(Arc::new(values)))
    }

    /// A function, called wherever the discretisation needs a value.
    pub fn function(function: impl Fn(Point) -> T + Send + Sync + 'static) -> Self {
        Self(Kind::Function(Arc::new(function)))
    }

    /// The value at each node of `grid`, in C order.
    pub fn on_grid(&self, grid: &Grid) -> Result<Cow<'_, [T]>, DiscError> {
        Ok(match self.sample(Quantity::Field, grid)? {
            Samples::Constant(value) => vec![value; grid.node_count()].into(),
            Samples::Varying(values) => values,
        })
    }

    pub(crate) fn sample(
        &self,
        quantity: Quantity,
        grid: &Grid,
    ) -> Result<Samples<'_, T>, DiscError> {
        self.check_size(quantity, grid.node_count())?;
        Ok(match &self.0 {
            Kind::Constant(value) => Samples::Constant(*value),
            Kind::Values(values) => Samples::Varying(values[..].into()),
            Kind::Function(function) => {
                let nodes = (0..grid.node_count()).into_par_iter().with_min_len(4096);
                Samples::Varying(
                    nodes
                        .map(|node| function(grid.position(node)))
                        .collect::<Vec<_>>()
                        .into(),
                )
            }
        })
    }

    pub(crate) fn check_size(&self, quantity: Quantity, expected: usize) -> Result<(), DiscError> {
        match &self.0 {
            Kind::Values(values) if values.len() != expected => Err(DiscError::FieldSize {
                quantity,
                found: values.len(),
                expected,
            }),
            _ => Ok(()),
        }
    }

    /// The value at `node`, which lies at `position`. The size must have been checked.
    pub(crate) fn at(&self, node: usize, position: Point) -> T {
        match &self.0 {
            Kind::Constant(value) => *value,
            Kind::Values(values) => values[node],
            Kind::Function(function) => function(position),
        }
    }

    /// The value, if the field was given as a constant.
    pub fn as_constant(&self) -> Option<T> {
        match self.0 {
            Kind::Constant(value) => Some(value),
            _ => None,
        }
    }
}

impl<T: Copy + Send + Sync> From<T> for Field<T> {
    fn from(value: T) -> Self {
        Self::constant(value)
    }
}

impl<T: Copy + Send + Sync> From<Vec<T>> for Field<T> {
    fn from(values: Vec<T>) -> Self {
        Self::values(values)
    }
}

impl From<f64> for Field<Complex64> {
    fn from(value: f64) -> Self {
        Self::constant(value.into())
    }
}

impl<T: fmt::Debug> fmt::Debug for Field<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Kind::Constant(value) => write!(f, "Field({value:?})"),
            Kind::Values(values) => write!(f, "Field({} values)", values.len()),
            Kind::Function(_) => f.write_str("Field(function)"),
        }
    }
}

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
