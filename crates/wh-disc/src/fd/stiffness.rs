//! The coefficient `a`, and the links that it gives.
//!
//! Most media are uniform in most places. There a link is *plain*: `a` times the axis's own link. So only the
//! other links are stored, by blocks of [`LANES`] nodes of a row.

use rayon::prelude::*;

use super::axes::nodal;
use super::axis::Axis;
use super::lines::{Bundle, bundles_along};
use crate::kernel::{Buffer, LANES};
use crate::sampled_medium::SampledMedium;

/// Links that differ by less than this share are the same: filtering a constant leaves a few roundings.
const ROUNDING: f64 = 1e-13;

/// One value for each node of a block, and zeros past the end of the row.
pub(super) type Lanes = [f64; LANES];

/// Whether two links, or two values of `a`, differ only by rounding.
#[inline]
pub(super) fn agree(a: f64, b: f64) -> bool {
    (a - b).abs() <= ROUNDING * b.abs()
}

#[derive(Debug)]
pub(super) enum Stiffness {
    /// The links are this multiple of each axis's own.
    Uniform(f64),
    Varying(VaryingLinks),
}

impl Stiffness {
    pub fn new(axes: &[Axis; 3], medium: &SampledMedium, is_uniform: bool) -> Self {
        match is_uniform {
            true => Self::Uniform(medium.stiffness(0)),
            false => Self::Varying(VaryingLinks::new(axes, medium)),
        }
    }

    #[inline]
    pub fn at(&self, index: usize) -> f64 {
        match self {
            Self::Uniform(a) => *a,
            Self::Varying(links) => links.nodal[index],
        }
    }
}

/// The links of a varying `a`. A block is named as `[plane, row, its place in the row]`.
#[derive(Debug)]
pub(super) struct VaryingLinks {
    pub nodal: Buffer<f64>,
    /// The planes, the rows in each, and the blocks in each of those.
    pub blocks: [usize; 3],
    row_len: usize,
    bundles: [Vec<Bundle>; 3],
    /// By block, whether every link at its nodes is plain for that node's own `a`.
    is_plain: Vec<bool>,
}

impl VaryingLinks {
    fn new(axes: &[Axis; 3], medium: &SampledMedium) -> Self {
        let nodal = nodal(axes, |_, node| medium.stiffness(node));
        let [planes, rows, row_len] = axes.each_ref().map(|axis| axis.nodes);
        let mut links = Self {
            bundles: [0, 1, 2].map(|slot| bundles_along(axes, slot, &nodal, medium)),
            nodal,
            blocks: [planes, rows, row_len.div_ceil(LANES)],
            row_len,
            is_plain: Vec::new(),
        };
        let numbers = (0..links.blocks.iter().product()).into_par_iter();
        let is_plain =
            |number| (0..3).all(|slot| links.is_plain_along(axes, slot, links.block(number)));
        links.is_plain = numbers.map(is_plain).collect();
        links
    }

    /// The block with this `number`, in C order.
    #[inline]
    pub fn block(&self, number: usize) -> [usize; 3] {
        let [_, rows, in_a_row] = self.blocks;
        let row = number / in_a_row;
        [row / rows, row % rows, number % in_a_row]
    }

    #[inline]
    pub fn is_plain(&self, [x, y, place]: [usize; 3]) -> bool {
        self.is_plain[(x * self.blocks[1] + y) * self.blocks[2] + place]
    }

    /// The share of the blocks that are neither plain nor like an earlier neighbour. The tuned kernel stores about
    /// so many.
    pub fn distinct_share(&self, axes: &[Axis; 3]) -> f64 {
        let are_alike = |one: [usize; 3], other: [usize; 3]| {
            let along = |slot: usize| {
                (0..axes[slot].reach)
                    .all(|k| self.ahead(axes, slot, one, k) == self.ahead(axes, slot, other, k))
            };
            self.nodal[self.unknowns(one)] == self.nodal[self.unknowns(other)] && (0..3).all(along)
        };
        let is_distinct = |&number: &usize| {
            let block = self.block(number);
            let has_twin = |slot: usize| {
                let mut other = block;
                other[slot] -= 1;
                are_alike(block, other)
            };
            !self.is_plain[number] && !(0..3).filter(|&slot| block[slot] > 0).any(has_twin)
        };
        let numbers = (0..self.is_plain.len()).into_par_iter();
        numbers.filter(is_distinct).count() as f64 / self.is_plain.len() as f64
    }

    /// The share of all links that are stored.
    pub fn stored_share(&self, axes: &[Axis; 3]) -> f64 {
        let stored: usize = self.bundles.iter().flatten().map(Bundle::len).sum();
        let in_a_block: usize = axes.iter().map(|axis| axis.reach).sum();
        stored as f64 / (in_a_block * self.is_plain.len()) as f64
    }

    /// The unknowns of a block.
    #[inline(always)]
    pub fn unknowns(&self, [x, y, place]: [usize; 3]) -> std::ops::Range<usize> {
        let row = (x * self.blocks[1] + y) * self.row_len;
        row + place * LANES..row + self.row_len.min((place + 1) * LANES)
    }

    #[inline(always)]
    fn stored(&self, slot: usize, block: [usize; 3]) -> Option<&[Lanes]> {
        let [_, rows, in_a_row] = self.blocks;
        let [x, y, place] = block;
        let bundle = [y * in_a_row + place, x * in_a_row + place, x * rows + y][slot];
        self.bundles[slot].get(bundle)?.at(block[slot])
    }

    /// The link from the node `at` to the one `k + 1` further along the axis in `slot`.
    #[inline]
    pub fn link(&self, axes: &[Axis; 3], slot: usize, at: [usize; 3], k: usize) -> f64 {
        let block = [at[0], at[1], at[2] / LANES];
        let lane = at[2] % LANES;
        match self.stored(slot, block) {
            Some(links) => links[k][lane],
            None => self.nodal[self.unknowns(block).start + lane] * axes[slot].links[at[slot]][k],
        }
    }

    /// The same for each node of a `block`.
    #[inline(always)]
    pub fn ahead(&self, axes: &[Axis; 3], slot: usize, block: [usize; 3], k: usize) -> Lanes {
        if let Some(links) = self.stored(slot, block) {
            return links[k];
        }
        let mut lanes = [0.0; LANES];
        let pairs = lanes.iter_mut().zip(&self.nodal[self.unknowns(block)]);
        if slot == 2 {
            let own = &axes[2].links[block[2] * LANES..];
            pairs
                .zip(own)
                .for_each(|((link, a), own)| *link = a * own[k]);
        } else {
            let own = axes[slot].links[block[slot]][k];
            pairs.for_each(|(link, a)| *link = a * own);
        }
        lanes
    }

    /// The link from each node of a `block` to the one `k + 1` before it, or zero if there is none.
    #[inline(always)]
    pub fn behind(&self, axes: &[Axis; 3], slot: usize, block: [usize; 3], k: usize) -> Lanes {
        let earlier = |by: usize| {
            let mut other = block;
            other[slot] = block[slot].checked_sub(by)?;
            Some(self.ahead(axes, slot, other, k))
        };
        if slot != 2 {
            return earlier(k + 1).unwrap_or_default();
        }
        let pair = [
            earlier(1).unwrap_or_default(),
            self.ahead(axes, slot, block, k),
        ];
        let mut lanes = [0.0; LANES];
        lanes.copy_from_slice(&pair.as_flattened()[LANES - k - 1..][..LANES]);
        lanes
    }

    fn is_plain_along(&self, axes: &[Axis; 3], slot: usize, block: [usize; 3]) -> bool {
        let axis = &axes[slot];
        let own = self.unknowns(block);
        let a = &self.nodal[own.clone()];
        let is_plain_from = |by: usize| {
            let mut other = block;
            other[slot] -= by;
            let theirs = &self.nodal[self.unknowns(other)];
            let is_level = || match slot {
                // The nodes within reach, in the block and before it.
                2 => (self.nodal[own.start - by * axis.reach..own.end].iter())
                    .fold(true, |all, x| all & agree(*x, a[0])),
                _ => (theirs.iter().zip(a)).fold(true, |all, (x, a)| all & agree(*x, *a)),
            };
            self.stored(slot, other).is_none() && is_level()
        };
        let blocks_behind = if slot == 2 { 1 } else { axis.reach };
        (0..=blocks_behind.min(block[slot])).all(is_plain_from)
    }
}
