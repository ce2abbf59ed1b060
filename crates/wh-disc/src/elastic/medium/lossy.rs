//! A complex modulus, whose parts may be numbers that are being differentiated.

use std::ops::{Div, Mul, Sub};

use crate::derivative::Number;

/// `real - i · loss`.
#[derive(Debug, Clone, Copy)]
pub(in crate::elastic) struct Lossy<N> {
    pub real: N,
    pub loss: N,
}

impl<N: Number> Lossy<N> {
    pub fn real(real: N) -> Self {
        Self {
            real,
            loss: 0.0.into(),
        }
    }

    /// `1/(1 + i/Q)`, which gives a wave `k² = (ω/c)² (1 + i/Q)`. A filter may ring below zero, which counts as zero.
    pub fn factor(inverse_quality: N) -> Self {
        if inverse_quality.value() <= 0.0 {
            return Self::real(1.0.into());
        }
        let real = N::from(1.0) / (inverse_quality * inverse_quality + 1.0.into());
        Self {
            real,
            loss: inverse_quality * real,
        }
    }

    pub fn times(self, factor: N) -> Self {
        Self {
            real: self.real * factor,
            loss: self.loss * factor,
        }
    }
}

impl<N: Number> Sub for Lossy<N> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            real: self.real.minus(other.real),
            loss: self.loss.minus(other.loss),
        }
    }
}

impl<N: Number> Mul for Lossy<N> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self {
            real: (self.real * other.real).minus(self.loss * other.loss),
            loss: self.real * other.loss + self.loss * other.real,
        }
    }
}

impl<N: Number> Div for Lossy<N> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let square = other.real * other.real + other.loss * other.loss;
        self * Self {
            real: other.real / square,
            loss: other.loss.times(-1.0) / square,
        }
    }
}
