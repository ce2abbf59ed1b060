//! The perfectly matched layers of one axis.
//!
//! With `1/s = 1 - d/(d + κ - iω)`, the second difference `D₂u` becomes
//! `(1/s)(D₂u + D₁((1/s - 1) D₁u))`. `D₁` is staggered and short enough that the product has the
//! stencil's own reach, so the layers fit the same tiles as the interior.

use std::ops::Range;

use num_complex::Complex64;

use super::axis::Axis;
use super::stencil::{self, Links, MAX_REACH};

/// `-ln` of the continuous layer's reflection at normal incidence. It is set far below what the grid
/// can deliver, because a wave at angle φ to the normal gets only its `cos φ`-th part.
const ATTENUATION: f64 = 27.6;

/// `κ/ω`. The shift keeps static fields from growing, and stretches evanescent ones.
const SHIFT: f64 = 0.2;

/// The layers at the two ends of an axis.
#[derive(Debug, Clone)]
pub(super) struct Layers {
    /// The nodes that each end's layer acts on, the domain's edge included; empty without a layer.
    pub zones: [Range<usize>; 2],
    /// The rate d at each node.
    pub node_rates: Vec<f64>,
    /// At node i, the rate d of the cell whose staggered difference ends at i.
    pub cell_rates: Vec<f64>,
    /// κ.
    pub shift: f64,
    /// Links that fade `D₂` into `D₁D₁` as the stretching grows. Their difference is not stretched,
    /// and would otherwise reflect on fine grids.
    pub fade: Vec<Links<f64>>,
    /// The taps of `D₁`.
    difference: &'static [f64],
}

impl Layers {
    /// `speeds` holds the fastest speed on each end's side.
    pub fn new(axis: &Axis, speeds: [f64; 2], omega: f64) -> Self {
        let difference = stencil::staggered(axis.reach);
        let mut layers = Self {
            zones: [0..0, axis.nodes..axis.nodes],
            node_rates: vec![0.0; axis.nodes],
            cell_rates: vec![0.0; axis.nodes],
            shift: SHIFT * omega,
            fade: vec![[0.0; MAX_REACH]; axis.nodes],
            difference,
        };
        for end in (0..2).filter(|&end| axis.ends[end].layer > 0) {
            let cells = axis.ends[end].layer;
            let edge = axis.inward(end, cells);
            let zone = if end == 0 {
                0..edge + 1
            } else {
                edge..axis.nodes
            };

            // The cubic profile keeps clear of both ends, so that each difference stays in the zone.
            let margin = (difference.len() / 2 - 1) as f64;
            let width = cells as f64 - 2.0 * margin;
            // The mean of a cubic is a quarter of its peak, so `2∫d/c` is `ATTENUATION`.
            let peak = 2.0 * ATTENUATION * speeds[end] / (width * axis.spacing);
            let rate = |x: f64| {
                peak * (((x - edge as f64).abs() - margin) / width)
                    .clamp(0.0, 1.0)
                    .powi(3)
            };

            // Each difference of `len` taps that fits in the zone: its first node, and its middle.
            let middles = |len: usize| {
                (zone.start..(zone.end + 1).saturating_sub(len))
                    .map(move |first| (first, first as f64 + 0.5 * (len - 1) as f64))
            };
            for node in zone.clone() {
                layers.node_rates[node] = rate(node as f64);
            }
            for (first, middle) in middles(difference.len()) {
                layers.cell_rates[first + difference.len() - 1] = rate(middle);
            }

            // `D₂ - D₁D₁` is a sum of squared differences, each of which fades by `|1/s|²`.
            for &(weight, high_difference) in stencil::remainder(axis.reach) {
                for (first, middle) in middles(high_difference.len()) {
                    let kept = (1.0 + layers.response(rate(middle), omega)).norm_sqr();
                    stencil::add_square(
                        &mut layers.fade,
                        first,
                        high_difference,
                        weight * (kept - 1.0),
                    );
                }
            }
            layers.zones[end] = zone;
        }
        layers
    }

    /// `1/s - 1` where the rate is `rate`.
    pub fn response(&self, rate: f64, omega: f64) -> Complex64 {
        -rate / Complex64::new(rate + self.shift, -omega)
    }

    /// The links that the layers add for `a = 1`, when `1/s - 1` acts as the factor `response(d)`.
    pub fn links<V>(&self, response: impl Fn(f64) -> V) -> Vec<Links<V>>
    where
        V: Copy + From<f64> + std::ops::Mul<f64, Output = V> + std::ops::SubAssign,
    {
        let mut links: Vec<Links<V>> = self.fade.iter().map(|links| links.map(V::from)).collect();
        for (last, &rate) in self
            .cell_rates
            .iter()
            .enumerate()
            .filter(|(_, rate)| **rate > 0.0)
        {
            stencil::add_square(
                &mut links,
                last + 1 - self.difference.len(),
                self.difference,
                response(rate),
            );
        }
        links
    }
}
