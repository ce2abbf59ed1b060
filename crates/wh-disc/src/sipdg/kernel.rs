//! The matrix-free kernel, and its two orders of work: a whole product, and a sweep by blocks.
#![allow(unsafe_code, clippy::erasing_op, clippy::identity_op)]

use std::ops::Range;

use fearless_simd::{Simd, SimdBase};
use rayon::prelude::*;

use super::block::{Block, Lanes, Tables, memory_of_block};
use super::phases::Phase;
use super::reference::modes_below;
use crate::Real;
use crate::kernel::{Kernel, LANES, Layout, SimdLevel, Update, Vector, load};
use crate::lengths::assert_len;
use crate::limits::MAX_TRIANGLE_DEGREE;

/// The fewest blocks that are worth handing to another thread.
const BLOCKS_IN_A_JOB: usize = 32;

/// What a block's coefficients and memory take in the cache beside its own matrices, roughly, in
/// arrays of the wave's size.
const ARRAYS_WITHOUT_MATRICES: usize = 6;

/// The tuned kernel of a [`Sipdg`](crate::Sipdg) operator, with one triangle in each SIMD lane.
///
/// A block's product has two phases. The first leaves its gradient and its traces in the memory; the
/// second reads those and its neighbours' traces.
#[derive(Debug)]
pub struct SipdgKernel<T> {
    pub(super) degree: usize,
    pub(super) layout: Layout,
    /// The most blocks between neighbours.
    pub(super) lead: usize,
    pub(super) tables: Tables<T>,
    pub(super) blocks: Vec<Block<T>>,
    pub(super) phases: [Phase<T>; 2],
}

impl<T: Real> SipdgKernel<T> {
    /// The whole product on unknowns with no padding around them, each phase over all threads.
    pub(super) fn apply(&self, out: &mut [T], w: &[T], memory: &mut [T]) {
        let level = SimdLevel::best();
        let row = self.layout.shape()[2];
        let stride = memory_of_block(self.degree);
        assert_len("out", out.len(), self.blocks.len() * row);
        assert_len("w", w.len(), self.blocks.len() * row);
        assert_len("memory", memory.len(), self.memory_slots());

        let [spread, collect] = self.phases;
        memory
            .par_chunks_exact_mut(stride)
            .zip(w.par_chunks_exact(row))
            .zip(&self.blocks)
            .with_min_len(BLOCKS_IN_A_JOB)
            .for_each(|((own, w), block)| {
                // SAFETY: the first phase reads one block of the wave and writes that block's memory.
                unsafe {
                    spread(
                        level,
                        &self.tables,
                        block,
                        w.as_ptr(),
                        std::ptr::null(),
                        own.as_mut_ptr(),
                    )
                }
            });

        let memory = &*memory;
        out.par_chunks_exact_mut(row)
            .zip(memory.par_chunks_exact(stride))
            .zip(&self.blocks)
            .with_min_len(BLOCKS_IN_A_JOB)
            .for_each(|((out, own), block)| {
                // SAFETY: the second phase reads the memory, whose size is checked above, and writes one block.
                unsafe {
                    collect(
                        level,
                        &self.tables,
                        block,
                        own.as_ptr(),
                        memory.as_ptr(),
                        out.as_mut_ptr(),
                    )
                }
            });
    }
}

// SAFETY: a block's sweep touches the wave and the memory of blocks at most `lead` away.
unsafe impl<T: Real> Kernel<T> for SipdgKernel<T> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn memory_slots(&self) -> usize {
        (self.blocks.len() + 1) * memory_of_block(self.degree)
    }

    fn coefficient_arrays(&self) -> usize {
        let matrices: usize = self
            .blocks
            .iter()
            .map(|block| block.profile.len() + block.basis.len())
            .sum();
        ARRAYS_WITHOUT_MATRICES + matrices * LANES / (self.blocks.len() * self.layout.shape()[2])
    }

    #[inline(always)]
    unsafe fn sweep<S: Simd, U: Update<T>>(
        &self,
        simd: S,
        wave: *const T,
        memory: *mut T,
        planes: Range<usize>,
        _: Range<usize>,
        update: U,
    ) {
        let level = SimdLevel::of(simd);
        let [spread, collect] = self.phases;
        let stride = memory_of_block(self.degree);
        let mut result =
            std::mem::MaybeUninit::<[Lanes<T>; modes_below(MAX_TRIANGLE_DEGREE + 1)]>::uninit();
        let result = result.as_mut_ptr().cast::<T>();

        for plane in planes {
            // The first phase runs `lead` blocks ahead, so every neighbour has left its traces.
            let first = if plane == 0 { 0 } else { plane + self.lead };
            let start = self.layout.row_start(plane, 0);
            // SAFETY: each index is that of a block, and the second phase fills a whole row of `result`.
            unsafe {
                for ahead in first..(plane + self.lead + 1).min(self.blocks.len()) {
                    spread(
                        level,
                        &self.tables,
                        &self.blocks[ahead],
                        wave.add(self.layout.row_start(ahead, 0)),
                        memory,
                        memory.add(ahead * stride),
                    );
                }
                collect(
                    level,
                    &self.tables,
                    &self.blocks[plane],
                    memory.add(plane * stride),
                    memory,
                    result,
                );

                // The stepper takes the results three vectors at a time, and then the rest.
                let len = Vector::<T, S>::LEN;
                let mut offset = 0;
                let row_len = self.layout.shape()[2];
                macro_rules! hand_over {
                    ($($k:literal)*) => {
                        while offset + [$($k),*].len() * len <= row_len {
                            let waves = [$(load(simd, wave.add(start + offset + $k * len))),*];
                            update.apply(simd, start + offset, waves, [$(load(simd, result.add(offset + $k * len))),*]);
                            offset += waves.len() * len;
                        }
                    };
                }
                hand_over!(0 1 2);
                hand_over!(0);
            }
        }
    }
}
