//! From the filtered medium to m, ηm and one coefficient `a` for each axis.

use std::ops::Range;

use super::block::Block;
use super::interface::{Interface, Step};
use super::lumping::Lumping;
use super::material::{Channels, Equation, LOSSY_MASS, MASS, Material, RESISTIVITY, STIFFNESS};

/// A Gaussian whose deviation is 1.2 cells, centre first. It spreads a normal over its interface's ringing.
const SMOOTHING: [f64; 4] = [1.0, 0.7066, 0.2494, 0.0439];

/// The least share of the true m nearby that M keeps. The stable time step goes with its root.
const LEAST_MASS: f64 = 0.25;

/// Filtering a constant changes it by less than this share.
const ROUNDING: f64 = 1e-12;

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
            ..Self::default()
        };
        let is_uniform = |channel: usize| {
            let first = equation.channels(filtered.nodal[0])[channel];
            filtered
                .channels
                .iter()
                .all(|values| (values[channel] - first).abs() < ROUNDING * first)
        };
        if !is_uniform(RESISTIVITY) {
            result.set_stiffness(&mut filtered, equation, block);
        }

        let channel = |channel: usize| block.map(|node| filtered.channels[node][channel]);
        let mass = channel(MASS);
        result.mass = block.map(|node| {
            filtered
                .dips_below(LEAST_MASS, MASS, node, block, equation)
                .unwrap_or(mass[node])
        });
        if result.mass != mass {
            result.excess_mass = block.map(|node| result.mass[node] - mass[node]);
        }
        let lossy_mass = without_gain(channel(LOSSY_MASS), block);
        if lossy_mass != result.mass {
            result.loss = block.map(|node| lossy_mass[node] / result.mass[node]);
        }

        let steps = filtered
            .steps
            .iter()
            .filter(|step| kept.contains(&step.node));
        result.interfaces = steps.map(|step| step.interface(block, equation)).collect();
        result.crop(kept);
        result
    }

    /// The mean of `1/a` from `node` to the next along `axis`, if it was lumped.
    pub fn lumped_at(&self, axis: usize, node: usize) -> Option<f64> {
        Some(self.lumped.get(axis)?[node]).filter(|&resistance| resistance > 0.0)
    }

    /// Across an interface `a` averages harmonically, and along it arithmetically.
    fn set_stiffness(&mut self, filtered: &mut Filtered, equation: Equation, block: &Block) {
        filtered.steps.sort_by(|a, b| {
            (a.node, a.axis)
                .cmp(&(b.node, b.axis))
                .then(a.fraction.total_cmp(&b.fraction))
        });
        let normals = squared_normals(&filtered.channels, block);
        let resistivity = |axis: usize| {
            block.map(|node| {
                // Nothing varies across a PML.
                let share = if block.meets_layer(node, axis) {
                    0.0
                } else {
                    normals[axis][node]
                };
                let channels = filtered.channels[node];
                1.0 / (share / channels[RESISTIVITY] + (1.0 - share) * channels[STIFFNESS])
            })
        };
        self.resistivity = block.axes().map(resistivity).collect();

        if let Some(lumping) = Lumping::new(filtered, equation, block) {
            self.lumped = block
                .axes()
                .map(|axis| block.map(|node| lumping.resistance(node, axis, &normals[axis])))
                .collect();
            let lumps: Vec<_> = lumping
                .nodes()
                .map(|node| (node, lumping.lump(node)))
                .collect();
            for (node, (channels, resistivity)) in lumps {
                filtered.channels[node] = channels;
                self.resistivity
                    .iter_mut()
                    .zip(resistivity)
                    .for_each(|(values, value)| values[node] = value);
            }
        }
        self.stiffness = block.map(|node| filtered.channels[node][STIFFNESS]);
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
        let squares = block.map(|node| {
            let [low, high] =
                [-1, 1].map(|by| channels[block.shifted(node, axis, by)][RESISTIVITY]);
            ((high - low) / block.grid.spacing()[axis]).powi(2)
        });
        block.smoothed(squares, &SMOOTHING)
    };
    let mut squares: Vec<Vec<f64>> = block.axes().map(squared_slopes).collect();
    let totals = block.map(|node| squares.iter().map(|squares| squares[node]).sum::<f64>());
    for squares in &mut squares {
        for (square, &total) in squares.iter_mut().zip(&totals) {
            *square = if total > 0.0 { *square / total } else { 1.0 };
        }
    }
    squares
}

/// Cancels each negative loss, which would feed the waves, against the positive ones around it.
fn without_gain(losses: Vec<f64>, block: &Block) -> Vec<f64> {
    if losses.iter().all(|&loss| loss >= 0.0) {
        return losses;
    }

    // Each node owes its neighbours' gains in proportion to its share of the losses near them.
    let positive = block.map(|node| losses[node].max(0.0));
    let near = block.smoothed(positive.clone(), &SMOOTHING);
    let debts = block.map(|node| {
        if near[node] > 0.0 {
            (positive[node] - losses[node]) / near[node]
        } else {
            0.0
        }
    });
    let owed = block.smoothed(debts, &SMOOTHING);
    block.map(|node| positive[node] * (1.0 - owed[node]).max(0.0))
}
