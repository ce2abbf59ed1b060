//! One axis's part of K, with its layers' stretching.

use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

use num_complex::Complex64;

use super::axis::Axis;
use super::layer::Layers;
use super::stencil::Links;

/// `f64` or `Complex64`.
pub(super) trait Value:
    Copy
    + Send
    + Sync
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + AddAssign
    + SubAssign
    + Mul<Output = Self>
    + Mul<f64, Output = Self>
{
}

impl Value for f64 {}
impl Value for Complex64 {}

/// What the weights and the layers do to one axis's links.
#[derive(Debug)]
pub(super) struct Band<V> {
    /// The factor on each node's row.
    pub scales: Vec<V>,
    /// The links that the layers add, for `a = 1`.
    pub extra: Vec<Links<V>>,
}

impl<V: Value> Band<V> {
    /// `response(d)` is the factor that stands for `1/s - 1`.
    pub fn new(axis: &Axis, layers: &Layers, response: impl Fn(f64) -> V) -> Self {
        let scale =
            |node| (V::from(1.0) + response(layers.node_rates[node])) * axis.row_scale(node);
        Self {
            scales: (0..axis.nodes).map(scale).collect(),
            extra: layers.links(&response),
        }
    }
}
