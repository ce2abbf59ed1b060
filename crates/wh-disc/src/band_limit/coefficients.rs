//! From the filtered medium to m, ηm and one coefficient `a` for each axis.

use std::ops::Range;

use rayon::prelude::*;

use super::block::Block;
use super::interface::{Interface, Step};
use super::lumping::Lumping;
use super::material::{
    Channels, DENSITY, Equation, LOSSY_MASS, MASS, Material, RESISTIVITY, STIFFNESS,
};
use crate::Quantity;
use crate::extrusion::{Extrusion, filled};

/// A Gaussian whose deviation is 1.2 cells, centre first. It spreads a normal over its interface's ringing.
pub(super) const SMOOTHING: [f64; 4] = [1.0, 0.7066, 0.2494, 0.0439];

/// The least share of the true m nearby that M keeps. The stable time step goes with its root.
const LEAST_MASS: f64 = 0.25;

/// Filtering a constant changes it by less than this share.
pub(super) const ROUNDING: f64 = 1e-12;

/// The planes beyond a block whose filtered values bear on its coefficients: the lumped zone's reach, and
/// the edges that its outermost nodes look at.
pub(super) const MARGIN: usize = super::lumping::REACH + 3;

/// What the filter gives on a block.
pub(super) struct Filtered {
    pub channels: Vec<Channels>,
    /// The true medium at each node.
    pub nodal: Vec<Material>,
    pub steps: Vec<Step>,
}

impl Filtered {
    /// `share` times the least true value of `channel` at `node` and its neighbours, if the filtered value
    /// lies below that.
    pub fn dips_below(
        &self,
        share: f64,
        channel: usize,
        node: usize,
        block: &Block,
        equation: Equation,
    ) -> Option<f64> {
        let floor = |node: usize| share * equation.channels(self.nodal[node])[channel];
        let value = self.channels[node][channel];
        if value >= floor(node) {
            return None;
        }
        let neighbours = block
            .axes()
            .flat_map(|axis| [-1, 1].map(|by| block.shifted(node, axis, by)));
        Some(neighbours.map(floor).fold(floor(node), f64::min)).filter(|&floor| value < floor)
    }
}

/// The band-limited medium at the nodes that a rank holds. Fields that were not filtered count as 1.
#[derive(Debug, Default)]
pub(crate) struct Coefficients {
    /// Whether the speed, the density and the loss were filtered.
    pub is_filtered: [bool; 3],
    /// The density at one node. If it was filtered and `stiffness` is empty, every node has it.
    first_density: f64,
    /// m, raised to a positive floor where it rings.
    pub mass: Vec<f64>,
    /// How far it was raised. Empty if nowhere.
    pub excess_mass: Vec<f64>,
    /// The filter of the loss times m, over `mass`. It is never negative, and is empty if it is 1.
    pub loss: Vec<f64>,
    /// The filter of `a`, which holds along an interface. Empty if the nodal values of `a` stand.
    pub stiffness: Vec<f64>,
    /// For each axis, `1/a` along it. Empty likewise.
    pub resistivity: Vec<Vec<f64>>,
    /// For each axis, the mean of `1/a` from each node to the next where it was lumped, and zero
    /// elsewhere. Empty if nothing was.
    pub lumped: Vec<Vec<f64>>,
    pub interfaces: Vec<Interface>,
}

impl Coefficients {
    /// Those on the nodes `kept` of `block`, which must reach [`MARGIN`] planes beyond them.
    pub(super) fn new(
        mut filtered: Filtered,
        is_filtered: [bool; 3],
        equation: Equation,
        block: &Block,
        kept: Range<usize>,
    ) -> Self {
        let mut result = Self {
            is_filtered,
            first_density: filtered.nodal[0][DENSITY],
            ..Self::default()
        };
        let is_uniform = |channel: usize| {
            let first = equation.channels(filtered.nodal[0])[channel];
            filtered
                .channels
                .par_iter()
                .all(|values| (values[channel] - first).abs() < ROUNDING * first)
        };
        let has_stiffness = !is_uniform(RESISTIVITY);
        if has_stiffness {
            result.set_resistivity(&mut filtered, equation, block);
        }
        result.mass = block.map(|node| {
            filtered
                .dips_below(LEAST_MASS, MASS, node, block, equation)
                .unwrap_or(filtered.channels[node][MASS])
        });

        // Each array goes as soon as it can, since they set the peak of memory.
        let Filtered {
            channels,
            nodal,
            steps,
        } = filtered;
        drop(nodal);
        let excess = |node: usize| result.mass[node] - channels[node][MASS];
        if (0..block.len())
            .into_par_iter()
            .any(|node| excess(node) != 0.0)
        {
            result.excess_mass = block.map(excess);
        }
        if has_stiffness {
            result.stiffness = block.map(|node| channels[node][STIFFNESS]);
        }
        let mut lossy_mass = block.map(|node| channels[node][LOSSY_MASS]);
        drop(channels);
        cancel_gains(&mut lossy_mass, block);
        if lossy_mass != result.mass {
            update(&mut lossy_mass, block, |node, value| {
                value / result.mass[node]
            });
            result.loss = lossy_mass;
        }

        let steps = steps.iter().filter(|step| kept.contains(&step.node));
        result.interfaces = steps.map(|step| step.interface(block, equation)).collect();
        result.crop(kept);
        result
    }

    /// Those of a section, drawn out over the grid.
    pub(super) fn extruded(&self, extrusion: &Extrusion) -> Self {
        let each = |arrays: &[Vec<f64>]| {
            arrays
                .iter()
                .map(|values| extrusion.values(values))
                .collect()
        };
        let moved = |interface: &Interface, node| Interface { node, ..*interface };
        Self {
            is_filtered: self.is_filtered,
            first_density: self.first_density,
            mass: extrusion.values(&self.mass),
            excess_mass: extrusion.values(&self.excess_mass),
            loss: extrusion.values(&self.loss),
            stiffness: extrusion.values(&self.stiffness),
            resistivity: each(&self.resistivity),
            lumped: each(&self.lumped),
            interfaces: extrusion.items(&self.interfaces, |interface| interface.node, moved),
        }
    }

    /// The constant that takes the place of a field at the nodes, if these coefficients say all of it.
    pub fn stand_in(&self, quantity: Quantity) -> Option<f64> {
        let [_, has_density, has_loss] = self.is_filtered;
        match quantity {
            Quantity::Density => has_density.then_some(self.first_density),
            Quantity::Damping | Quantity::Quality | Quantity::Attenuation => {
                has_loss.then_some(1.0)
            }
            _ => None,
        }
    }

    /// The mean of `1/a` from `node` to the next along `axis`, if it was lumped.
    pub fn lumped_at(&self, axis: usize, node: usize) -> Option<f64> {
        Some(self.lumped.get(axis)?[node]).filter(|&resistance| resistance > 0.0)
    }

    /// Across an interface `a` averages harmonically, and along it arithmetically.
    fn set_resistivity(&mut self, filtered: &mut Filtered, equation: Equation, block: &Block) {
        filtered.steps.sort_by(|a, b| {
            (a.node, a.axis)
                .cmp(&(b.node, b.axis))
                .then(a.fraction.total_cmp(&b.fraction))
        });
        let normals = squared_normals(&filtered.channels, block);
        let mut lumps = Vec::new();
        if let Some(lumping) = Lumping::new(filtered, equation, block) {
            self.lumped = block
                .axes()
                .map(|axis| block.map(|node| lumping.resistance(node, axis, &normals[axis])))
                .collect();
            lumps.extend(lumping.nodes().map(|node| (node, lumping.lump(node))));
        }

        self.resistivity = normals;
        for (axis, values) in self.resistivity.iter_mut().enumerate() {
            block.for_each_row(values, |first, row| {
                // Nothing varies across a PML.
                let last = row.len() - 1;
                if axis + 1 == block.grid.dim() {
                    for end in [0, last] {
                        if block.meets_layer(first + end, axis) {
                            row[end] = 0.0;
                        }
                    }
                } else if block.meets_layer(first, axis) {
                    row.fill(0.0);
                }
                for (value, channels) in row.iter_mut().zip(&filtered.channels[first..]) {
                    let share = *value;
                    *value =
                        1.0 / (share / channels[RESISTIVITY] + (1.0 - share) * channels[STIFFNESS]);
                }
            });
        }
        for (node, (channels, resistivity)) in lumps {
            filtered.channels[node] = channels;
            for (values, value) in self.resistivity.iter_mut().zip(resistivity) {
                values[node] = value;
            }
        }
    }

    fn crop(&mut self, kept: Range<usize>) {
        let nodal = [
            &mut self.mass,
            &mut self.excess_mass,
            &mut self.loss,
            &mut self.stiffness,
        ];
        let arrays = nodal
            .into_iter()
            .chain(&mut self.resistivity)
            .chain(&mut self.lumped);
        for values in arrays.filter(|values| values.len() > kept.len()) {
            *values = values[kept.clone()].to_vec();
        }
    }
}

/// For each axis, the square of that component of the interfaces' unit normal.
fn squared_normals(channels: &[Channels], block: &Block) -> Vec<Vec<f64>> {
    let squared_slopes = |axis: usize| {
        let spacing = block.grid.spacing()[axis];
        let mut squares = filled(0.0, block.len());
        block.for_each_row(&mut squares, |first, row| {
            let last = row.len() - 1;
            let rows = [-1, 1].map(|by| block.shifted(first, axis, by));
            let is_along_row = axis + 1 == block.grid.dim();
            for (column, square) in row.iter_mut().enumerate() {
                let [low, high] = match is_along_row {
                    true => [
                        first + column.saturating_sub(1),
                        first + last.min(column + 1),
                    ],
                    false => [rows[0] + column, rows[1] + column],
                };
                let rise = channels[high][RESISTIVITY] - channels[low][RESISTIVITY];
                *square = (rise / spacing).powi(2);
            }
        });
        block.smoothed(squares, &SMOOTHING)
    };
    let mut squares: Vec<Vec<f64>> = block.axes().map(squared_slopes).collect();
    let totals = block.map(|node| squares.iter().map(|squares| squares[node]).sum::<f64>());
    for squares in &mut squares {
        update(squares, block, |node, square| {
            if totals[node] > 0.0 {
                square / totals[node]
            } else {
                1.0
            }
        });
    }
    squares
}

/// Cancels each negative loss, which would feed the waves, against the positive ones around it.
fn cancel_gains(losses: &mut [f64], block: &Block) {
    if losses.iter().all(|&loss| loss >= 0.0) {
        return;
    }

    // Each node owes its neighbours' gains in proportion to its share of the losses near them.
    let mut debts = block.smoothed(block.map(|node| losses[node].max(0.0)), &SMOOTHING);
    update(&mut debts, block, |node, near| {
        if near > 0.0 {
            (-losses[node]).max(0.0) / near
        } else {
            0.0
        }
    });
    let owed = block.smoothed(debts, &SMOOTHING);
    update(losses, block, |node, loss| {
        loss.max(0.0) * (1.0 - owed[node]).max(0.0)
    });
}

/// Replaces each of `values` by `new(node, value)`.
fn update(values: &mut [f64], block: &Block, new: impl Fn(usize, f64) -> f64 + Sync) {
    block.for_each_row(values, |first, row| {
        for (node, value) in (first..).zip(row) {
            *value = new(node, *value);
        }
    });
}
