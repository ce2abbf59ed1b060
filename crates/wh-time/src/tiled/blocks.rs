//! The few dense blocks of C, which the vector update leaves out.

use std::ops::Range;

use wh_disc::kernel::Layout;
use wh_disc::{Damping, Real};

/// In the order of their rows. Each block lies within one row.
#[derive(Debug)]
pub(super) struct DampedBlocks(Vec<DampedBlock>);

#[derive(Debug)]
pub(super) struct DampedBlock {
    plane: usize,
    row: usize,
    slots: Vec<usize>,
    /// Takes `wⁿ⁺¹ - wⁿ⁻¹` under C's diagonal part alone to its value under the whole of C.
    gains: Vec<f64>,
}

impl DampedBlocks {
    /// `friction(i)` is `τ²/(2σD)` at unknown i.
    pub fn new(damping: &Damping, layout: &Layout, friction: impl Fn(usize) -> f64) -> Self {
        let [planes, rows, row_len] = layout.shape();
        let blocks = damping
            .blocks()
            .iter()
            .filter(|block| !block.unknowns().is_empty())
            .map(|block| {
                let unknowns = block.unknowns();
                let mut gains = block.resolvent(&friction, |i| damping.diagonal_at(i));
                let row = unknowns[0] / row_len;
                assert!(
                    row < planes * rows && unknowns.iter().all(|i| i / row_len == row),
                    "a block of C must lie in one row of the kernel"
                );
                for (gain, &column) in gains.iter_mut().zip(unknowns.iter().cycle()) {
                    *gain *= 1.0 + friction(column) * damping.diagonal_at(column);
                }
                DampedBlock {
                    plane: row / rows,
                    row: row % rows,
                    slots: unknowns.iter().map(|&i| layout.slot(i)).collect(),
                    gains,
                }
            });
        let mut blocks: Vec<DampedBlock> = blocks.collect();
        blocks.sort_by_key(|block| block.plane);
        Self(blocks)
    }

    pub fn within(
        &self,
        planes: &Range<usize>,
        rows: &Range<usize>,
    ) -> impl Iterator<Item = &DampedBlock> + Clone + use<'_> {
        let [first, end] = [planes.start, planes.end]
            .map(|plane| self.0.partition_point(|block| block.plane < plane));
        let rows = rows.clone();
        self.0[first..end]
            .iter()
            .filter(move |block| rows.contains(&block.row))
    }
}

/// The blocks' values in `wave`, which no other thread may write there.
pub(super) unsafe fn read<'a, T: Real>(
    blocks: impl Iterator<Item = &'a DampedBlock>,
    wave: *const T,
) -> Vec<f64> {
    // SAFETY: the slots are in the layout.
    blocks
        .flat_map(|block| &block.slots)
        .map(|&slot| unsafe { *wave.add(slot) }.widen())
        .collect()
}

/// Corrects `wⁿ⁺¹` in `wave`, which no other thread may touch there, given `wⁿ⁻¹` from [`read`].
pub(super) unsafe fn damp<'a, T: Real>(
    blocks: impl Iterator<Item = &'a DampedBlock>,
    mut before: &[f64],
    wave: *mut T,
) {
    for block in blocks {
        // SAFETY: the slots are in the layout.
        unsafe {
            let leap: Vec<f64> = read([block].into_iter(), wave)
                .iter()
                .zip(before)
                .map(|(next, before)| next - before)
                .collect();
            for ((&slot, gains), before) in block
                .slots
                .iter()
                .zip(block.gains.chunks(leap.len()))
                .zip(before)
            {
                *wave.add(slot) = T::narrow(
                    before
                        + gains
                            .iter()
                            .zip(&leap)
                            .map(|(gain, leap)| gain * leap)
                            .sum::<f64>(),
                );
            }
        }
        before = &before[block.slots.len()..];
    }
}
