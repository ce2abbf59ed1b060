//! The perfectly matched layers of one axis.
//!
//! With `1/s = 1 - d/(d + κ - iω)`, the second difference `D₂u` becomes
//! `(1/s)(D₂u + D₁((1/s - 1) D₁u))`. `D₁` is staggered and short enough that the product has the
//! stencil's own reach, so the layers fit the same tiles as the interior.

use std::ops::Range;

use num_complex::Complex64;

use super::axis::Axis;
use super::profile::{Profile, SHIFT};
use super::stencil::{self, Links, MAX_REACH};

/// The power of `|1/s|` by which the unstretched part of the stencil fades, at order 4 and above it. Its second
/// differences at order 4 see the stretching's own curvature, and have to go sooner.
const FADING: [i32; 2] = [4, 2];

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
    pub fn new(axis: &Axis, profiles: [Profile; 2], omega: f64) -> Self {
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
            let rate = |x: f64| omega * profiles[end].at((x - edge as f64).abs());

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

            // `D₂ - D₁D₁` is a sum of squared differences, each of which fades.
            let remainder = axis.central.remainder();
            for &(weight, high_difference) in &remainder {
                for (first, middle) in middles(high_difference.len()) {
                    let kept = layers
                        .inverse_stretch(rate(middle), omega)
                        .powi(FADING[usize::from(axis.reach > 2)]);
                    stencil::add_square(
                        &mut layers.fade,
                        first,
                        high_difference,
                        weight * (kept - 1.0),
                    );
                }
            }

            // Those that cross the outer end have no memory. Left whole, they would pin the last nodes, where
            // most of the stretching is.
            let kept = layers.inverse_stretch(rate(axis.inward(end, 0) as f64), omega);
            for (weight, crossing) in remainder.into_iter().chain([(1.0, difference)]) {
                layers.add_mirrored_squares(axis, end, crossing, weight * (kept - 1.0));
            }
            layers.zones[end] = zone;
        }
        layers
    }

    /// Adds this side's half of each square of `difference` that crosses the outer `end`, where the field is odd.
    fn add_mirrored_squares(&mut self, axis: &Axis, end: usize, difference: &[f64], weight: f64) {
        for outside in 1..difference.len() - 1 {
            let mut folded = vec![0.0; difference.len() - 1];
            for (k, tap) in difference.iter().enumerate() {
                folded[k.abs_diff(outside)] += if k < outside { -tap } else { *tap };
            }
            // The outermost node is held at zero, so its tap is free to make the sum vanish.
            folded[0] = -folded[1..].iter().sum::<f64>();

            if end == 1 {
                folded.reverse();
            }
            let first = axis.inward(end, 0).min(axis.inward(end, folded.len() - 1));
            stencil::add_square(&mut self.fade, first, &folded, 0.5 * weight);
        }
    }

    /// `|1/s|` where the rate is `rate`.
    fn inverse_stretch(&self, rate: f64, omega: f64) -> f64 {
        (1.0 + self.response(rate, omega)).norm()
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
