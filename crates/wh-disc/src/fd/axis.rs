//! The difference operator along one axis, with its two ends.

use std::cmp::{max_by, min_by};
use std::ops::Range;

use super::central::Central;
use super::stencil::{self, Links, MAX_REACH};
use crate::Boundary;
use crate::derivative::Number;

/// The ratio of `1/a` between next neighbours past which there is taken to be an interface.
const JUMP: f64 = 1.5;

/// Interpolation must leave a cell this share of the lesser `1/a` at its ends, so that K stays semi-definite.
const LEAST_RESISTANCE: f64 = 0.25;

/// A node whose `a` is this many times that at both ends of a link is a barrier, like a film of air.
const BARRIER: f64 = 10.0;

/// The nodes on which the eigenvalue bound is found. Further apart, the ends do not feel each other.
const BOUND_NODES: usize = 64;

/// Power iterations for that bound. Every one gives a true bound, and more only tighten it.
const BOUND_ITERATIONS: usize = 40;

/// How the stencil ends at a side.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// The field continues as its negative mirror image.
    Odd,
    /// The field continues as its mirror image.
    Even,
    /// A one-sided closure that sums by parts.
    Closure,
}

/// One end of an axis.
#[derive(Debug, Clone, Copy)]
pub(super) struct End {
    pub ending: Ending,
    /// Whether the outermost node is held at zero.
    pub fixed: bool,
    /// Cells of PML between the domain and that node.
    pub layer: usize,
}

impl End {
    pub fn new(boundary: &Boundary) -> Self {
        let ending = match boundary {
            Boundary::Dirichlet | Boundary::Pml(_) | Boundary::FittedPml => Ending::Odd,
            Boundary::Neumann => Ending::Even,
            _ => Ending::Closure,
        };
        let layer = boundary.pml_cells();
        Self {
            ending,
            fixed: boundary.is_dirichlet() || layer > 0,
            layer,
        }
    }
}

/// One axis of the grid, extended by its PML.
#[derive(Debug, Clone)]
pub(super) struct Axis {
    pub nodes: usize,
    pub spacing: f64,
    /// Half the order; zero on an axis that the grid does not have.
    pub reach: usize,
    pub central: Central,
    pub ends: [End; 2],
    /// Quadrature weights, in cells.
    pub weights: Vec<f64>,
    /// The links for `a = 1`.
    pub links: Vec<Links<f64>>,
}

impl Axis {
    pub fn new(domain_nodes: usize, spacing: f64, central: Central, ends: [End; 2]) -> Self {
        let reach = central.reach;
        let nodes = domain_nodes + ends[0].layer + ends[1].layer;
        let mut axis = Self {
            nodes,
            spacing,
            reach,
            central,
            ends,
            weights: vec![1.0; nodes],
            links: Vec::new(),
        };

        // The trapezoid rule, with a closure's corrections.
        for (end, kind) in ends.iter().enumerate() {
            let outermost = axis.inward(end, 0);
            axis.weights[outermost] -= 0.5;
            if kind.ending == Ending::Closure {
                for (depth, change) in stencil::closure(reach).weights.iter().enumerate() {
                    let node = axis.inward(end, depth);
                    axis.weights[node] += change;
                }
            }
        }

        axis.links = axis.links_for(&vec![1.0; nodes - 1]);
        axis
    }

    /// Stands in for an axis that a 1D or 2D grid does not have.
    pub fn absent() -> Self {
        let ends = [End::new(&Boundary::Neumann); 2];
        Self {
            nodes: 1,
            spacing: 1.0,
            reach: 0,
            central: Central::taylor(0),
            ends,
            weights: vec![1.0],
            links: vec![[0.0; MAX_REACH]],
        }
    }

    /// The node `depth` nodes in from the low (0) or high (1) end.
    #[inline]
    pub fn inward(&self, end: usize, depth: usize) -> usize {
        if end == 0 {
            depth
        } else {
            self.nodes - 1 - depth
        }
    }

    /// The nodes of the user's grid.
    #[inline]
    pub fn domain(&self) -> Range<usize> {
        self.ends[0].layer..self.nodes - self.ends[1].layer
    }

    /// The node of the user's grid whose medium `node` has.
    #[inline]
    pub fn nearest_in_domain(&self, node: usize) -> usize {
        let domain = self.domain();
        node.clamp(domain.start, domain.end - 1) - domain.start
    }

    /// The nodes that have the central stencil, unit weight, and no fixed node or PML within reach.
    #[inline]
    pub fn interior(&self) -> Range<usize> {
        if self.reach == 0 {
            return 0..1;
        }

        let closure_nodes = stencil::closure(self.reach).weights.len();
        let depth = |end: &End| {
            // A layer or a mirror changes the nodes up to this deep.
            let changed = end.layer.max(self.reach - 1);
            (changed + 1 + usize::from(end.fixed)).max(closure_nodes)
        };
        let start = depth(&self.ends[0]).min(self.nodes);
        start..self.nodes.saturating_sub(depth(&self.ends[1])).max(start)
    }

    #[inline]
    pub fn is_fixed(&self, node: usize) -> bool {
        (node == 0 && self.ends[0].fixed) || (node + 1 == self.nodes && self.ends[1].fixed)
    }

    /// The length that `node` stands for.
    #[inline]
    pub fn width(&self, node: usize) -> f64 {
        self.weights[node] * self.spacing
    }

    /// What turns the links' sum `Σ c (uⱼ - uᵢ)` at `node` into a second derivative; zero on a fixed node.
    #[inline]
    pub fn row_scale(&self, node: usize) -> f64 {
        if self.is_fixed(node) {
            0.0
        } else {
            1.0 / (self.width(node) * self.spacing)
        }
    }

    /// The other nodes within reach of `node`, each with the lower node and index of their link.
    #[inline]
    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = (usize, usize, usize)> + use<> {
        let within = node.saturating_sub(self.reach)..(node + self.reach + 1).min(self.nodes);
        within
            .filter(move |&other| other != node)
            .map(move |other| (other, other.min(node), other.abs_diff(node) - 1))
    }

    /// The links for cells whose means of `1/a` are `resistances`.
    ///
    /// A link takes the harmonic mean of `a` over the cells that it spans. That keeps the stencil's
    /// order for a smooth `a`. For any `a`, by Cauchy–Schwarz, the negative links cannot outweigh
    /// the links between next neighbours, so K stays positive semi-definite.
    pub fn links_for<N: Number>(&self, resistances: &[N]) -> Vec<Links<N>> {
        let central = self.central.links();
        let mut links = vec![[N::from(0.0); MAX_REACH]; self.nodes];
        for (node, links) in links.iter_mut().enumerate() {
            let mut total = N::from(0.0);
            for (k, resistance) in resistances[node..].iter().take(self.reach).enumerate() {
                total = total + *resistance;
                links[k] = N::from(central[k] * (k + 1) as f64) / total;
            }
        }

        // The links that would cross an end are replaced by a closure's, or folded back in a mirror.
        for end in 0..2 {
            let cell = |depth| {
                resistances[if end == 0 {
                    depth
                } else {
                    self.nodes - 2 - depth
                }]
            };
            let total = |depths: Range<usize>| N::sum(depths.map(cell));
            let mut add = |i: usize, j: usize, strength: N| {
                if i != j {
                    let link =
                        &mut links[self.inward(end, i).min(self.inward(end, j))][i.abs_diff(j) - 1];
                    *link = *link + strength;
                }
            };
            if self.ends[end].ending == Ending::Closure {
                for (i, j, change) in self.central.closure() {
                    add(i, j, N::from(change * (j - i) as f64) / total(i..j));
                }
                continue;
            }

            // Half of each link from node j to the image of node i belongs to this side of the mirror.
            for (i, j) in (1..self.reach).flat_map(|i| (1..=self.reach - i).map(move |j| (i, j))) {
                let half = N::from(0.5 * central[i + j - 1] * (i + j) as f64)
                    / (total(0..i) + total(0..j));
                if self.ends[end].ending == Ending::Even {
                    add(i, j, half);
                } else {
                    // (uᵢ + uⱼ)² = 2(uᵢ - u₀)² + 2(uⱼ - u₀)² - (uᵢ - uⱼ)², as u₀ = 0.
                    add(i, j, half.times(-1.0));
                    add(0, i, half.times(2.0));
                    add(0, j, half.times(2.0));
                }
            }
        }
        links
    }

    /// Splits each of `links` where it passes over a barrier, which would otherwise leak.
    ///
    /// Each part carries the whole link's current, so a static field feels no change. The bound that keeps
    /// K semi-definite holds for the parts as it did for the whole. Only a node that `is_sharp` can be a
    /// barrier: where the medium is band-limited, the whole links are the more accurate.
    pub fn split_at_barriers<N: Number>(
        &self,
        links: &mut [Links<N>],
        a: &[f64],
        resistances: &[N],
        is_sharp: impl Fn(usize) -> bool,
    ) {
        let total = |cells: Range<usize>| N::sum(resistances[cells].iter().copied());
        let [least, most] = [f64::min, f64::max].map(|pick| a.iter().copied().fold(a[0], pick));
        if most <= BARRIER * least {
            return;
        }

        // The longest go first, as their parts may pass over a second barrier.
        for span in (2..=self.reach).rev() {
            for low in 0..self.nodes.saturating_sub(span) {
                let high = low + span;
                let least = BARRIER * a[low].max(a[high]);
                if let Some(barrier) =
                    (low + 1..high).find(|&node| a[node] > least && is_sharp(node))
                {
                    let current =
                        std::mem::replace(&mut links[low][span - 1], 0.0.into()) * total(low..high);
                    for part in [low..barrier, barrier..high] {
                        let link = &mut links[part.start][part.len() - 1];
                        *link = *link + current / total(part);
                    }
                }
            }
        }
    }

    /// The mean of `1/a` over each cell, from its values at the nodes.
    ///
    /// High-order interpolation would ring at an interface, so cells near one take the trapezoid rule.
    /// Values that are `band_limited` are meant to ring.
    pub fn resistances<N: Number>(&self, inverse: &[N], band_limited: bool) -> Vec<N> {
        let last = self.nodes - 1;
        let jumps: Vec<bool> = inverse
            .windows(2)
            .map(|pair| [pair[0].value(), pair[1].value()])
            .map(|[a, b]| !band_limited && (a > JUMP * b || b > JUMP * a))
            .collect();
        let mirrored = |node: isize| inverse[last - last.abs_diff(node.unsigned_abs())];
        let domain = self.domain();

        let mean = |cell: usize| {
            if band_limited && cell >= domain.start + self.reach && cell + self.reach < domain.end {
                let pairs = stencil::cell_mean(self.reach).iter().enumerate();
                return N::sum(
                    pairs.map(|(k, &w)| (inverse[cell - k] + inverse[cell + 1 + k]).times(w)),
                );
            }

            // The pairs of nodes to interpolate through. A mirror supplies any number; a closure none.
            let room = |end: usize, nodes| {
                if self.ends[end].ending == Ending::Closure {
                    nodes
                } else {
                    MAX_REACH
                }
            };
            let mut pairs = self.reach.min(room(0, cell + 1)).min(room(1, last - cell));

            let near = (cell + 1).saturating_sub(self.reach)..(cell + self.reach).min(last);
            if cell < domain.start || cell + 1 >= domain.end || jumps[near].contains(&true) {
                pairs = 1;
            } else if pairs == 1 && self.reach > 1 {
                // The outermost cell at a closure: the mean of the parabola through three nodes.
                let at = |depth| inverse[self.inward(usize::from(cell > 0), depth)];
                return (at(0).times(5.0) + at(1).times(8.0) + at(2).times(-1.0)) / 12.0.into();
            }

            let cell = cell as isize;
            let pairs = stencil::cell_mean(pairs).iter().zip(0..);
            N::sum(pairs.map(|(&w, k)| (mirrored(cell - k) + mirrored(cell + 1 + k)).times(w)))
        };
        let by_value = |a: &N, b: &N| a.value().total_cmp(&b.value());
        let floor = |cell: usize| {
            min_by(inverse[cell], inverse[cell + 1], by_value).times(LEAST_RESISTANCE)
        };
        (0..last)
            .map(|cell| max_by(mean(cell), floor(cell), by_value))
            .collect()
    }

    /// An upper bound on the eigenvalues of the negated second difference for `a = 1`.
    ///
    /// Gershgorin's bound after a diagonal scaling. The scaling comes from a power iteration, and
    /// keeps the small weights of a closure from spoiling the bound.
    pub fn eigenvalue_bound(&self) -> f64 {
        if self.reach == 0 {
            return 0.0;
        }

        let ends = self.ends.map(|end| End { layer: 0, ..end });
        let axis = Self::new(
            self.nodes.min(BOUND_NODES),
            self.spacing,
            self.central,
            ends,
        );

        let mut scaling = vec![1.0; axis.nodes];
        let mut bound = f64::INFINITY;
        for _ in 0..BOUND_ITERATIONS {
            let row = |node: usize| {
                let mut diagonal = 0.0;
                let mut rest = 0.0;
                for (other, low, k) in axis.neighbours(node) {
                    diagonal += axis.links[low][k];
                    rest += axis.links[low][k].abs() * scaling[other];
                }
                (diagonal * scaling[node] + rest) / axis.weights[node]
            };
            let next: Vec<f64> = (0..axis.nodes).map(row).collect();
            bound = next
                .iter()
                .zip(&scaling)
                .map(|(new, old)| new / old)
                .fold(0.0, f64::max);
            scaling = next;
        }
        bound / self.spacing.powi(2)
    }
}
