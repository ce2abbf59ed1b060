//! A diagonal bound on K, from which the time step follows.

use rayon::prelude::*;

use super::axes::{NODES_IN_A_JOB, fill_nodal};
use super::axis::Axis;
use super::operator::GridOperator;
use super::stiffness::{Lanes, Stiffness, VaryingLinks, agree};
use crate::kernel::LANES;

/// Gershgorin's bound for the central stencils of `axes`, for each unit of volume and of `a`.
pub(super) fn central_bound(axes: &[Axis; 3]) -> f64 {
    let present = axes.iter().filter(|axis| axis.reach > 0);
    let along = |axis: &Axis| {
        let sum: f64 = axis.central.links().iter().map(|c| c + c.abs()).sum();
        2.0 * sum / axis.spacing.powi(2)
    };
    present.map(along).sum()
}

/// What the link to the node `other` adds to a row's diagonal entry and to the sizes of its other entries.
#[inline]
fn contribution(axis: &Axis, other: usize, link: f64) -> f64 {
    link + if axis.is_fixed(other) {
        0.0
    } else {
        link.abs()
    }
}

impl GridOperator {
    /// A diagonal B with `K ≤ B`: the axes' eigenvalue bounds if `a` is uniform, else Gershgorin's.
    ///
    /// In a plain block B is `a` times the volume times the unit bound, unless a closure or the spring needs
    /// more. The tuned kernel then needs no coefficient there.
    pub(super) fn bounds(&self) -> Vec<f64> {
        let mut bounds = vec![0.0; self.mass.len()];
        let links = match &self.stiffness {
            Stiffness::Varying(links) => links,
            Stiffness::Uniform(a) => {
                let bound = a * self.unit_bound;
                fill_nodal(&self.axes, &mut bounds, |volume, _| volume * bound);
                return bounds;
            }
        };

        let plain_rows = self.axes.each_ref().map(|axis| {
            let row = |node: usize| {
                let terms = axis
                    .neighbours(node)
                    .map(|(other, low, k)| contribution(axis, other, axis.links[low][k]));
                terms.sum::<f64>() * axis.row_scale(node)
            };
            (0..axis.nodes).map(row).collect::<Vec<f64>>()
        });
        let [planes, rows, along] = &self.axes;
        let all_rows = bounds.par_chunks_mut(along.nodes).enumerate();
        let all_rows = all_rows.with_min_len(1 + NODES_IN_A_JOB / along.nodes);
        all_rows.for_each(|(row, bounds)| {
            let x = row / rows.nodes;
            let y = row % rows.nodes;
            let area = planes.width(x) * rows.width(y);
            let across = plain_rows[0][x] + plain_rows[1][y];
            for (place, bounds) in bounds.chunks_mut(LANES).enumerate() {
                let block = [x, y, place];
                let varying = (!links.is_plain(block)).then(|| self.varying_rows(links, block));
                for (lane, (bound, index)) in
                    bounds.iter_mut().zip(links.unknowns(block)).enumerate()
                {
                    let z = place * LANES + lane;
                    let plain = across + plain_rows[2][z];
                    let for_each_volume = match &varying {
                        Some(varying) if !self.is_fixed([x, y, z]) => varying[lane],
                        None if plain > self.unit_bound && !agree(plain, self.unit_bound) => {
                            links.nodal[index] * plain
                        }
                        _ => links.nodal[index] * self.unit_bound,
                    };
                    *bound = for_each_volume * area * along.width(z) + self.spring_at(index);
                }
            }
        });
        bounds
    }

    /// For each row of a `block`, the links' part of K's diagonal entry plus the sizes of the other entries,
    /// for each unit of volume.
    fn varying_rows(&self, links: &VaryingLinks, block: [usize; 3]) -> Lanes {
        let count = links.unknowns(block).len();
        let mut bounds = [0.0; LANES];
        for (slot, axis) in self.axes.iter().enumerate() {
            let node = |lane: usize| {
                if slot == 2 {
                    block[2] * LANES + lane
                } else {
                    block[slot]
                }
            };
            let interior = axis.interior();
            let is_central = interior.contains(&node(0)) && interior.contains(&node(count - 1));
            let mut sums = [0.0; LANES];
            for k in 0..axis.reach {
                let ahead = links.ahead(&self.axes, slot, block, k);
                let behind = links.behind(&self.axes, slot, block, k);
                for (lane, sum) in sums.iter_mut().enumerate() {
                    *sum += if is_central {
                        (ahead[lane] + ahead[lane].abs()) + (behind[lane] + behind[lane].abs())
                    } else {
                        let before = node(lane).checked_sub(k + 1).unwrap_or(axis.nodes);
                        contribution(axis, node(lane) + k + 1, ahead[lane])
                            + contribution(axis, before, behind[lane])
                    };
                }
            }
            let central_scale = axis.row_scale(node(0));
            for lane in 0..count {
                let scale = if is_central {
                    central_scale
                } else {
                    axis.row_scale(node(lane))
                };
                bounds[lane] += sums[lane] * scale;
            }
        }
        bounds
    }
}
