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
            match offset {
                1 => low.slide::<1>(high),
                2 => low.slide::<2>(high),
                3 => low.slide::<3>(high),
                4 => low.slide::<4>(high),
                -4 => low.slide::<12>(high),
                -3 => low.slide::<13>(high),
                -2 => low.slide::<14>(high),
                _ => low.slide::<15>(high),
            }
        }
    }

    #[inline(always)]
    pub(super) fn stride(&self, axis: usize) -> usize {
        if axis == 2 { 1 } else { self.strides[axis] }
    }
}
