//! The vectors of `B⁻¹K w` near which `a` varies.

use fearless_simd::{Simd, SimdBase, SimdFloat};

use super::product::Product;
use super::row::{CENTRAL, Links, Row};
use crate::Real;
use crate::fd::varying::{BLOCKS_AHEAD, column};
use crate::kernel::{LANES, Update, Vector, load, prefetch, splat};

impl<T: Real, S: Simd, U: Update<T>, const R: usize, const CROSS: usize>
    Product<'_, T, S, U, R, CROSS>
{
    /// Computes `N` vectors of `row` from `z` on, which lie in one block.
    #[inline(always)]
    pub(super) unsafe fn varying_vectors<const KIND: u8, const N: usize>(
        &self,
        row: &Row<T>,
        z: usize,
    ) {
        let simd = self.simd;
        let len = Vector::<T, S>::LEN;
        // The mask changes nothing, but tells the compiler the lanes.
        let slot = (row.start + z) & !(N * len - 1);
        let mut waves = [splat(simd, T::default()); N];
        // SAFETY: see the note in `sweep`.
        unsafe {
            for n in 0..N {
                waves[n] = load(simd, self.wave.add(slot + n * len));
            }
            self.prefetch(slot, 0);
            // In 2D a tile's links stay in the core's cache. In 3D they come from further away.
            if CROSS == 2 && slot.is_multiple_of(LANES) {
                let coming = row.links.at(slot + BLOCKS_AHEAD * LANES);
                for column in 0..=column::scale(R, CROSS) {
                    prefetch(coming.add(column * LANES));
                }
            }

            let mut sums = waves;
            if N > 1 && row.interior.contains(&z) {
                sums = self.varying(2, slot, waves, &row.links);
            } else {
                up_to!(COUNT <= N, {
                    sums[COUNT - 1] =
                        self.along::<KIND, true>(row, z + (COUNT - 1) * len, waves[COUNT - 1]);
                });
            }
            up_to!(COUNT <= CROSS, {
                let axis = (COUNT - 1) % 2;
                let terms = if KIND == CENTRAL {
                    self.varying(axis, slot, waves, &row.links)
                } else {
                    self.general::<true, false, N>(axis, slot, waves, row, row.places[axis].at(z))
                };
                for n in 0..N {
                    sums[n] += terms[n];
                }
            });

            let scales = row.links.at(slot).add(column::scale(R, CROSS) * LANES);
            for n in 0..N {
                sums[n] *= load(simd, scales.add(n * len));
            }
            if row.links.has_spring {
                for n in 0..N {
                    let spring = load(simd, scales.add(column::SPRING * LANES + n * len));
                    sums[n] = waves[n].mul_add(spring, sums[n]);
                }
            }
            self.update.apply(simd, slot, waves, sums);
        }
    }

    /// `Σ c (wⱼ - wᵢ)` over the links along `axis`, for `N` vectors of one block.
    #[inline(always)]
    pub(super) unsafe fn varying<const N: usize>(
        &self,
        axis: usize,
        slot: usize,
        waves: [Vector<T, S>; N],
        links: &Links<T>,
    ) -> [Vector<T, S>; N] {
        let simd = self.simd;
        let mut ahead = [splat(simd, T::default()); N];
        let mut behind = ahead;
        up_to!(K <= R, {
            // SAFETY: see the note in `sweep`.
            unsafe {
                let column = column::link(R, CROSS, axis, K - 1) * LANES;
                let runs_back = if axis == 2 {
                    1
                } else {
                    K * self.stride(axis) / LANES
                };
                let own = links.at(slot).add(column);
                let earlier = links.before(slot, runs_back).add(column);
                for n in 0..N {
                    let offset = n * Vector::<T, S>::LEN;
                    let link_behind = match axis {
                        2 => self.shifted_links::<K>(
                            own.add(offset),
                            earlier.add(offset),
                            slot % LANES + offset,
                        ),
                        _ => load(simd, earlier.add(offset)),
                    };
                    let next = self.near(axis, slot + offset, K as isize);
                    let last = self.near(axis, slot + offset, -(K as isize));
                    ahead[n] = (next - waves[n]).mul_add(load(simd, own.add(offset)), ahead[n]);
                    behind[n] = (last - waves[n]).mul_add(link_behind, behind[n]);
                }
            }
        });
        for n in 0..N {
            ahead[n] += behind[n];
        }
        ahead
    }
}
