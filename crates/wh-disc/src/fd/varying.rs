//! The tuned kernel's coefficients where `a` varies.
//!
//! They lie in one pool, a block of nodes after another. Plain blocks need none and are swept as if `a` were
//! uniform, since it cancels in `B⁻¹K`. So density costs time and memory only near the places where it changes.

use rayon::prelude::*;

use super::band::Band;
use super::operator::GridOperator;
use super::stiffness::{VaryingLinks, agree};
use crate::Real;
use crate::kernel::{Buffer, LANES, Layout};

/// The blocks that are made in parallel before they are stored. They fit in a core's cache.
const BLOCKS_AT_ONCE: usize = 512;

/// A sweep asks for the links of the block that is this many ahead, which covers the latency of memory.
pub(super) const BLOCKS_AHEAD: usize = 4;

/// The runs of [`LANES`] values in a block of the pool. The links from its nodes onwards come first, for each
/// axis and length. They and `a` are over the largest `a`.
pub(super) mod column {
    /// Of link `k` along the axis in `slot`, when `cross` axes cross the rows.
    #[inline(always)]
    pub const fn link(reach: usize, cross: usize, slot: usize, k: usize) -> usize {
        reach * if slot == 2 { cross } else { slot } + k
    }

    /// Of what turns the sum over the axes into a share of the node's bound.
    #[inline(always)]
    pub const fn scale(reach: usize, cross: usize) -> usize {
        reach * (cross + 1)
    }

    /// `a`, which only the layers read, and K's extra diagonal over the bound, counted from the scale.
    pub const NODAL: usize = 1;
    pub const SPRING: usize = 2;

    pub const fn count(reach: usize, cross: usize) -> usize {
        scale(reach, cross) + SPRING + 1
    }
}

/// The arrays of a varying `a`.
#[derive(Debug)]
pub(super) struct Varying<T> {
    /// Its first block is zero, and stands for those outside the grid.
    pub pool: Buffer<T>,
    /// How much of it is in use. Neighbours that are alike, as along a flat layer, share one block.
    pub pool_len: usize,
    /// For each run of [`LANES`] slots in the layout, where its block starts in the pool.
    pub starts: Vec<usize>,
    /// For the same runs, whether they are swept with those coefficients. Others lend their links to these.
    pub varies: Vec<bool>,
    /// For each row, whether any of its runs is.
    pub row_varies: Vec<bool>,
    pub has_spring: bool,
}

impl GridOperator {
    /// `units` turn a link of each axis into a tap of `B⁻¹K`, and `bands` have the layers' links.
    pub(super) fn varying_tables<T: Real>(
        &self,
        links: &VaryingLinks,
        layout: &Layout,
        bands: &[Band<f64>; 3],
        units: [f64; 3],
        bounds: &[f64],
    ) -> Varying<T> {
        let [planes, rows, in_a_row] = links.blocks;
        let reach = layout.reach();
        let cross = if rows > 1 { 2 } else { 1 };
        let run_of = |[x, y, place]: [usize; 3]| layout.row_start(x, y) / LANES + place;
        // The bound that a uniform `a` of 1 would give each node of a block.
        let unit_bounds = |[x, y, place]: [usize; 3]| {
            let area = self.axes[0].width(x) * self.axes[1].width(y);
            (place * LANES..).map(move |z| area * self.axes[2].width(z) * self.unit_bound)
        };

        let does_vary = |number: usize| {
            let block = links.block(number);
            let mut nodes = links.unknowns(block).zip(unit_bounds(block));
            !(links.is_plain(block)
                && nodes.all(|(i, unit)| agree(bounds[i], links.nodal[i] * unit)))
        };
        let numbers = 0..planes * rows * in_a_row;
        let by_block: Vec<bool> = numbers.clone().into_par_iter().map(does_vary).collect();

        // A node finds the links behind it in the blocks that they come from.
        let mut varies = vec![false; layout.slots() / LANES];
        let mut is_needed = by_block.clone();
        for number in numbers.clone().filter(|&number| by_block[number]) {
            let [x, y, place] = links.block(number);
            varies[run_of([x, y, place])] = true;
            (1..=reach.min(x)).for_each(|by| is_needed[number - by * rows * in_a_row] = true);
            (1..=reach.min(y)).for_each(|by| is_needed[number - by * in_a_row] = true);
            is_needed[number - place.min(1)] = true;
        }
        let needed: Vec<usize> = numbers.filter(|&number| is_needed[number]).collect();
        let block_len = column::count(reach, cross) * LANES;

        // The layers' variables are in this unit, and ranks exchange them.
        let largest = links.nodal.par_iter().copied().reduce(|| 0.0, f64::max);
        let [largest] = self.slab.part.ranks().max([largest]);

        let fill = |(values, &number): (&mut [T], &usize)| {
            let block = links.block(number);
            let unknowns = links.unknowns(block);
            let a = &links.nodal[unknowns.clone()];
            let columns = values.as_chunks_mut::<LANES>().0;
            for (slot, axis) in self.axes.iter().enumerate() {
                let unit = units[slot] / largest;
                for k in 0..axis.reach {
                    let ahead = links.ahead(&self.axes, slot, block, k);
                    let taps = &mut columns[column::link(reach, cross, slot, k)];
                    for (lane, a) in a.iter().enumerate() {
                        let node = if slot == 2 {
                            block[2] * LANES + lane
                        } else {
                            block[slot]
                        };
                        taps[lane] =
                            T::narrow((ahead[lane] + a * bands[slot].extra[node][k]) * unit);
                    }
                }
            }

            let scale = column::scale(reach, cross);
            for (lane, (i, unit)) in unknowns.zip(unit_bounds(block)).enumerate() {
                columns[scale][lane] = T::narrow(largest * unit / bounds[i]);
                columns[scale + column::NODAL][lane] = T::narrow(a[lane] / largest);
                columns[scale + column::SPRING][lane] = T::narrow(self.spring_at(i) / bounds[i]);
            }
        };

        // Pages that stay unused take no memory.
        let mut pool = Buffer::zeroed((1 + needed.len()) * block_len);
        let mut pool_len = block_len;
        let mut starts = vec![0; varies.len() + BLOCKS_AHEAD];
        let mut scratch = vec![T::default(); needed.len().min(BLOCKS_AT_ONCE) * block_len];
        let neighbours =
            [LANES, layout.row_stride(), layout.plane_stride()].map(|stride| stride / LANES);
        for numbers in needed.chunks(BLOCKS_AT_ONCE) {
            scratch.fill(T::default());
            scratch
                .par_chunks_mut(block_len)
                .zip(numbers)
                .for_each(fill);
            for (values, &number) in scratch.chunks(block_len).zip(numbers) {
                let run = run_of(links.block(number));
                let mut earlier = neighbours.iter().map(|&by| starts[run.saturating_sub(by)]);
                let twin = earlier.find(|&start| pool[start..][..block_len] == *values);
                starts[run] = twin.unwrap_or_else(|| {
                    pool[pool_len..][..block_len].copy_from_slice(values);
                    pool_len += block_len;
                    pool_len - block_len
                });
            }
        }

        Varying {
            pool,
            pool_len,
            starts,
            varies,
            row_varies: by_block
                .chunks(in_a_row)
                .map(|row| row.contains(&true))
                .collect(),
            has_spring: self.spring.is_some(),
        }
    }
}
