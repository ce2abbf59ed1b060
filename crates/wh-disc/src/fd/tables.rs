//! Fills the tuned kernel's tables from the operator.

use super::band::Band;
use super::kernel::{AxisTable, GridKernel, column};
use super::layer::Layers;
use super::operator::GridOperator;
use super::stencil::{self, MAX_REACH};
use super::stiffness::Stiffness;
use crate::Real;
use crate::kernel::{Buffer, LANES, Layout, Sweepable};
use crate::lengths::assert_len;

/// A node reads the cell variables of up to this many nodes after it. Past a zone those stay zero.
const CELLS_READ_AHEAD: usize = stencil::staggered(MAX_REACH).len() - 1;

/// One trapezoid step of `ψ' + (d + κ)ψ = -d g`, split as `ψ = state + through · g`.
struct Recurrence {
    through: f64,
    /// The next state is `decay · state + gain · g`.
    decay: f64,
    gain: f64,
}

impl Recurrence {
    fn new(layers: &Layers, rate: f64, half_step: f64) -> Self {
        let loss = half_step * (rate + layers.shift);
        let through = -half_step * rate / (1.0 + loss);
        let decay = (1.0 - loss) / (1.0 + loss);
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
        assert_len("bounds", bounds.len(), self.mass.len());
        let layout = Layout::new(self.shape(), self.reach(), true);

        // The part of each cell's memory variable that responds at once is just more links.
        let bands: [Band<f64>; 3] = std::array::from_fn(|slot| {
            let layers = &self.layers[slot];
            Band::new(&self.axes[slot], layers, |rate| {
                Recurrence::new(layers, rate, half_step).through
            })
        });

        // The factor that turns a link of each axis into a tap of B⁻¹K.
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
            self.axes[slot]
                .central
                .links()
                .map(|c| T::narrow(c * units[slot] * present))
        });
        let centre = T::narrow(-2.0 * pairs.as_flattened().iter().map(|c| c.widen()).sum::<f64>());

        let varying = match &self.stiffness {
            Stiffness::Uniform(_) => None,
            Stiffness::Varying(links) => {
                Some(self.varying_tables(links, &layout, &bands, units, bounds))
            }
        };
        let spring = self.spring.as_ref().filter(|_| varying.is_none());
        GridKernel {
            spring: spring.map(|spring| layout.spread(|i| spring[i] / bounds[i])),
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

            // The centre's tap cancels the others as they are rounded, so a constant gives zero.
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
        let mut gap = CELLS_READ_AHEAD;
        if slot == 2 {
            // Along a row, the interior and the zones are whole blocks of lanes.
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
            zones = [0..low, high..counts[2]];
            gap = 0;
        }

        // The memory is a box like the grid, but has only the two zones along this axis.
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
}
