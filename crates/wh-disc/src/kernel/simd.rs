use std::fmt;

use fearless_simd::{Fallback, Level, Simd, SimdBase, SimdFloatElement};

use crate::Real;

/// The widest vector of `T` under the instruction set `S`.
pub type Vector<T, S> = <T as SimdFloatElement>::Native<S>;

/// An instruction set for the kernels.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SimdLevel {
    /// 512-bit vectors, on Ice Lake, Zen 4 and later x86 processors.
    Avx512,
    /// 256-bit vectors with fused multiply-add, on x86.
    Avx2,
    /// 128-bit vectors on 64-bit Arm.
    Neon,
    /// Plain Rust, for any processor.
    Portable,
}

/// Work that is compiled once for each instruction set.
pub trait SimdJob {
    /// What the work returns.
    type Output;

    /// Does the work. Mark it, and all that it calls, `#[inline(always)]`.
    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

impl SimdLevel {
    /// The levels that this processor has, best first.
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::Avx512, Self::Avx2, Self::Neon, Self::Portable]
            .into_iter()
            .filter(|level| level.is_available())
    }

    /// The best level that this processor has.
    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self::Portable)
    }

    /// Whether this processor has the level.
    pub fn is_available(self) -> bool {
        match self {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx512 => Level::new().as_avx512().is_some(),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx2 => Level::new().as_avx2().is_some(),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => Level::new().as_neon().is_some(),
            level => level == Self::Portable,
        }
    }

    /// The level that `simd` stands for.
    #[inline(always)]
    pub(crate) fn of(simd: impl Simd) -> Self {
        match simd.level() {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx512(_) => Self::Avx512,
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx2(_) => Self::Avx2,
            #[cfg(target_arch = "aarch64")]
            Level::Neon(_) => Self::Neon,
            _ => Self::Portable,
        }
    }

    /// Runs `job` at this level, or portably if the processor lacks it.
    pub fn run<J: SimdJob>(self, job: J) -> J::Output {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        match (self, Level::new().as_avx512(), Level::new().as_avx2()) {
            (Self::Avx512, Some(simd), _) => return run_with(simd, job),
            (Self::Avx2, _, Some(simd)) => return run_with(simd, job),
            _ => {}
        }
        #[cfg(target_arch = "aarch64")]
        if let (Self::Neon, Some(simd)) = (self, Level::new().as_neon()) {
            return run_with(simd, job);
        }
        run_with(Fallback::new(), job)
    }
}

fn run_with<S: Simd, J: SimdJob>(simd: S, job: J) -> J::Output {
    simd.vectorize(
        #[inline(always)]
        || job.run(simd),
    )
}

impl fmt::Display for SimdLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Avx512 => "avx512",
            Self::Avx2 => "avx2",
            Self::Neon => "neon",
            Self::Portable => "portable",
        })
    }
}

/// A vector with `value` in every lane.
#[inline(always)]
pub fn splat<T: Real, S: Simd>(simd: S, value: T) -> Vector<T, S> {
    Vector::<T, S>::splat(simd, value)
}

/// Reads one vector.
///
/// # Safety
/// A whole vector from `from` on is readable.
#[inline(always)]
pub unsafe fn load<T: Real, S: Simd>(simd: S, from: *const T) -> Vector<T, S> {
    // SAFETY: the caller vouches for the range; the array type needs only the alignment of `T`.
    Vector::<T, S>::load_array(simd, unsafe {
        from.cast::<<Vector<T, S> as SimdBase<S>>::Array>().read()
    })
}

/// Writes one vector.
///
/// # Safety
/// A whole vector from `to` on is writable.
#[inline(always)]
pub unsafe fn store<T: Real, S: Simd>(to: *mut T, value: Vector<T, S>) {
    // SAFETY: as for `load`.
    unsafe {
        to.cast::<<Vector<T, S> as SimdBase<S>>::Array>()
            .write(value.to_array())
    }
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and cannot fault, and every x86-64 processor has it.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}
