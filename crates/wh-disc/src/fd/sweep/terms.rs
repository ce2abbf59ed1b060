//! The terms of each axis in one vector of `B⁻¹K w`.

use fearless_simd::{Simd, SimdBase, SimdFloat};

use super::product::Product;
use super::row::{CENTRAL, Place, Row, entry};
use crate::Real;
use crate::fd::kernel::column;
use crate::fd::stencil::staggered;
use crate::fd::varying;
use crate::kernel::{LANES, Update, Vector, load, prefetch, splat, store};

/// How far ahead a wide stencil asks for memory, in slots: 16 cache lines, to cover its latency.
const PREFETCH_DISTANCE: usize = 16 * LANES;

const CACHE_LINE: usize = 64;

impl<T: Real, S: Simd, U: Update<T>, const R: usize, const CROSS: usize>
    Product<'_, T, S, U, R, CROSS>
{
    /// Computes `N` vectors of `row` from `z` on, in which `a` is uniform.
    #[inline(always)]
    pub(super) unsafe fn vectors<const KIND: u8, const N: usize>(&self, row: &Row<T>, z: usize) {
        let simd = self.simd;
        let slot = row.start + z;
        let len = Vector::<T, S>::LEN;
        let mut waves = [splat(simd, T::default()); N];
        let mut sums = waves;
        // SAFETY: see the note in `sweep`.
        unsafe {
            for n in 0..N {
                waves[n] = load(simd, self.wave.add(slot + n * len));
                self.prefetch(slot + n * len, n);
            }

            // The term along the row.
            if N > 1 && z >= row.interior.start && z + N * len <= row.interior.end {
                for n in 0..N {
                    sums[n] = waves[n] * row.centres[if KIND == CENTRAL { 0 } else { 2 }];
                }
                self.central(&mut sums, 2, slot, row);
            } else {
                up_to!(COUNT <= N, {
                    sums[COUNT - 1] =
                        self.along::<KIND, false>(row, z + (COUNT - 1) * len, waves[COUNT - 1])
                });
            }

            // The terms across it.
            up_to!(COUNT <= CROSS, {
                let axis = (COUNT - 1) % 2;
                if KIND == CENTRAL {
                    self.central(&mut sums, axis, slot, row);
                } else {
                    let terms = self.general::<false, false, N>(
                        axis,
                        slot,
                        waves,
                        row,
                        row.places[axis].at(z),
                    );
                    for n in 0..N {
                        sums[n] += terms[n];
                    }
                }
            });

            if KIND != CENTRAL && !row.spring.is_null() {
                for n in 0..N {
                    sums[n] = waves[n].mul_add(load(simd, row.spring.add(slot + n * len)), sums[n]);
                }
            }
            self.update.apply(simd, slot, waves, sums);
        }
    }

    /// Asks for what will be needed soon after the vector at `slot`, which is number `n` of its batch. A wide 3D
    /// stencil has more streams than the processor follows by itself.
    #[inline(always)]
    pub(super) fn prefetch(&self, slot: usize, n: usize) {
        let starts_a_line = (n * Vector::<T, S>::LEN * size_of::<T>()).is_multiple_of(CACHE_LINE);
        if R > 2 && CROSS == 2 && starts_a_line {
            let ahead = slot + PREFETCH_DISTANCE;
            prefetch(self.wave.wrapping_add(ahead + R * self.strides[0]));
            self.update.prefetch(ahead);
        }
    }

    /// The contiguous axis's term for the vector at `z`. In a central row with a uniform `a` it has all the
    /// centre's tap.
    #[inline(always)]
    pub(super) unsafe fn along<const KIND: u8, const VARIES: bool>(
        &self,
        row: &Row<T>,
        z: usize,
        wave: Vector<T, S>,
    ) -> Vector<T, S> {
        let slot = row.start + z;
        let mut place = row.places[2];
        // SAFETY: see the note in `sweep`; `cell` stays in this row's memory.
        unsafe {
            if row.interior.contains(&z) {
                if VARIES {
                    return self.varying(2, slot, [wave], &row.links)[0];
                }
                let mut sum = [wave * row.centres[if KIND == CENTRAL { 0 } else { 2 }]];
                self.central(&mut sum, 2, slot, row);
                return sum[0];
            }

            place.table = entry(place.table, z);
            place.cell = if z < row.between_zones.start {
                place.cell.add(z)
            } else if z >= row.between_zones.end {
                place.cell.add(z - row.between_zones.end + row.high_zone_at)
            } else {
                std::ptr::null_mut()
            };
            let [term] = self.general::<VARIES, true, 1>(2, slot, [wave], row, place);
            if KIND == CENTRAL && !VARIES {
                wave.mul_add(splat(self.simd, row.centres[1]), term)
            } else {
                term
            }
        }
    }

    /// Adds the central stencil's neighbours along `axis` to each vector's sum.
    #[inline(always)]
    unsafe fn central<const N: usize>(
        &self,
        sums: &mut [Vector<T, S>; N],
        axis: usize,
        slot: usize,
        row: &Row<T>,
    ) {
        up_to!(K <= R, {
            for n in 0..N {
                let slot = slot + n * Vector::<T, S>::LEN;
                // SAFETY: see the note in `sweep`.
                let pair = unsafe {
                    self.near(axis, slot, K as isize) + self.near(axis, slot, -(K as isize))
                };
                sums[n] = pair.mul_add(splat(self.simd, row.pairs[axis][K - 1]), sums[n]);
            }
        });
    }

    /// One axis's term from its table, which differs from lane to lane if `ALONG`.
    ///
    /// In a layer, a node reads the variables of the cells around it and advances the lowest, which
    /// no later node of this time level needs.
    #[inline(always)]
    pub(super) unsafe fn general<const VARIES: bool, const ALONG: bool, const N: usize>(
        &self,
        axis: usize,
        slot: usize,
        waves: [Vector<T, S>; N],
        row: &Row<T>,
        place: Place<T>,
    ) -> [Vector<T, S>; N] {
        let simd = self.simd;
        let mut terms = waves;
        let at = |n: usize| slot + n * Vector::<T, S>::LEN;
        // SAFETY: see the note in `sweep`. The memory of a zone is followed by three nodes' worth more.
        unsafe {
            macro_rules! coefficient {
                ($column:expr) => {{
                    let entry = place.table.add($column * LANES);
                    if ALONG {
                        load(simd, entry)
                    } else {
                        splat(simd, *entry)
                    }
                }};
            }

            if VARIES {
                terms = self.varying(axis, slot, waves, &row.links);
                for n in 0..N {
                    terms[n] *= coefficient!(column::WEIGHT);
                }
            } else {
                for n in 0..N {
                    terms[n] *= coefficient!(column::CENTRE);
                }
                up_to!(K <= R, {
                    for n in 0..N {
                        let ahead =
                            self.near(axis, at(n), K as isize) * coefficient!(column::CENTRE + K);
                        terms[n] += self
                            .near(axis, at(n), -(K as isize))
                            .mul_add(coefficient!(column::CENTRE - K), ahead);
                    }
                });
            }
            if place.cell.is_null() {
                return terms;
            }

            // In a layer: add D₁φ of the cells' variables φ, and advance them by D₁w.
            let mut cells = waves;
            for n in 0..N {
                let cell = place.cell.add(n * Vector::<T, S>::LEN);
                let span = staggered(R).len() - 1;
                let step = place.cell_step;
                let mut gradient = waves[n] - self.near(axis, at(n), -(span as isize));
                let mut divergence = load(simd, cell.add(span * step)) - load(simd, cell);
                if let &[_, _, inner, outer] = staggered(R) {
                    let inner = splat(simd, T::narrow(inner));
                    let outer = T::narrow(outer);
                    gradient = (self.near(axis, at(n), -1) - self.near(axis, at(n), -2))
                        .mul_add(inner, gradient * outer);
                    divergence = (load(simd, cell.add(2 * step)) - load(simd, cell.add(step)))
                        .mul_add(inner, divergence * outer);
                }
                cells[n] = load(simd, cell).mul_add(
                    coefficient!(column::CELL_DECAY),
                    gradient * coefficient!(column::CELL_GAIN),
                );
                if VARIES {
                    divergence *= load(
                        simd,
                        row.links.at(at(n)).add(
                            (varying::column::scale(R, CROSS) + varying::column::NODAL) * LANES,
                        ),
                    );
                }
                terms[n] += divergence;
            }

            // Then stretch the whole term by the node's own variable, and advance that.
            for n in 0..N {
                let cell = place.cell.add(n * Vector::<T, S>::LEN);
                let own = cell.add(place.own_offset);
                let state = load(simd, cell.add(place.own_offset));
                store::<T, S>(cell, cells[n]);
                store::<T, S>(
                    own,
                    state.mul_add(
                        coefficient!(column::NODE_DECAY),
                        terms[n] * coefficient!(column::NODE_GAIN),
                    ),
                );
                terms[n] = terms[n].mul_add(coefficient!(column::NODE_THROUGH), state);
            }
            terms
        }
    }
}
