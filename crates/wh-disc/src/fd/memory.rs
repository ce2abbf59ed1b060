//! The PML's memory variables as differential equations, for steppers that have no tuned kernel.

use std::ops::Range;

use super::stiffness::stride;
use super::{GridOperator, nodes_in, stencil};
use crate::Memory;

impl GridOperator {
    /// Each line of nodes across a layer, as `(slot, nodes along it, its node 0 along that axis)`.
    fn layer_lines(&self) -> impl Iterator<Item = (usize, Range<usize>, [usize; 3])> {
        let zones =
            (0..3).flat_map(|slot| self.layers[slot].zones.clone().map(|zone| (slot, zone)));
        zones
            .filter(|(_, zone)| !zone.is_empty())
            .flat_map(|(slot, zone)| {
                let mut starts = self.shape().map(|nodes| 0..nodes);
                starts[slot] = 0..1;
                nodes_in(starts).map(move |at| (slot, zone.clone(), at))
            })
    }
}

impl Memory for GridOperator {
    fn variables(&self) -> usize {
        let in_zones = |slot: usize| {
            self.layers[slot]
                .zones
                .iter()
                .map(Range::len)
                .sum::<usize>()
        };
        (0..3)
            .map(|slot| 2 * in_zones(slot) * (self.mass.len() / self.axes[slot].nodes))
            .sum()
    }

    fn apply(&self, force: &mut [f64], mut rates: &mut [f64], w: &[f64], mut memory: &[f64]) {
        let taps = stencil::staggered(self.reach());
        for (slot, zone, mut at) in self.layer_lines() {
            let layers = &self.layers[slot];
            let band = &self.bands[slot];
            let line = self.index(at);
            let stride = stride(&self.axes, slot);
            let (cells, own, cell_rates, own_rates);
            (cells, memory) = memory.split_at(zone.len());
            (own, memory) = memory.split_at(zone.len());
            (cell_rates, rates) = std::mem::take(&mut rates).split_at_mut(zone.len());
            (own_rates, rates) = std::mem::take(&mut rates).split_at_mut(zone.len());
            for (k, node) in zone.clone().enumerate() {
                at[slot] = node;
                let index = line + node * stride;
                let rate = layers.cell_rates[node];
                let gradient = || {
                    taps.iter()
                        .rev()
                        .zip(0..)
                        .map(|(tap, back)| tap * w[index - back * stride])
                        .sum::<f64>()
                };
                cell_rates[k] = -(rate + layers.shift) * cells[k]
                    - if rate > 0.0 { rate * gradient() } else { 0.0 };

                let rate = layers.node_rates[node];
                own_rates[k] = -(rate + layers.shift) * own[k];
                if self.is_fixed(at) {
                    continue;
                }
                let divergence: f64 = taps
                    .iter()
                    .zip(&cells[k..])
                    .map(|(tap, cell)| tap * cell)
                    .sum();
                let stretch = divergence * self.stiffness.at(index) * band.scales[node];
                let mut term = stretch;
                self.couplings(slot, band, at, |other, _, c| {
                    term += c * (w[other] - w[index])
                });
                let volume = self.volume(at);
                let unit = self.omega.powi(2) * self.mass[index];
                own_rates[k] -= rate * term * volume / unit;
                force[index] -= stretch * volume + own[k] * unit;
            }
        }
    }

    fn max_rate(&self) -> f64 {
        self.layers
            .iter()
            .flat_map(|layers| layers.node_rates.iter().map(|rate| rate + layers.shift))
            .fold(0.0, f64::max)
    }
}
