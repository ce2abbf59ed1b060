//! The links of a varying `a`, worked out one line of nodes at a time.

use rayon::prelude::*;

use super::axes::{domain_node, stride};
use super::axis::Axis;
use super::stencil::Links;
use super::stiffness::{Lanes, agree};
use crate::derivative::Number;
use crate::kernel::LANES;
use crate::sampled_medium::SampledMedium;

/// The blocks that follow each other along one axis: a row, or [`LANES`] lines that cross the rows.
#[derive(Debug, Default)]
pub(super) struct Bundle {
    /// Where each block's links start and end in `links`. It is empty if all are plain.
    starts: Vec<u32>,
    /// For each block that is not plain, the links from its nodes onwards, by their length.
    links: Vec<Lanes>,
}

impl Bundle {
    /// The links of the block at `place`, unless they are plain.
    #[inline]
    pub fn at(&self, place: usize) -> Option<&[Lanes]> {
        let &[start, end] = self.starts.get(place..)?.first_chunk()?;
        (start < end).then(|| &self.links[start as usize..end as usize])
    }

    /// The runs of links that it holds.
    pub fn len(&self) -> usize {
        self.links.len()
    }

    /// Gathers so many `blocks` from `links_at(place, lane)`, leaving out those that are plain.
    fn gather(
        blocks: usize,
        reach: usize,
        is_plain: impl Fn(usize) -> bool,
        links_at: impl Fn(usize, usize) -> Links<f64>,
    ) -> Self {
        let mut starts = vec![0];
        for place in 0..blocks {
            starts.push(starts[place] + if is_plain(place) { 0 } else { reach as u32 });
        }
        if starts[blocks] == 0 {
            return Self::default();
        }

        let mut links = vec![[0.0; LANES]; starts[blocks] as usize];
        for place in (0..blocks).filter(|&place| starts[place] < starts[place + 1]) {
            let block = &mut links[starts[place] as usize..][..reach];
            for lane in 0..LANES {
                for (lanes, link) in block.iter_mut().zip(links_at(place, lane)) {
                    lanes[lane] = link;
                }
            }
        }
        Self { starts, links }
    }
}

/// What one line of nodes knows of the medium.
#[derive(PartialEq)]
pub(super) struct Line {
    a: Vec<f64>,
    /// `1/a` along the line, which differs at an interface.
    pub resistivity: Vec<f64>,
    /// The mean of `1/a` from each node to the next where it was lumped, and else zero. It may be empty.
    lumped: Vec<f64>,
    is_filtered: bool,
}

impl Line {
    /// The line along the axis in `slot` that starts at the node `first`, where `nodal` gives `a` at each unknown.
    pub fn new(
        axes: &[Axis; 3],
        slot: usize,
        first: [usize; 3],
        nodal: impl Fn(usize) -> f64,
        medium: &SampledMedium,
    ) -> Self {
        let axis = &axes[slot];
        let start: usize = (0..3).map(|slot| first[slot] * stride(axes, slot)).sum();
        let along = (start..).step_by(stride(axes, slot));
        let a: Vec<f64> = along.take(axis.nodes).map(nodal).collect();
        let Some(filtered) = medium.filtered_stiffness() else {
            return Self {
                resistivity: a.iter().map(|a| 1.0 / a).collect(),
                a,
                lumped: Vec::new(),
                is_filtered: false,
            };
        };

        let grid_axis = axes[..slot].iter().filter(|axis| axis.reach > 0).count();
        let domain_start = domain_node(axes, first);
        let domain_stride: usize = axes[slot + 1..]
            .iter()
            .map(|axis| axis.domain().len())
            .product();
        let nodes =
            (0..axis.nodes).map(|node| domain_start + axis.nearest_in_domain(node) * domain_stride);
        let lumped = |node| filtered.lumped_at(grid_axis, node);
        Self {
            a,
            resistivity: nodes
                .clone()
                .map(|node| filtered.resistivity[grid_axis][node])
                .collect(),
            lumped: match nodes.clone().any(|node| lumped(node).is_some()) {
                true => nodes.map(|node| lumped(node).unwrap_or(0.0)).collect(),
                false => Vec::new(),
            },
            is_filtered: true,
        }
    }

    fn is_uniform(&self) -> bool {
        let a = self.a[0];
        let level =
            |values: &[f64], level: f64| values.iter().fold(true, |all, &x| all & agree(x, level));
        self.lumped.is_empty() && level(&self.a, a) && level(&self.resistivity, 1.0 / a)
    }

    fn links(&self, axis: &Axis) -> Vec<Links<f64>> {
        if self.is_uniform() {
            let plain = |(links, a): (&Links<f64>, &f64)| links.map(|link| a * link);
            return axis.links.iter().zip(&self.a).map(plain).collect();
        }
        self.links_of(axis, &self.resistivity)
    }

    /// The links for the line's `resistivity`, given as any kind of number.
    pub fn links_of<N: Number>(&self, axis: &Axis, resistivity: &[N]) -> Vec<Links<N>> {
        let is_lumped = |node: usize| self.lumped.get(node).is_some_and(|&mean| mean > 0.0);
        let mut resistances = axis.resistances(resistivity, self.is_filtered);
        for cell in (axis.domain().start..axis.domain().end - 1).filter(|&cell| is_lumped(cell)) {
            resistances[cell] = self.lumped[cell].into();
        }
        let mut links = axis.links_for(&resistances);
        if !(self.is_filtered && self.lumped.is_empty()) {
            let is_sharp = |node| !self.is_filtered || is_lumped(node);
            axis.split_at_barriers(&mut links, &self.a, &resistances, is_sharp);
        }
        links
    }

    /// Whether the `links` from `node` onwards are `a` times the axis's own.
    fn is_plain(&self, axis: &Axis, links: &[Links<f64>], node: usize) -> bool {
        let pairs = links[node].iter().zip(axis.links[node]);
        pairs.fold(true, |all, (&link, own)| {
            all & agree(link, self.a[node] * own)
        })
    }
}

/// The bundles along the axis in `slot`, in C order of the two other axes.
pub(super) fn bundles_along(
    axes: &[Axis; 3],
    slot: usize,
    nodal: &[f64],
    medium: &SampledMedium,
) -> Vec<Bundle> {
    let axis = &axes[slot];
    let [planes, rows, row_len] = axes.each_ref().map(|axis| axis.nodes);
    let in_a_row = row_len.div_ceil(LANES);
    let line = |first: [usize; 3]| Line::new(axes, slot, first, |index| nodal[index], medium);

    let row = |number: usize| {
        let line = line([number / rows, number % rows, 0]);
        if line.is_uniform() {
            return Bundle::default();
        }
        let links = line.links(axis);
        let is_plain = |place: usize| {
            (place * LANES..row_len.min((place + 1) * LANES))
                .all(|node| line.is_plain(axis, &links, node))
        };
        let links_at = |place, lane| links.get(place * LANES + lane).copied().unwrap_or_default();
        Bundle::gather(in_a_row, axis.reach, is_plain, links_at)
    };
    let crossing = |number: usize| {
        let mut first = [0; 3];
        first[1 - slot] = number / in_a_row;
        let columns = number % in_a_row * LANES..row_len;
        let lines: Vec<Line> = columns
            .take(LANES)
            .map(|z| line([first[0], first[1], z]))
            .collect();
        if lines.iter().all(Line::is_uniform) {
            return Bundle::default();
        }

        // Lines through flat layers are alike.
        let mut links: Vec<Vec<Links<f64>>> = Vec::new();
        for (lane, line) in lines.iter().enumerate() {
            links.push(match lane > 0 && lines[lane - 1] == *line {
                true => links[lane - 1].clone(),
                false => line.links(axis),
            });
        }
        let is_plain =
            |node| (lines.iter().zip(&links)).all(|(line, links)| line.is_plain(axis, links, node));
        let links_at =
            |node: usize, lane: usize| links.get(lane).map(|links| links[node]).unwrap_or_default();
        Bundle::gather(axis.nodes, axis.reach, is_plain, links_at)
    };

    match slot {
        _ if axis.reach == 0 => Vec::new(),
        2 => (0..planes * rows).into_par_iter().map(row).collect(),
        _ => (0..[rows, planes][slot] * in_a_row)
            .into_par_iter()
            .map(crossing)
            .collect(),
    }
}
