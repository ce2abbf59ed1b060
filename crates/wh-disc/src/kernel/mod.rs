//! The contract between a tuned operator and a tuned stepper.
//!
//! The operator sweeps a box of rows and hands each vector of results to an [`Update`] that the
//! stepper supplies and the compiler inlines. The stepper owns the order of the boxes. Only the
//! authors of a new tuned kernel or stepper need this module.
#![allow(unsafe_code)]

mod buffer;
mod layout;
mod simd;

use std::ops::Range;

pub use buffer::Buffer;
pub use fearless_simd;
use fearless_simd::Simd;
pub use layout::{LANES, Layout};
pub use simd::{SimdJob, SimdLevel, Vector, load, prefetch, splat, store};

use crate::{Damping, Real, WaveOperator};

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

    /// Whether the sweep of a row leaves terms in the memory for later rows within reach. A row is then true only if
    /// those before it were swept at the same level.
    #[doc(hidden)]
    fn works_ahead(&self) -> bool {
        false
    }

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

/// Bounds that suit waves near the operator's own frequency: large where such waves have little energy.
#[doc(hidden)]
#[derive(Debug)]
pub struct GradedBounds {
    /// As [`Sweepable::stiffness_bounds`].
    pub bounds: Vec<f64>,
    /// How long such a wave's energy stays in each unknown, up to a common factor.
    pub dwell: Vec<f64>,
}

/// A wave operator with a tuned kernel.
pub trait Sweepable: WaveOperator {
    /// The kernel in precision `T`.
    type Kernel<T: Real>: Kernel<T>;

    /// A positive diagonal B with `K ≤ B`, as tight as can be had at each unknown.
    fn stiffness_bounds(&self) -> Vec<f64>;

    /// Other bounds, if they serve better where masses may be raised.
    #[doc(hidden)]
    fn graded_bounds(&self) -> Option<&GradedBounds> {
        None
    }

    /// C, with any more that the steps need to stay bounded. Their periodic wave then solves `Hu = b` only nearly.
    #[doc(hidden)]
    fn damping_of_the_steps(&self) -> &Damping {
        self.damping()
    }

    /// Builds the kernel for `bounds` as returned above. Each sweep advances a memory variable
    /// `ψ' = r` by the trapezoid rule `ψⁿ = ψⁿ⁻¹ + half_step (rⁿ + rⁿ⁻¹)`.
    ///
    /// # Panics
    /// Unless `bounds` has one entry for each unknown.
    fn kernel<T: Real>(&self, bounds: &[f64], half_step: f64) -> Self::Kernel<T>;
}
