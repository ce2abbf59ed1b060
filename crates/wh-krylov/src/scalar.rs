use std::convert::identity;
use std::fmt::Debug;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use num_complex::{Complex32, Complex64};

pub(crate) mod sealed {
    use std::ops::{Add, Mul};

    /// A scalar as its one or two real parts.
    pub trait Sealed: bytemuck::Pod {
        type Part: bytemuck::Pod + Into<f64> + Add<Output = Self::Part> + Mul<Output = Self::Part>;
        const IS_COMPLEX: bool = size_of::<Self>() > size_of::<Self::Part>();

        fn part(value: f64) -> Self::Part;

        fn parts(self) -> [f64; 2] {
            let parts: &[Self::Part] = bytemuck::cast_slice(std::slice::from_ref(&self));
            [0, 1].map(|k| parts.get(k).map_or(0.0, |&part| part.into()))
        }

        fn from_parts(parts: [f64; 2]) -> Self {
            bytemuck::cast_slice(&parts.map(Self::part))[0]
        }
    }
}

/// A vector's entry: `f32`, `f64`, `Complex32` or `Complex64`.
pub trait Scalar:
    sealed::Sealed
    + Copy
    + Debug
    + Default
    + PartialEq
    + Send
    + Sync
    + Sum
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + 'static
{
    /// The double-precision type in which sums and solutions are kept.
    type Wide: Wide;

    /// The same value in double precision.
    fn widen(self) -> Self::Wide;

    /// Rounds `value` to this precision.
    fn narrow(value: Self::Wide) -> Self;

    /// The complex conjugate.
    fn conj(self) -> Self;
}

/// `f64` or `Complex64`.
pub trait Wide: Scalar<Wide = Self> + From<f64> + Mul<f64, Output = Self> {
    /// The real part.
    fn real(self) -> f64;

    /// The modulus.
    fn modulus(self) -> f64;
}

macro_rules! scalar {
    ($type:ty, $part:ty, $wide:ty, $widen:expr, $narrow:expr, $conj:expr) => {
        impl sealed::Sealed for $type {
            type Part = $part;

            #[inline(always)]
            fn part(value: f64) -> $part {
                value as $part
            }
        }

        impl Scalar for $type {
            type Wide = $wide;

            #[inline(always)]
            fn widen(self) -> $wide {
                $widen(self)
            }

            #[inline(always)]
            fn narrow(value: $wide) -> Self {
                $narrow(value)
            }

            #[inline(always)]
            fn conj(self) -> Self {
                $conj(self)
            }
        }
    };
}

scalar!(f32, f32, f64, f64::from, |x| x as f32, identity);
scalar!(f64, f64, f64, identity, identity, identity);
scalar!(Complex64, f64, Complex64, identity, identity, |z| {
    Complex64::conj(&z)
});
scalar!(
    Complex32,
    f32,
    Complex64,
    |z: Complex32| Complex64::new(z.re.into(), z.im.into()),
    |z: Complex64| Complex32::new(z.re as f32, z.im as f32),
    |z| Complex32::conj(&z)
);

impl Wide for f64 {
    fn real(self) -> f64 {
        self
    }

    fn modulus(self) -> f64 {
        self.abs()
    }
}

impl Wide for Complex64 {
    fn real(self) -> f64 {
        self.re
    }

    fn modulus(self) -> f64 {
        self.norm()
    }
}
