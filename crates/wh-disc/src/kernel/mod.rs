//! The contract between a tuned operator and a tuned stepper.
//!
//! The operator sweeps a box of rows and hands each vector of results to an [`Update`] that the
//! stepper supplies and the compiler inlines. The stepper owns the order of the boxes. Only the
//! authors of a new tuned kernel or stepper need this module.
#![allow(unsafe_code)]

mod buffer;
mod simd;

use std::ops::Range;

pub use buffer::Buffer;
pub use fearless_simd;
use fearless_simd::Simd;
pub use simd::{SimdJob, SimdLevel, Vector, load, prefetch, splat, store};

use crate::{Real, WaveOperator};

/// Rows start at multiples of this many values: one AVX-512 vector of `f32`, and one cache line.
pub const LANES: usize = 16;

/// How a kernel lays out one value for each unknown: planes of rows, with zeros around them.
///
/// The unknowns run along each row, then over the rows of a plane, then over the planes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    shape: [usize; 3],
    reach: usize,
    row_stride: usize,
    plane_stride: usize,
    origin: usize,
}

impl Layout {
    /// `shape` is `[planes, rows in a plane, unknowns in a row]`. A row's result depends on rows at
    /// most `reach` planes or rows away. Reads that far past the ends find zeros if `guarded`.
    pub fn new(shape: [usize; 3], reach: usize, guarded: bool) -> Self {
        let [planes, rows, row_len] = shape;
        let guard = |count: usize| if guarded && count > 1 { reach } else { 0 };
        let row_stride = row_len.next_multiple_of(LANES);
        let mut plane_stride = (rows + guard(rows)) * row_stride;
        if rows > 1 {
            // An odd number of cache lines keeps neighbouring planes in different cache sets.
            plane_stride |= LANES;
        }
        let origin = LANES + guard(planes) * plane_stride + guard(rows) * row_stride;
        Self {
            shape,
            reach,
            row_stride,
            plane_stride,
            origin,
        }
    }

    /// `[planes, rows in a plane, unknowns in a row]`.
    pub fn shape(&self) -> [usize; 3] {
        self.shape
    }

    /// How many planes or rows away a row's neighbours can be.
    pub fn reach(&self) -> usize {
        self.reach
    }

    /// The length of an array in this layout.
    pub fn slots(&self) -> usize {
        2 * self.origin + self.shape[0] * self.plane_stride
    }

    /// The distance from one row of a plane to the next.
    pub fn row_stride(&self) -> usize {
        self.row_stride
    }

    /// The distance from one plane to the next.
    pub fn plane_stride(&self) -> usize {
        self.plane_stride
    }

    /// The slot of the first unknown of a row.
    #[inline(always)]
    pub fn row_start(&self, plane: usize, row: usize) -> usize {
        self.origin + plane * self.plane_stride + row * self.row_stride
    }

    /// The slot of an unknown.
    pub fn slot(&self, unknown: usize) -> usize {
        let [_, rows, row_len] = self.shape;
        let row = unknown / row_len;
        self.row_start(row / rows, row % rows) + unknown % row_len
    }

    /// Calls `fill(first unknown, row)` for each row of `array`, in parallel.
    pub fn fill_rows<T: Send>(&self, array: &mut [T], fill: impl Fn(usize, &mut [T]) + Sync) {
        use rayon::prelude::*;
        let [planes, rows, row_len] = self.shape;
        let chunks = array[self.origin..]
            .par_chunks_mut(self.plane_stride)
            .take(planes);
        chunks
            .enumerate()
            .with_min_len(1 + 16384 / self.plane_stride)
            .for_each(|(plane, values)| {
                for (row, values) in values.chunks_mut(self.row_stride).take(rows).enumerate() {
                    fill((plane * rows + row) * row_len, &mut values[..row_len]);
                }
            });
    }

    /// A new array that holds `value(unknown)` for each unknown, and zero elsewhere.
    pub fn spread<T: Real>(&self, value: impl Fn(usize) -> f64 + Sync) -> Buffer<T> {
        let mut array = Buffer::zeroed(self.slots());
        self.fill_rows(&mut array, |first, row| {
            for (offset, slot) in row.iter_mut().enumerate() {
                *slot = T::narrow(value(first + offset));
            }
        });
        array
    }
}

/// What a stepper does with each vector that a [`Kernel`] computes.
pub trait Update<T: Real>: Copy {
    /// A hint that the vector at `slot`, which need not exist, comes soon.
    #[inline(always)]
    fn prefetch(&self, _slot: usize) {}

    /// Takes the wave and `B⁻¹K w` for `N` vectors in a row from `slot` on. Work
    /// on several at once keeps the processor busy while each waits for its own results.
    ///
    /// # Safety
    /// Each vector starts at a multiple of its length, and lies in a row being swept.
    unsafe fn apply<S: Simd, const N: usize>(
        &self,
        simd: S,
        slot: usize,
        waves: [Vector<T, S>; N],
        stiffness: [Vector<T, S>; N],
    );
}

/// A vectorised product `B⁻¹K w`, where B is [`Sweepable::stiffness_bounds`].
///
/// # Safety
/// A sweep calls the update once for each vector of its rows and for no other. It touches the wave
/// and the memory only within the layout's reach of those rows, and no memory that a sweep of rows
/// beyond that reach touches while either one writes it.
pub unsafe trait Kernel<T: Real>: Send + Sync {
    /// Where the unknowns are in the wave array.
    fn layout(&self) -> Layout;

    /// The number of memory variables that the sweeps advance, such as a PML's. They start at zero.
    fn memory_slots(&self) -> usize;

    /// Where the memory has arrays that go by planes, as the start of each and the slots in a plane.
    /// Ranks exchange the halos of these.
    fn memory_by_planes(&self) -> Vec<(usize, usize)> {
        Vec::new()
    }

    /// How many arrays of coefficients a sweep reads beside the wave, to size tiles by.
    fn coefficient_arrays(&self) -> usize;

    /// Sweeps `rows` of `planes` for one time level.
    ///
    /// At each level, a row must be swept after the rows before it in its plane, and after the same
    /// row of earlier planes.
    ///
    /// # Safety
    /// `wave` and `memory` have the sizes given above, and the ranges are within the layout. No other
    /// thread sweeps a row within reach of these during the call.
    unsafe fn sweep<S: Simd, U: Update<T>>(
        &self,
        simd: S,
        wave: *const T,
        memory: *mut T,
        planes: Range<usize>,
        rows: Range<usize>,
        update: U,
    );
}

/// A wave operator with a tuned kernel.
pub trait Sweepable: WaveOperator {
    /// The kernel in precision `T`.
    type Kernel<T: Real>: Kernel<T>;

    /// A positive diagonal B with `K ≤ B`, as tight as can be had at each unknown.
    fn stiffness_bounds(&self) -> Vec<f64>;

    /// Builds the kernel for `bounds` as returned above. Each sweep advances a memory variable
    /// `ψ' = r` by the trapezoid rule `ψⁿ = ψⁿ⁻¹ + half_step (rⁿ + rⁿ⁻¹)`.
    fn kernel<T: Real>(&self, bounds: &[f64], half_step: f64) -> Self::Kernel<T>;
}
