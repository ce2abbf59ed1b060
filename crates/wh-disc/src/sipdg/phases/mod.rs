//! The two phases of a block's product, for a degree that is known at compile time.
#![allow(unsafe_code)]
#![allow(clippy::needless_range_loop)]

mod collect;
mod spread;
mod work;

use std::any::Any;

use fearless_simd::{Simd, SimdBase};

use self::work::Work;
use super::block::{Block, Tables};
use super::reference::modes_below;
use crate::Real;
use crate::kernel::{LANES, SimdJob, SimdLevel, Vector};
use crate::limits::MAX_TRIANGLE_DEGREE;

/// `(level, tables, block, input, the whole memory, output)`. The first phase takes a block of the
/// wave to that block's memory; the second takes that memory to a block of results.
pub(super) type Phase<T> = unsafe fn(SimdLevel, &Tables<T>, &Block<T>, *const T, *const T, *mut T);

/// Both phases for `degree`. They come from plain functions, so only this crate compiles them.
pub(super) fn phases<T: Real>(degree: usize) -> [Phase<T>; 2] {
    macro_rules! table {
        ($name:ident, $real:ty, $($degree:literal)*) => {
            #[inline(never)]
            fn $name(degree: usize) -> [Phase<$real>; 2] {
                let all: [[Phase<$real>; 2]; MAX_TRIANGLE_DEGREE] = [$([
                    phase::<$real, $degree, { modes_below($degree + 1) }, true>,
                    phase::<$real, $degree, { modes_below($degree + 1) }, false>,
                ]),*];
                all[degree - 1]
            }
        };
    }
    table!(single, f32, 1 2 3 4 5 6 7 8);
    table!(double, f64, 1 2 3 4 5 6 7 8);

    // Of the two tables, take the one whose type is that of `T`.
    let single = single(degree);
    let double = double(degree);
    let both: [&dyn Any; 2] = [&single, &double];
    *both
        .iter()
        .find_map(|phases| phases.downcast_ref())
        .expect("a `Real` is f32 or f64")
}

unsafe fn phase<T: Real, const P: usize, const N: usize, const FIRST: bool>(
    level: SimdLevel,
    tables: &Tables<T>,
    block: &Block<T>,
    input: *const T,
    memory: *const T,
    output: *mut T,
) {
    level.run(Job::<T, P, N, FIRST> {
        tables,
        block,
        input,
        memory,
        output,
    });
}

/// One phase at degree `P`, which has `N` modes.
struct Job<'a, T, const P: usize, const N: usize, const FIRST: bool> {
    tables: &'a Tables<T>,
    block: &'a Block<T>,
    input: *const T,
    memory: *const T,
    output: *mut T,
}

impl<T: Real, const P: usize, const N: usize, const FIRST: bool> SimdJob
    for Job<'_, T, P, N, FIRST>
{
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        for lane in (0..LANES).step_by(Vector::<T, S>::LEN) {
            let work = Work::<T, S, P, N> {
                simd,
                lane,
                block: self.block,
                derivatives: self
                    .tables
                    .derivatives
                    .each_ref()
                    .map(|table| table.as_ptr()),
                traces: self.tables.traces.each_ref().map(|table| table.as_ptr()),
            };
            // SAFETY: the caller of `phase` vouches for the pointers, and the tables are this degree's.
            unsafe {
                let input = self.input.add(lane);
                let output = self.output.add(lane);
                if FIRST {
                    work.spread(input, output)
                } else {
                    work.collect(input, self.memory, output)
                }
            }
        }
    }
}
