//! Means along the edges of cells, for contrasts at which the filter's ringing would change the sign of `a`.
//!
//! Each edge has its exact resistance `∫ 1/a`. Its mass goes to its two nodes by the hat functions
//! that are linear in that resistance, as a static field is. So air stays with the node in the air,
//! wherever in the cell the water begins.

use super::block::Block;
use super::coefficients::Filtered;
use super::interface::{STRONG, Step, ratio};
use super::material::{Channels, Equation, LOSSY_MASS, MASS, Material, RESISTIVITY, STIFFNESS};
use super::weights::HALF_WIDTH;

/// Lesser jumps can ring together. The filter must leave this share of the true `a` and `1/a` nearby.
const LEAST_SHARE: f64 = 0.15;

/// Lumping reaches this many nodes from such a place, which takes in all its ringing.
pub(super) const REACH: usize = HALF_WIDTH + 1;

/// What one edge gives to the nodes at its ends.
struct Edge {
    /// The true `1/a` at each end.
    ends: [f64; 2],
    /// The mean of `1/a` between the nodes.
    resistance: f64,
    /// What is added to the resistance of the next edge beyond each end.
    passed_on: [f64; 2],
    /// The end in the light medium, if the other is in a dense one.
    light_end: Option<usize>,
    /// The integrals of the channels against each end's hat function.
    shares: [Channels; 2],
}

/// The nodes that are lumped.
pub(super) struct Lumping<'a> {
    filtered: &'a Filtered,
    equation: Equation,
    block: &'a Block<'a>,
    is_lumped: Vec<bool>,
}

impl<'a> Lumping<'a> {
    /// `None` if the filter serves everywhere. The steps must be sorted.
    pub fn new(filtered: &'a Filtered, equation: Equation, block: &'a Block<'a>) -> Option<Self> {
        let mut seeds = block.map(|node| {
            [RESISTIVITY, STIFFNESS].iter().any(|&channel| {
                filtered
                    .dips_below(LEAST_SHARE, channel, node, block, equation)
                    .is_some()
            })
        });
        for step in &filtered.steps {
            seeds[step.node] |= ratio(step.sides.map(|side| equation.resistivity(side))) > STRONG;
        }
        seeds.contains(&true).then(|| Self {
            filtered,
            equation,
            block,
            is_lumped: block.dilated(seeds, REACH),
        })
    }

    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        (0..self.block.len()).filter(|&node| self.is_lumped[node])
    }

    /// The channels at `node`, and `1/a` along each axis.
    pub fn lump(&self, node: usize) -> (Channels, [f64; 3]) {
        let own = self.channels_at(node);
        let totals = [0, 1, 2].map(|axis| self.total(node, axis));
        let mut channels = own;
        for channel in [MASS, LOSSY_MASS, STIFFNESS] {
            channels[channel] = combined(own[channel], totals.iter().map(|total| total[channel]));
        }
        let resistivity = [0, 1, 2].map(|axis| own[RESISTIVITY] / self.width(node, axis));
        (channels, resistivity)
    }

    /// The mean of `1/a` from `node` to the next along `axis`, or zero if that edge is not lumped.
    /// `normals` has the square of the interfaces' normal along that axis.
    pub fn resistance(&self, node: usize, axis: usize, normals: &[f64]) -> f64 {
        let ends = [node, self.block.shifted(node, axis, 1)];
        let Some(edge) = (self.is_lumped[ends[0]] || self.is_lumped[ends[1]])
            .then(|| self.edge(node, axis))
            .flatten()
        else {
            return 0.0;
        };

        let mut resistance = edge.resistance;
        // Each neighbouring edge, at its end that this one shares.
        for (next, end) in [
            (self.edge_to(ends[0], axis), 1),
            (self.edge(ends[1], axis), 0),
        ] {
            let Some(next) = next else { continue };
            resistance += next.passed_on[end];
            // A wave that runs along a slanting wall lacks the edge that is cut, so this one conducts for both.
            if next.light_end == Some(end) && edge.light_end.is_none() {
                resistance /= 2.0 - normals[ends[1 - end]];
            }
        }

        // The denser end has most of the resistance, and so decides the width.
        let widths = ends.map(|end| self.width(end, axis));
        let width =
            (widths[0] * edge.ends[0] + widths[1] * edge.ends[1]) / (edge.ends[0] + edge.ends[1]);
        resistance / width
    }

    fn channels_at(&self, node: usize) -> Channels {
        self.equation.channels(self.filtered.nodal[node])
    }

    /// The cross-section, in cells, through which `node` conducts along `axis`.
    fn width(&self, node: usize, axis: usize) -> f64 {
        let own = self.channels_at(node)[STIFFNESS];
        let across = self.block.axes().filter(|&other| other != axis);
        combined(own, across.map(|other| self.total(node, other)[STIFFNESS])) / own
    }

    /// The channels of `node` as its two edges along `axis` give them.
    fn total(&self, node: usize, axis: usize) -> Channels {
        if axis >= self.block.grid.dim() || self.block.meets_layer(node, axis) {
            return self.channels_at(node);
        }
        let below = self.edge_to(node, axis).map(|edge| edge.shares[1]);
        let above = self.edge(node, axis).map(|edge| edge.shares[0]);
        // At a wall, the missing edge is the mirror image of the other.
        match (below.or(above), above.or(below)) {
            (Some(below), Some(above)) => {
                std::array::from_fn(|channel| below[channel] + above[channel])
            }
            _ => self.channels_at(node),
        }
    }

    /// The edge that ends at `node`.
    fn edge_to(&self, node: usize, axis: usize) -> Option<Edge> {
        let lower = self.block.shifted(node, axis, -1);
        self.edge(lower, axis).filter(|_| lower != node)
    }

    /// The edge that starts at `node`.
    fn edge(&self, node: usize, axis: usize) -> Option<Edge> {
        let upper = self.block.shifted(node, axis, 1);
        let steps = &self.filtered.steps;
        let start = steps.partition_point(|step| (step.node, step.axis) < (node, axis));
        let count = steps[start..]
            .iter()
            .take_while(|step| (step.node, step.axis) == (node, axis))
            .count();
        let ends = [node, upper].map(|end| self.filtered.nodal[end]);
        (upper != node).then(|| Edge::new(ends, &steps[start..start + count], self.equation))
    }
}

/// The value of a node that has `own` at its centre, and the `totals` along some axes. What is cut away
/// along each multiplies, and what is gained adds up.
fn combined(own: f64, totals: impl Iterator<Item = f64>) -> f64 {
    let (kept, gained) = totals.fold((1.0, 0.0), |(kept, gained), total| {
        if total < own {
            (kept * total / own, gained)
        } else {
            (kept, gained + total - own)
        }
    });
    kept * (own + gained)
}

impl Edge {
    fn new(materials: [Material; 2], steps: &[Step], equation: Equation) -> Self {
        let at_ends = materials.map(|material| equation.channels(material));
        let ends = at_ends.map(|channels| channels[RESISTIVITY]);
        let Some(last) = steps.last() else {
            return Self {
                ends,
                resistance: 0.5 * (ends[0] + ends[1]),
                passed_on: [0.0; 2],
                light_end: None,
                shares: at_ends.map(|channels| channels.map(|value| 0.5 * value)),
            };
        };

        // The uniform pieces between the steps, as `(length, channels)`.
        let mut pieces = Vec::new();
        let mut start = 0.0;
        for step in steps {
            pieces.push((step.fraction - start, equation.channels(step.sides[0])));
            start = step.fraction;
        }
        pieces.push((1.0 - start, equation.channels(last.sides[1])));
        let resistance_of = |(length, channels): &(f64, Channels)| length * channels[RESISTIVITY];

        let mut edge = Self {
            ends,
            resistance: pieces.iter().map(resistance_of).sum(),
            passed_on: [0.0; 2],
            light_end: None,
            shares: [[0.0; 4]; 2],
        };
        let mut behind = 0.0;
        for piece in &pieces {
            let hat = (behind + 0.5 * resistance_of(piece)) / edge.resistance;
            for (shares, hat) in edge.shares.iter_mut().zip([1.0 - hat, hat]) {
                super::separable::add(shares, hat * piece.0, &piece.1);
            }
            behind += resistance_of(piece);
        }

        let outer = [pieces[0], pieces[pieces.len() - 1]];
        let inner = &pieces[1..pieces.len() - 1];
        let is_light =
            |piece: &(f64, Channels)| STRONG * piece.1[RESISTIVITY] < ends[0].min(ends[1]);
        if ratio(ends) > STRONG {
            let light = usize::from(ends[1] < ends[0]);
            // The dense side ends as if at a free surface, where a whole cross-section keeps linear fields exact.
            edge.shares[1 - light][STIFFNESS] = 0.5 * at_ends[1 - light][STIFFNESS];
            edge.light_end = Some(light);
        } else if inner.iter().any(is_light) {
            // A light film between the nodes is one barrier, not two. So both nodes stand for the film,
            // and the resistance on either side of it lies beyond them.
            edge.passed_on = outer.map(|piece| resistance_of(&piece));
            edge.resistance = inner.iter().map(resistance_of).sum();
        }
        edge
    }
}
