//! The coefficient `a`, and the links that it gives.

use rayon::prelude::*;

use super::axis::Axis;
use super::{GridOperator, fill_nodal, nodal};
use crate::kernel::Buffer;
use crate::medium::SampledMedium;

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
        let links = [0, 1, 2].map(|slot| links_along(&axes[slot], stride(axes, slot), &nodal));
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

/// The distance between the unknowns of neighbouring nodes along the axis in `slot`.
pub(super) fn stride(axes: &[Axis; 3], slot: usize) -> usize {
    axes[slot + 1..].iter().map(|axis| axis.nodes).product()
}

fn links_along(axis: &Axis, stride: usize, a: &[f64]) -> Vec<Vec<f64>> {
    const LINES_AT_ONCE: usize = 512;
    let mut links = vec![vec![0.0; a.len()]; axis.reach];
    if axis.reach == 0 {
        return links;
    }
    let starts: Vec<usize> = (0..a.len() / axis.nodes)
        .map(|line| line / stride * stride * axis.nodes + line % stride)
        .collect();
    for starts in starts.chunks(LINES_AT_ONCE) {
        let line = |&start: &usize| {
            let inverse: Vec<f64> = (0..axis.nodes)
                .map(|node| 1.0 / a[start + node * stride])
                .collect();
            axis.links_for(&axis.resistances(&inverse))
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

impl GridOperator {
    /// The strength of link `k` from unknown `index`, which is node `low` of the axis in `slot`.
    #[inline]
    pub(super) fn link(&self, slot: usize, index: usize, low: usize, k: usize) -> f64 {
        match &self.stiffness {
            Stiffness::Uniform(a) => a * self.axes[slot].links[low][k],
            Stiffness::Varying { links, .. } => links[slot][k][index],
        }
    }

    /// A diagonal B with `K ≤ B`: the axes' eigenvalue bounds if `a` is uniform, else Gershgorin's.
    pub(super) fn bounds(&self) -> Vec<f64> {
        let mut bounds = vec![0.0; self.mass.len()];
        if let Stiffness::Uniform(a) = self.stiffness {
            let bound = a * self.unit_bound;
            fill_nodal(&self.axes, &mut bounds, |volume, _| volume * bound);
            return bounds;
        }
        bounds
            .par_iter_mut()
            .enumerate()
            .with_min_len(4096)
            .for_each(|(index, bound)| {
                let at = self.indices(index);
                for (slot, axis) in self.axes.iter().enumerate() {
                    let stride = stride(&self.axes, slot);
                    let mut diagonal = 0.0;
                    let mut rest = 0.0;
                    for (_, low, k) in axis.neighbours(at[slot]) {
                        let link = self.link(slot, index - (at[slot] - low) * stride, low, k);
                        diagonal += link;
                        rest += link.abs();
                    }
                    *bound += (diagonal + rest) * self.area(slot, at) / axis.spacing;
                }
            });
        bounds
    }
}
