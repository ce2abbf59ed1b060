//! The PML's memory variables as differential equations, for steppers that have no tuned kernel.
//!
//! Along each axis of a layer, a cell has a variable φ and a node a variable ψ:
//!
//! ```text
//! φ' + (d + κ) φ = -d D₁w,    ψ' + (d + κ) ψ = -d a (D₂w + D₁φ)
//! ```
//!
//! The stretched term of that axis is then `a (D₂w + D₁φ) + ψ`. ψ is stored over `ω²m`, which gives it
//! the unit of w.

use std::ops::Range;

use super::axes::{nodes_in, stride};
use super::operator::GridOperator;
use super::stencil;
use crate::MemoryVariables;
use crate::lengths::assert_len;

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

impl MemoryVariables for GridOperator {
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
        assert_len("force", force.len(), self.mass.len());
        assert_len("rates", rates.len(), self.variables());
        assert_len("w", w.len(), self.mass.len());
        assert_len("memory", memory.len(), self.variables());

        let taps = stencil::staggered(self.reach());
        for (slot, zone, mut at) in self.layer_lines() {
            let layers = &self.layers[slot];
            let band = &self.bands[slot];
            let line = self.index(at);
            let stride = stride(&self.axes, slot);

            // Each line keeps its φ, and then its ψ.
            let (phi, psi, phi_rates, psi_rates);
            (phi, memory) = memory.split_at(zone.len());
            (psi, memory) = memory.split_at(zone.len());
            (phi_rates, rates) = std::mem::take(&mut rates).split_at_mut(zone.len());
            (psi_rates, rates) = std::mem::take(&mut rates).split_at_mut(zone.len());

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
                phi_rates[k] = -(rate + layers.shift) * phi[k]
                    - if rate > 0.0 { rate * gradient() } else { 0.0 };

                let rate = layers.node_rates[node];
                psi_rates[k] = -(rate + layers.shift) * psi[k];
                if self.is_fixed(at) {
                    continue;
                }

                let divergence: f64 = taps
                    .iter()
                    .zip(&phi[k..])
                    .map(|(tap, cell)| tap * cell)
                    .sum();
                let stretch = divergence * self.stiffness.at(index) * band.scales[node];
                let mut term = stretch;
                self.couplings(slot, band, at, |other, _, c| {
                    term += c * (w[other] - w[index])
                });

                let volume = self.volume(at);
                let unit = self.omega.powi(2) * self.mass[index];
                psi_rates[k] -= rate * term * volume / unit;
                force[index] -= stretch * volume + psi[k] * unit;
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
