//! The grid's tuned sweep: `tile` walks the rows of a tile, `terms` computes each vector of a row, and
//! `varying` those near which `a` varies.
//!
//! All their pointer arithmetic stays within the layout's guards: a stencil reads at most `reach`
//! planes, rows or values from a swept vector, and each array in the layout has that much padding.
#![allow(unsafe_code, clippy::needless_range_loop)]

/// Runs `$body` with the constant `$k` from 1 to `$last`, which is at most 4.
macro_rules! up_to {
    ($k:ident <= $last:expr, $body:block) => {
        up_to!($k, $last, $body, 1 2 3 4)
    };
    ($k:ident, $last:expr, $body:block, $($value:literal)*) => {
        $(if const { $value <= $last } {
            const $k: usize = $value;
            $body
        })*
    };
}

mod product;
mod row;
mod terms;
mod tile;
mod varying;

use std::ops::Range;

use fearless_simd::Simd;

use self::product::Product;
use super::kernel::GridKernel;
use crate::Real;
use crate::kernel::{Kernel, Layout, Update};

// SAFETY: `Product::rows` visits each vector of its rows once, and reads only as far as the stencil.
unsafe impl<T: Real> Kernel<T> for GridKernel<T> {
    fn layout(&self) -> Layout {
        self.layout
    }

    fn memory_slots(&self) -> usize {
        self.memory_slots
    }

    fn memory_by_planes(&self) -> Vec<(usize, usize)> {
        let layered = self.axes[1..].iter().filter(|axis| axis.memory_len > 0);
        layered
            .flat_map(|axis| {
                [0, axis.memory_len]
                    .map(|offset| (axis.memory_start + offset, axis.memory_strides[0]))
            })
            .collect()
    }

    fn coefficient_arrays(&self) -> usize {
        let pool = self.varying.as_ref().map_or(0, |varying| varying.pool_len);
        let varying = (pool + self.layout.slots() / 2) / self.layout.slots();
        varying + usize::from(self.spring.is_some())
    }

    #[inline(always)]
    unsafe fn sweep<S: Simd, U: Update<T>>(
        &self,
        simd: S,
        wave: *const T,
        memory: *mut T,
        planes: Range<usize>,
        rows: Range<usize>,
        update: U,
    ) {
        macro_rules! specialise {
            ($($reach:literal)*) => {
                match (self.layout.reach(), self.layout.shape()[1] > 1) {
                    $(($reach, false) => Product::<T, S, U, $reach, 1>::new(self, simd, wave, memory, update).tile(planes, rows),
                    ($reach, true) => Product::<T, S, U, $reach, 2>::new(self, simd, wave, memory, update).tile(planes, rows),)*
                    _ => unreachable!("the operator has checked its order"),
                }
            };
        }
        // SAFETY: the caller's promises are those of `tile`.
        unsafe { specialise!(1 2 3 4) }
    }
}
