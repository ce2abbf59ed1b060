//! The leapfrog's work on one vector.

use fearless_simd::{Simd, SimdBase, SimdFloat};
use wh_disc::Real;
use wh_disc::kernel::{LANES, Update, Vector, load, splat, store};

pub(super) const DAMPED: u8 = 1;
pub(super) const FORCED: u8 = 2;
pub(super) const RECORDED: u8 = 4;

/// One time level's view of a [`TiledLeapfrog`](super::TiledLeapfrog)'s arrays.
#[derive(Clone, Copy)]
pub(super) struct Leap<T> {
    /// Holds `wⁿ⁻¹`, and takes `wⁿ⁺¹`.
    pub previous: *mut T,
    pub courant: *const T,
    pub courant_limit: T,
    pub loss: *const T,
    pub flags: *const u8,
    pub level_flags: u8,
    pub forcing: [*const T; 2],
    pub drive: [T; 2],
    pub response: [*mut T; 2],
    pub weight: [T; 2],
}

impl<T: Real> Update<T> for Leap<T> {
    #[inline(always)]
    unsafe fn apply<S: Simd>(
        &self,
        simd: S,
        slot: usize,
        wave: Vector<T, S>,
        mut stiffness: Vector<T, S>,
    ) {
        // SAFETY: every array is in the kernel's layout, and only this sweep has this row.
        unsafe {
            let flags = *self.flags.add(slot / LANES) | self.level_flags;
            if flags & FORCED != 0 {
                for part in 0..2 {
                    stiffness = load(simd, self.forcing[part].add(slot))
                        .mul_add(splat(simd, self.drive[part]), stiffness);
                }
            }
            let previous = load(simd, self.previous.add(slot));
            let courant = load(simd, self.courant.add(slot));
            let limited = courant.min(splat(simd, self.courant_limit));
            let inertia = (limited - courant + T::narrow(2.0)).mul_sub(wave, previous);
            let mut next = (-limited).mul_add(stiffness, inertia);
            if flags & (DAMPED | RECORDED) != 0 {
                if flags & DAMPED != 0 {
                    next = (previous - next).mul_add(load(simd, self.loss.add(slot)), next);
                }
                if flags & RECORDED != 0 {
                    for part in 0..2 {
                        let response = self.response[part].add(slot);
                        store::<T, S>(
                            response,
                            wave.mul_add(splat(simd, self.weight[part]), load(simd, response)),
                        );
                    }
                }
            }
            // A front that starts from rest is full of subnormal numbers, which are slow.
            store::<T, S>(self.previous.add(slot), (next + T::FLUSH) - T::FLUSH);
        }
    }
}
