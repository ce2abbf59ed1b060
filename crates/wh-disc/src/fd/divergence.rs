//! `∇·(a∇u)` along one row, in double precision.

use std::ops::Range;

use super::axes::stride;
use super::band::{Band, Value};
use super::operator::GridOperator;
use super::stiffness::{Stiffness, VaryingLinks};
use crate::kernel::LANES;

impl GridOperator {
    /// Adds one axis's part of the Laplacian of u along the row at `[x, y]` to `sum`.
    #[inline(always)]
    fn add_axis_term<E: Copy, V: Value>(
        &self,
        sum: &mut [V],
        u: &[E],
        widen: impl Fn(E) -> V + Copy,
        [x, y]: [usize; 2],
        slot: usize,
        band: &Band<V>,
    ) {
        let axis = &self.axes[slot];
        let first = self.index([x, y, 0]);
        let stride = stride(&self.axes, slot);
        let len = sum.len();

        // Along `run`, every node has the same couplings as node `node` of the axis.
        let run: Range<usize> = if slot == 2 { axis.interior() } else { 0..len };
        let node = [x, y, run.start][slot];

        // The nodes outside it go one by one.
        for z in (0..run.start).chain(run.end..len) {
            let mut term = V::from(0.0);
            for (other, low, k) in axis.neighbours(z) {
                let theirs = if axis.is_fixed(other) {
                    V::from(0.0)
                } else {
                    widen(u[first + other])
                };
                term += (band.extra[low][k] + V::from(axis.links[low][k]))
                    * (theirs - widen(u[first + z]));
            }
            sum[z] += band.scales[z] * term;
        }
        if run.is_empty() {
            return;
        }

        // The run goes link by link, in loops that the compiler turns into vectors.
        let start = first + run.start;
        let count = run.len();
        let sum = &mut sum[run];
        let own = &u[start..start + count];
        let is_central = axis.interior().contains(&node);
        let scale = axis.row_scale(node);
        for (other, low, k) in axis.neighbours(node) {
            let theirs = &u[start + other * stride - node * stride..][..count];
            let free = if axis.is_fixed(other) { 0.0 } else { 1.0 };
            let terms = sum.iter_mut().zip(
                own.iter()
                    .zip(theirs)
                    .map(|(&own, &theirs)| widen(theirs) * free - widen(own)),
            );

            if is_central {
                let c = axis.links[low][k] * scale;
                terms.for_each(|(sum, difference)| *sum += difference * c);
            } else {
                let c = band.scales[node] * (band.extra[low][k] + V::from(axis.links[low][k]));
                terms.for_each(|(sum, difference)| *sum += difference * c);
            }
        }
    }

    /// `∇·(a∇u)` at the nodes of a `block` that is not plain.
    #[inline(always)]
    fn varying_terms<E: Copy, V: Value>(
        &self,
        links: &VaryingLinks,
        block: [usize; 3],
        u: &[E],
        widen: impl Fn(E) -> V + Copy,
        bands: &[Band<V>; 3],
    ) -> [V; LANES] {
        let zero = V::from(0.0);
        let unknowns = links.unknowns(block);
        let first_column = block[2] * LANES;
        let a = &links.nodal[unknowns.clone()];
        let own = &u[unknowns.clone()];

        let mut sums = [zero; LANES];
        for (slot, (axis, band)) in self.axes.iter().zip(bands).enumerate() {
            let stride = stride(&self.axes, slot);
            let node = |lane: usize| {
                if slot == 2 {
                    first_column + lane
                } else {
                    block[slot]
                }
            };
            let interior = axis.interior();
            let is_central = interior.contains(&node(0)) && interior.contains(&node(own.len() - 1));

            let mut terms = [zero; LANES];
            for k in 0..axis.reach {
                let ahead = links.ahead(&self.axes, slot, block, k);
                let behind = links.behind(&self.axes, slot, block, k);
                let distance = (k + 1) * stride;
                if is_central {
                    for (links, start) in [
                        (ahead, unknowns.start + distance),
                        (behind, unknowns.start - distance),
                    ] {
                        let pairs = own.iter().zip(&u[start..]);
                        for ((term, link), (&own, &theirs)) in
                            terms.iter_mut().zip(links).zip(pairs)
                        {
                            *term += (widen(theirs) - widen(own)) * link;
                        }
                    }
                    continue;
                }

                for (lane, index) in unknowns.clone().enumerate() {
                    let here = node(lane);
                    let mut add = |other: usize, theirs: usize, link: f64| {
                        let theirs = if axis.is_fixed(other) {
                            zero
                        } else {
                            widen(u[theirs])
                        };
                        let link = V::from(link) + band.extra[here.min(other)][k] * a[lane];
                        terms[lane] += link * (theirs - widen(own[lane]));
                    };
                    if here + k + 1 < axis.nodes {
                        add(here + k + 1, index + distance, ahead[lane]);
                    }
                    if here > k {
                        add(here - k - 1, index - distance, behind[lane]);
                    }
                }
            }
            for lane in 0..own.len() {
                sums[lane] += band.scales[node(lane)] * terms[lane];
            }
        }
        sums
    }

    /// Sets `sum`, which is zero, to `∇·(a∇u)` along the row at `[x, y]`.
    #[inline(always)]
    pub(super) fn divergence<E: Copy, V: Value>(
        &self,
        sum: &mut [V],
        u: &[E],
        widen: impl Fn(E) -> V + Copy,
        [x, y]: [usize; 2],
        bands: &[Band<V>; 3],
    ) {
        let has_plain_block = match &self.stiffness {
            Stiffness::Uniform(_) => true,
            Stiffness::Varying(links) => {
                (0..links.blocks[2]).any(|place| links.is_plain([x, y, place]))
            }
        };
        for (slot, band) in bands.iter().enumerate().filter(|_| has_plain_block) {
            self.add_axis_term(sum, u, widen, [x, y], slot, band);
        }

        let links = match &self.stiffness {
            Stiffness::Uniform(a) => return sum.iter_mut().for_each(|sum| *sum = *sum * *a),
            Stiffness::Varying(links) => links,
        };
        for (place, sum) in sum.chunks_mut(LANES).enumerate() {
            let block = [x, y, place];
            if links.is_plain(block) {
                let a = &links.nodal[links.unknowns(block)];
                sum.iter_mut().zip(a).for_each(|(sum, a)| *sum = *sum * *a);
            } else {
                sum.copy_from_slice(
                    &self.varying_terms(links, block, u, widen, bands)[..sum.len()],
                );
            }
        }
    }
}
