//! The coefficient `a`, and the links that it gives.

use rayon::prelude::*;

use super::axes::{domain_node, nodal, stride};
use super::axis::Axis;
use crate::band_limit::Coefficients;
use crate::kernel::Buffer;
use crate::medium::SampledMedium;

/// The lines of nodes whose links are made in parallel before they are stored, which bounds the scratch.
const LINES_AT_ONCE: usize = 512;

#[derive(Debug)]
pub(super) enum Stiffness {
    /// The links are this multiple of each axis's own.
    Uniform(f64),
    Varying {
        nodal: Buffer<f64>,
        /// `links[slot][k][node]` joins `node` to the node `k + 1` further along the axis in `slot`.
        links: [Vec<Vec<f64>>; 3],
    },
}

impl Stiffness {
    pub fn new(axes: &[Axis; 3], medium: &SampledMedium, is_uniform: bool) -> Self {
        if is_uniform {
            return Self::Uniform(medium.stiffness(0));
        }
        let nodal = nodal(axes, |_, node| medium.stiffness(node));
        let links = [0, 1, 2].map(|slot| links_along(axes, slot, &nodal, medium));
        Self::Varying { nodal, links }
    }

    #[inline]
    pub fn at(&self, index: usize) -> f64 {
        match self {
            Self::Uniform(a) => *a,
            Self::Varying { nodal, .. } => nodal[index],
        }
    }
}

/// The links along the axis in `slot`, by their length, for the values `a` at the nodes.
fn links_along(axes: &[Axis; 3], slot: usize, a: &[f64], medium: &SampledMedium) -> Vec<Vec<f64>> {
    let axis = &axes[slot];
    let strides = [0, 1, 2].map(|slot| stride(axes, slot));
    let stride = strides[slot];
    let mut links = vec![vec![0.0; a.len()]; axis.reach];
    if axis.reach == 0 {
        return links;
    }

    let filtered = medium.filtered_stiffness();
    let grid_axis = axes[..slot].iter().filter(|axis| axis.reach > 0).count();

    // The first unknown of each line of nodes along the axis.
    let starts: Vec<usize> = (0..a.len() / axis.nodes)
        .map(|line| line / stride * stride * axis.nodes + line % stride)
        .collect();
    for starts in starts.chunks(LINES_AT_ONCE) {
        let line = |&start: &usize| {
            let a: Vec<f64> = (0..axis.nodes)
                .map(|node| a[start + node * stride])
                .collect();
            let first = [0, 1, 2].map(|slot| start / strides[slot] % axes[slot].nodes);
            let in_domain = |node: usize| {
                let mut at = first;
                at[slot] = node;
                domain_node(axes, at)
            };
            let resistances = match filtered {
                Some(filtered) => filtered_resistances(axis, grid_axis, filtered, in_domain),
                None => axis.resistances(&a.iter().map(|a| 1.0 / a).collect::<Vec<_>>(), false),
            };
            let mut links = axis.links_for(&resistances);
            axis.split_at_barriers(&mut links, &a, &resistances, |node| {
                filtered
                    .is_none_or(|filtered| filtered.lumped_at(grid_axis, in_domain(node)).is_some())
            });
            links
        };
        let lines: Vec<_> = starts.par_iter().map(line).collect();

        links.par_iter_mut().enumerate().for_each(|(k, links)| {
            for (start, line) in starts.iter().zip(&lines) {
                for (node, strengths) in line.iter().enumerate() {
                    links[start + node * stride] = strengths[k];
                }
            }
        });
    }
    links
}

/// The mean of `1/a` over each cell of a line along `axis`, whose nodes have the medium of `in_domain(node)`.
fn filtered_resistances(
    axis: &Axis,
    grid_axis: usize,
    filtered: &Coefficients,
    in_domain: impl Fn(usize) -> usize,
) -> Vec<f64> {
    let resistivity = &filtered.resistivity[grid_axis];
    let inverse: Vec<f64> = (0..axis.nodes)
        .map(|node| resistivity[in_domain(node)])
        .collect();
    let mut resistances = axis.resistances(&inverse, true);
    let cells = resistances[..axis.domain().end - 1].iter_mut().enumerate();
    for (cell, resistance) in cells.skip(axis.domain().start) {
        *resistance = filtered
            .lumped_at(grid_axis, in_domain(cell))
            .unwrap_or(*resistance);
    }
    resistances
}
