//! One axis of a rank's slab of the grid, extended by its PML.
//!
//! Arrays go by whether their values lie between the nodes. Cell i lies between the nodes i and i + 1, so the last
//! entry of an array of cells stands for nothing.

use std::ops::Range;

use super::stencil::{Stencil, Taps};
use crate::fd::Profile;

/// How an axis ends.
#[derive(Debug, Clone, Copy)]
pub(super) enum End {
    /// A free or a rigid side, which may have only a fluid near it.
    Side { is_rigid: bool, is_fluid: bool },
    /// A PML of so many cells, beyond which all is zero.
    Layer(usize, Profile),
    /// A cut between ranks, whose error stays in the halo.
    Cut,
}

impl End {
    fn layer(self) -> usize {
        match self {
            Self::Layer(cells, _) => cells,
            _ => 0,
        }
    }
}

#[derive(Debug)]
pub(super) struct Axis {
    pub nodes: usize,
    pub spacing: f64,
    pub stencil: Stencil,
    pub ends: [End; 2],
    /// The grid's index of node 0, which is negative in a layer, and the grid's number of nodes.
    pub first: isize,
    pub grid_nodes: usize,
    /// The lengths that the nodes and the cells stand for.
    pub widths: [Vec<f64>; 2],
    /// The differences onto the nodes and onto the cells.
    pub taps: [Vec<Taps<f64>>; 2],
    /// The layers' `d/ω`.
    pub rates: [Vec<f64>; 2],
}

impl Axis {
    /// For the nodes `held` of so many `grid_nodes`.
    pub fn new(
        held: Range<usize>,
        grid_nodes: usize,
        spacing: f64,
        stencil: Stencil,
        ends: [End; 2],
    ) -> Self {
        let nodes = ends[0].layer() + held.len() + ends[1].layer();
        let mut axis = Self {
            nodes,
            spacing,
            stencil,
            ends,
            first: held.start as isize - ends[0].layer() as isize,
            grid_nodes,
            widths: [(); 2].map(|()| vec![spacing; nodes]),
            taps: [(); 2].map(|()| vec![Taps::default(); nodes]),
            rates: [(); 2].map(|()| vec![0.0; nodes]),
        };
        axis.set_differences();
        axis.set_rates();
        axis
    }

    fn set_differences(&mut self) {
        let mut entries = Vec::new();
        for cell in 0..self.nodes - 1 {
            let row = self.inputs(true, cell);
            entries.extend(row.map(|(_, node)| (cell, node, self.stencil.entry(cell, node))));
        }

        for (end, kind) in self.ends.into_iter().enumerate() {
            let End::Side { is_rigid, is_fluid } = kind else {
                continue;
            };
            let closure = match is_fluid {
                true => self.stencil.mirror(if is_rigid { 1.0 } else { -1.0 }),
                false => self.stencil.closure(),
            };
            let nodes = self.nodes;
            let inward = |is_between: bool, depth: usize| match end {
                0 => depth,
                _ => nodes - 1 - usize::from(is_between) - depth,
            };
            for &(cell, node, change) in &closure.entries {
                entries.push((
                    inward(true, cell),
                    inward(false, node),
                    [change, -change][end],
                ));
            }
            for (is_between, changes) in [false, true].into_iter().zip(&closure.weights) {
                for (depth, change) in changes.iter().enumerate() {
                    self.widths[usize::from(is_between)][inward(is_between, depth)] +=
                        change * self.spacing;
                }
            }
        }

        for (cell, node, value) in entries {
            let tap = self.tap(true, cell, node);
            self.taps[1][cell][tap] += value / self.widths[1][cell];
            let tap = self.tap(false, node, cell);
            self.taps[0][node][tap] -= value / self.widths[0][node];
        }
    }

    fn set_rates(&mut self) {
        for (end, kind) in self.ends.into_iter().enumerate() {
            let End::Layer(cells, profile) = kind else {
                continue;
            };
            for (between, rates) in self.rates.iter_mut().enumerate() {
                for (i, rate) in rates.iter_mut().enumerate() {
                    let x = i as f64 + 0.5 * between as f64;
                    let depth = cells as f64 - [x, (self.nodes - 1) as f64 - x][end];
                    if depth > 0.0 {
                        *rate = profile.at(depth);
                    }
                }
            }
        }
    }

    /// The number of nodes, or of cells.
    #[inline]
    pub fn count(&self, is_between: bool) -> usize {
        self.nodes - usize::from(is_between)
    }

    /// How far before its result the first value of a difference lies.
    #[inline]
    pub fn lag(&self, ends_between: bool) -> usize {
        self.stencil.reach() - usize::from(ends_between)
    }

    /// The tap that the result `of` has on `input`.
    #[inline]
    pub fn tap(&self, ends_between: bool, of: usize, input: usize) -> usize {
        input + self.lag(ends_between) - of
    }

    /// Each `(tap, input)` of the result `of`.
    #[inline]
    pub fn inputs(
        &self,
        ends_between: bool,
        of: usize,
    ) -> impl Iterator<Item = (usize, usize)> + use<> {
        let lag = self.lag(ends_between);
        let end = (of + 2 * self.stencil.reach() - lag).min(self.count(!ends_between));
        (of.saturating_sub(lag)..end).map(move |input| (input + lag - of, input))
    }

    /// The results that no end changes.
    pub fn central(&self) -> Range<usize> {
        let reach = self.stencil.reach();
        let [low, high] = self.ends.map(|end| match end {
            End::Side { .. } => Stencil::fewest_nodes(reach),
            _ => reach + 1,
        });
        low..self.nodes.saturating_sub(high).max(low)
    }

    /// The indices that the layer at each end acts on.
    pub fn zones(&self) -> [Range<usize>; 2] {
        let [low, high] = self.ends.map(End::layer);
        [
            0..low,
            self.nodes - high - usize::from(high > 0)..self.nodes,
        ]
    }

    /// The index in the averaged medium for the node or the cell `index`. A layer continues the medium at its edge.
    #[inline]
    pub fn in_medium(&self, is_between: bool, index: isize) -> usize {
        let extra = isize::from(is_between);
        (self.first + index + extra).clamp(0, self.grid_nodes as isize - 1 + extra) as usize
    }

    /// Whether `node` lies on a side, and whether that is rigid.
    pub fn side_at(&self, node: usize) -> Option<bool> {
        let end = [0, self.nodes - 1].iter().position(|&end| end == node)?;
        match self.ends[end] {
            End::Side { is_rigid, .. } => Some(is_rigid),
            _ => None,
        }
    }
}
