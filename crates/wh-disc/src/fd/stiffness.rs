//! The coefficient `a`, and the links that it gives.

use rayon::prelude::*;

use super::axes::{nodal, stride};
use super::axis::Axis;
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

/// The links along `axis`, by their length, for the values `a` at the nodes.
fn links_along(axis: &Axis, stride: usize, a: &[f64]) -> Vec<Vec<f64>> {
    let mut links = vec![vec![0.0; a.len()]; axis.reach];
    if axis.reach == 0 {
        return links;
    }

    // The first unknown of each line of nodes along the axis.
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
