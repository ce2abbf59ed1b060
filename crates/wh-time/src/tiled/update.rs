//! The leapfrog's work on a few vectors.
#![allow(clippy::needless_range_loop)]

use fearless_simd::{Simd, SimdBase, SimdFloat};
use wh_disc::Real;
use wh_disc::kernel::{LANES, Update, Vector, load, prefetch, splat, store};

/// What a run of slots needs beyond the bare step: damping, forcing, adding to the response, and zeroing tiny values.
pub(super) const DAMPED: u8 = 1;
pub(super) const FORCED: u8 = 2;
pub(super) const RECORDED: u8 = 4;
pub(super) const FLUSHED: u8 = 8;

/// One time level's view of a [`TiledLeapfrog`](super::TiledLeapfrog)'s arrays.
#[derive(Clone, Copy)]
pub(super) struct Leap<T> {
    /// Holds `wⁿ⁻¹`, and takes `wⁿ⁺¹`.
    pub previous: *mut T,
    pub courant: *const T,
    pub courant_limit: T,
    /// As in [`Losses`](super::losses::Losses).
    pub loss_places: *const u32,
    pub losses: *const T,
    pub flags: *const u8,
    /// The flags that this level heeds, and those that it adds.
    pub level_mask: u8,
    pub level_flags: u8,
    /// The arrays of forcing that act at this level, each with its factor.
    pub forces: *const [(*const T, T)],
    pub response: [*mut T; 2],
    pub weight: [T; 2],
}

impl<T: Real> Update<T> for Leap<T> {
    #[inline(always)]
    fn prefetch(&self, slot: usize) {
        prefetch(self.courant.wrapping_add(slot));
        prefetch(self.previous.wrapping_add(slot));
    }

    #[inline(always)]
    unsafe fn apply<S: Simd, const N: usize>(
        &self,
        simd: S,
        slot: usize,
        waves: [Vector<T, S>; N],
        mut stiffness: [Vector<T, S>; N],
    ) {
        let at = |k: usize| slot + k * Vector::<T, S>::LEN;
        let mut next = waves;
        // SAFETY: every array is in the kernel's layout, and only this sweep has these rows.
        unsafe {
            let run = |k: usize| {
                if Vector::<T, S>::LEN == LANES {
                    slot / LANES + k
                } else {
                    at(k) / LANES
                }
            };
            let mut flags = 0;
            for k in 0..N {
                flags |= *self.flags.add(run(k));
            }
            flags = flags & self.level_mask | self.level_flags;
            if flags & FORCED != 0 {
                for &(forcing, drive) in &*self.forces {
                    for k in 0..N {
                        stiffness[k] = load(simd, forcing.add(at(k)))
                            .mul_add(splat(simd, drive), stiffness[k]);
                    }
                }
            }
            for k in 0..N {
                let courant = load(simd, self.courant.add(at(k)));
                let limited = courant.min(splat(simd, self.courant_limit));
                let inertia = (limited - courant + T::narrow(2.0))
                    .mul_sub(waves[k], load(simd, self.previous.add(at(k))));
                next[k] = (-limited).mul_add(stiffness[k], inertia);
            }
            if flags & DAMPED != 0 {
                for k in 0..N {
                    let place = *self.loss_places.add(run(k)) as usize;
                    let lane = if Vector::<T, S>::LEN == LANES {
                        0
                    } else {
                        at(k) % LANES
                    };
                    let loss = load(simd, self.losses.add(place * LANES + lane));
                    next[k] =
                        (load(simd, self.previous.add(at(k))) - next[k]).mul_add(loss, next[k]);
                }
            }
            // A front that starts from rest would soon be full of subnormal numbers, which are slow.
            if flags & FLUSHED != 0 {
                for k in 0..N {
                    next[k] = (next[k] + T::FLUSH) - T::FLUSH;
                }
            }
            for k in 0..N {
                store::<T, S>(self.previous.add(at(k)), next[k]);
            }
            if flags & RECORDED != 0 {
                for part in 0..2 {
                    for k in 0..N {
                        let response = self.response[part].add(at(k));
                        store::<T, S>(
                            response,
                            waves[k].mul_add(splat(simd, self.weight[part]), load(simd, response)),
                        );
                    }
                }
            }
        }
    }
}
