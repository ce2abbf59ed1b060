//! The state of one sweep, and how it reads the wave.

use fearless_simd::{Simd, SimdBase};

use crate::Real;
use crate::fd::kernel::GridKernel;
use crate::kernel::{LANES, Update, Vector, load};

/// The product `B⁻¹K w` on one tile, for a stencil of reach `R` and `CROSS` axes beside the contiguous one.
///
/// It holds copies of all that the inner loop needs, so that stores cannot force them to be reread.
#[derive(Clone, Copy)]
pub(super) struct Product<'a, T: Real, S: Simd, U, const R: usize, const CROSS: usize> {
    pub kernel: &'a GridKernel<T>,
    pub simd: S,
    pub wave: *const T,
    pub memory: *mut T,
    pub update: U,
    pub strides: [usize; 3],
}

impl<'a, T: Real, S: Simd, U: Update<T>, const R: usize, const CROSS: usize>
    Product<'a, T, S, U, R, CROSS>
{
    #[inline(always)]
    pub(super) fn new(
        kernel: &'a GridKernel<T>,
        simd: S,
        wave: *const T,
        memory: *mut T,
        update: U,
    ) -> Self {
        let layout = kernel.layout;
        // A 1D grid has one plane, whose taps are all zero.
        let plane_stride = if layout.shape()[0] > 1 {
            layout.plane_stride()
        } else {
            0
        };
        Self {
            kernel,
            simd,
            wave,
            memory,
            update,
            strides: [plane_stride, layout.row_stride(), 1],
        }
    }

    /// The wave `offset` nodes along `axis` from the vector at `slot`.
    #[inline(always)]
    pub(super) unsafe fn near(&self, axis: usize, slot: usize, offset: isize) -> Vector<T, S> {
        let simd = self.simd;
        let len = Vector::<T, S>::LEN;
        // SAFETY: see the note in `sweep`; a row has a whole vector of slots on both sides.
        unsafe {
            let here = self.wave.add(slot);
            if axis != 2 || offset == 0 || len != LANES {
                return load(simd, here.offset(offset * self.stride(axis) as isize));
            }
            // Every shifted load of a whole cache line would straddle two, so shift in registers.
            let first = if offset < 0 { here.sub(len) } else { here };
            let low = load(simd, first);
            let high = load(simd, first.add(len));
            slid::<T, S>(low, high, offset.rem_euclid(len as isize) as usize)
        }
    }

    /// The vector that starts `K` values before `own`, which is at `lane` of a column of the pool. `earlier` is the
    /// same place in the block before.
    #[inline(always)]
    pub(super) unsafe fn shifted_links<const K: usize>(
        &self,
        own: *const T,
        earlier: *const T,
        lane: usize,
    ) -> Vector<T, S> {
        let simd = self.simd;
        let len = Vector::<T, S>::LEN;
        // SAFETY: every read lies in one of the two columns.
        unsafe {
            if len < LANES && lane >= K {
                return load(simd, own.sub(K));
            }
            if len < K {
                let value = |n: usize| match lane + n < K {
                    true => *earlier.add(LANES + n - K),
                    false => *own.add(n).sub(K),
                };
                return Vector::<T, S>::from_fn(simd, value);
            }
            slid::<T, S>(
                load(simd, earlier.add(LANES - len)),
                load(simd, own),
                len - K,
            )
        }
    }

    #[inline(always)]
    pub(super) fn stride(&self, axis: usize) -> usize {
        if axis == 2 { 1 } else { self.strides[axis] }
    }
}

/// The vector that starts `by` lanes into `low` and goes on into `high`. `by` is a constant once inlined.
#[inline(always)]
fn slid<T: Real, S: Simd>(low: Vector<T, S>, high: Vector<T, S>, by: usize) -> Vector<T, S> {
    macro_rules! slide {
        ($($lanes:literal)*) => {
            match by {
                $($lanes => low.slide::<$lanes>(high),)*
                _ => low,
            }
        };
    }
    slide!(1 2 3 4 5 6 7 12 13 14 15)
}
