use fearless_simd::SimdFloatElement;
use num_complex::{Complex, Complex64};

/// The precision of a wave or of a stored vector: `f32` or `f64`.
pub trait Real: SimdFloatElement + bytemuck::Pod + Send + Sync {
    /// Adding and then subtracting this turns values that would soon be subnormal into zero.
    const FLUSH: Self;

    /// Rounds `value` to this precision.
    fn narrow(value: f64) -> Self;

    /// The same value in double precision.
    fn widen(self) -> f64;

    /// Rounds both parts of `value` to this precision.
    #[inline(always)]
    fn narrow_complex(value: Complex64) -> Complex<Self> {
        Complex::new(Self::narrow(value.re), Self::narrow(value.im))
    }

    /// The same complex value in double precision.
    #[inline(always)]
    fn widen_complex(value: Complex<Self>) -> Complex64 {
        Complex::new(value.re.widen(), value.im.widen())
    }
}

impl Real for f32 {
    // Its square is still a normal number, as for `f64` below.
    const FLUSH: Self = 1e-15;

    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn widen(self) -> f64 {
        self.into()
    }
}

impl Real for f64 {
    const FLUSH: Self = 1e-150;

    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn widen(self) -> f64 {
        self
    }
}
