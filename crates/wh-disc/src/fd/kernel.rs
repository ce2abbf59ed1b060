//! The tables that the grid's tuned sweep reads.

use std::ops::Range;

use super::GridOperator;
use super::apply::Band;
use super::layer::Layers;
use super::stencil::{self, MAX_REACH};
use super::stiffness::{Stiffness, stride};
use crate::Real;
use crate::kernel::{Buffer, LANES, Layout, Sweepable};

/// The columns of an axis's table. The stencil's taps come first, from `-MAX_REACH` to `MAX_REACH`.
pub(super) mod column {
    pub const CENTRE: usize = super::MAX_REACH;
    /// The factor on varying links: the inverse of the node's weight.
    pub const WEIGHT: usize = 2 * CENTRE + 1;
    pub const CELL_DECAY: usize = WEIGHT + 1;
    pub const CELL_GAIN: usize = WEIGHT + 2;
    pub const NODE_DECAY: usize = WEIGHT + 3;
    pub const NODE_GAIN: usize = WEIGHT + 4;
    pub const NODE_THROUGH: usize = WEIGHT + 5;
    pub const COUNT: usize = WEIGHT + 6;
}

/// The tuned kernel of a [`GridOperator`].
#[derive(Debug)]
pub struct GridKernel<T> {
    pub(super) layout: Layout,
    pub(super) axes: [AxisTable<T>; 3],
    /// The interior stencil: the centre's tap, and each axis's taps on pairs of neighbours.
    pub(super) centre: T,
    pub(super) pairs: [[T; MAX_REACH]; 3],
    pub(super) varying: Option<Varying<T>>,
    pub(super) memory_slots: usize,
}

#[derive(Debug)]
pub(super) struct AxisTable<T> {
    /// Blocks of `LANES` nodes; in each, one run of `LANES` values for each column.
    pub table: Buffer<T>,
    /// The nodes that need no table. On the contiguous axis it covers whole blocks.
    pub interior: Range<usize>,
    /// The nodes that have memory variables, at each end.
    pub zones: [Range<usize>; 2],
    /// Where the cells' variables start in the memory. The nodes' follow after `memory_len`.
    pub memory_start: usize,
    pub memory_len: usize,
    /// The distance in the memory between planes and between rows.
    pub memory_strides: [usize; 2],
    /// The high zone's first node is stored as if it were this node.
    pub high_zone_at: usize,
}

#[derive(Debug)]
pub(super) struct Varying<T> {
    /// `links[slot][k]`, as in [`Stiffness::Varying`].
    pub links: [Vec<Buffer<T>>; 3],
    /// The coefficient `a`, which only the layers read.
    pub nodal: Buffer<T>,
    /// What turns the sum over the axes into a share of the node's bound.
    pub scale: Buffer<T>,
}

/// One trapezoid step of `ψ' + (d + κ)ψ = -d g`, split as `ψ = state + through · g`.
struct Recurrence {
    through: f64,
    /// The next state is `decay · state + gain · g`.
    decay: f64,
    gain: f64,
}

impl Recurrence {
    fn new(layers: &Layers, rate: f64, half_step: f64) -> Self {
        let stiffness = half_step * (rate + layers.shift);
        let through = -half_step * rate / (1.0 + stiffness);
        let decay = (1.0 - stiffness) / (1.0 + stiffness);
        Self {
            through,
            decay,
            gain: through * (1.0 + decay),
        }
    }
}

impl Sweepable for GridOperator {
    type Kernel<T: Real> = GridKernel<T>;

    fn stiffness_bounds(&self) -> Vec<f64> {
        self.bounds()
    }

    fn kernel<T: Real>(&self, bounds: &[f64], half_step: f64) -> GridKernel<T> {
        let layout = Layout::new(self.shape(), self.reach(), true);
        // The part of each cell's memory variable that responds at once is just more links.
        let bands: [Band<f64>; 3] = std::array::from_fn(|slot| {
            let layers = &self.layers[slot];
            Band::new(&self.axes[slot], layers, |rate| {
                Recurrence::new(layers, rate, half_step).through
            })
        });
        let unit_bound = self.unit_bound;
        let units = self
            .axes
            .each_ref()
            .map(|axis| -1.0 / (axis.spacing.powi(2) * unit_bound));
        let mut memory_slots = 0;
        let axes = [0, 1, 2].map(|slot| {
            let table = self.axis_table(slot, &bands[slot], units[slot], half_step, memory_slots);
            memory_slots += 2 * table.memory_len;
            table
        });
        let pairs = [0, 1, 2].map(|slot| {
            let present = if self.axes[slot].reach > 0 { 1.0 } else { 0.0 };
            stencil::central(self.reach()).map(|c| T::narrow(c * units[slot] * present))
        });
        let centre = T::narrow(-2.0 * pairs.as_flattened().iter().map(|c| c.widen()).sum::<f64>());
        let varying = self.varying_tables(&layout, &bands, units, bounds);
        GridKernel {
            layout,
            axes,
            centre,
            pairs,
            varying,
            memory_slots,
        }
    }
}

impl GridOperator {
    fn axis_table<T: Real>(
        &self,
        slot: usize,
        band: &Band<f64>,
        unit: f64,
        half_step: f64,
        memory_start: usize,
    ) -> AxisTable<T> {
        let axis = &self.axes[slot];
        let layers = &self.layers[slot];
        let mut table = Buffer::zeroed(axis.nodes.next_multiple_of(LANES) * column::COUNT);
        for node in 0..axis.nodes {
            let mut set = |column: usize, value| {
                table[(node / LANES * column::COUNT + column) * LANES + node % LANES] =
                    T::narrow(value)
            };
            let free = if axis.is_fixed(node) { 0.0 } else { 1.0 };
            let mut centre = 0.0;
            for (other, low, k) in axis.neighbours(node) {
                let tap =
                    free * unit * (axis.links[low][k] + band.extra[low][k]) / axis.weights[node];
                set(column::CENTRE + other - node, tap);
                centre -= T::narrow(tap).widen();
            }
            set(column::CENTRE, centre);
            set(column::WEIGHT, free / axis.weights[node]);
            let cell = Recurrence::new(layers, layers.cell_rates[node], half_step);
            set(column::CELL_DECAY, cell.decay);
            set(column::CELL_GAIN, cell.gain * unit);
            let own = Recurrence::new(layers, layers.node_rates[node], half_step);
            set(column::NODE_DECAY, own.decay);
            set(column::NODE_GAIN, free * own.gain);
            set(column::NODE_THROUGH, free * (1.0 + own.through));
        }

        let mut interior = axis.interior();
        let mut zones = layers.zones.clone();
        let mut counts = self.shape();
        counts[2] = counts[2].next_multiple_of(LANES);
        // A node reads the variables of up to three nodes after it; past a zone those stay zero.
        let mut gap = 3;
        if slot == 2 {
            let start = interior.start.next_multiple_of(LANES);
            interior = start..(interior.end / LANES * LANES).max(start);
            let low = if zones[0].is_empty() {
                0
            } else {
                interior.start
            };
            let high = if zones[1].is_empty() {
                counts[2]
            } else {
                (zones[1].start / LANES * LANES).max(low)
            };
            (zones, gap) = ([0..low, high..counts[2]], 0);
        }
        let high_zone_at = zones[0].len() + gap;
        counts[slot] = high_zone_at + zones[1].len() + gap;
        let memory_strides = [counts[1] * counts[2] + LANES, counts[2]];
        let has_layer = layers.zones.iter().any(|zone| !zone.is_empty());
        let memory_len = if has_layer {
            counts[0] * memory_strides[0]
        } else {
            0
        };
        AxisTable {
            table,
            interior,
            zones,
            memory_start,
            memory_len,
            memory_strides,
            high_zone_at,
        }
    }

    fn varying_tables<T: Real>(
        &self,
        layout: &Layout,
        bands: &[Band<f64>; 3],
        units: [f64; 3],
        bounds: &[f64],
    ) -> Option<Varying<T>> {
        let Stiffness::Varying { nodal, links } = &self.stiffness else {
            return None;
        };
        let nodal = &nodal[..];
        let unit_bound = self.unit_bound;
        // The layers' variables are in this unit, and ranks exchange them.
        let [largest] = self
            .slab
            .part
            .ranks()
            .max([nodal.iter().copied().fold(0.0, f64::max)]);
        let links = [0, 1, 2].map(|slot| {
            let stride = stride(&self.axes, slot);
            let nodes = self.axes[slot].nodes;
            let spread = |(k, links): (usize, &Vec<f64>)| {
                layout.spread(|i| {
                    (links[i] + nodal[i] * bands[slot].extra[i / stride % nodes][k]) * units[slot]
                        / largest
                })
            };
            links[slot].iter().enumerate().map(spread).collect()
        });
        Some(Varying {
            links,
            nodal: layout.spread(|i| nodal[i] / largest),
            scale: layout
                .spread(|i| self.volume(self.indices(i)) * largest * unit_bound / bounds[i]),
        })
    }
}
