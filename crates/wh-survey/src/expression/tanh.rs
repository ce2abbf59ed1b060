//! The hyperbolic tangent without a branch or a call, so that a loop over it runs on vectors. Smooth
//! interfaces are made of it, and the filter samples them millions of times.

use std::f64::consts::LOG2_E;

/// From here on the tangent rounds to 1.
const SATURATION: f64 = 20.0;

/// ln 2 in two parts. The first has 32 bits, so that its whole multiples are exact (Cody and Waite).
const LN_2_HIGH: f64 = 2_977_044_471.0 / 4_294_967_296.0;
const LN_2_LOW: f64 = 1.908_214_929_270_588e-10;

/// Adding 1.5 · 2⁵² rounds a number to a whole one, which then stands in the lowest bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// The bits of an `f64` below its exponent.
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// `1/k!` from k = 1. Taylor's series of `exp(r) - 1` reaches round-off with these for `|r| ≤ ½ ln 2`.
const SERIES: [f64; 13] = {
    let mut terms = [1.0; 13];
    let mut k = 1;
    while k < terms.len() {
        terms[k] = terms[k - 1] / (k + 1) as f64;
        k += 1;
    }
    terms
};

/// `tanh x = e/(e + 2)` with `e = exp(2x) - 1`, to a few units in the last place.
#[inline(always)]
pub fn tanh(x: f64) -> f64 {
    // NaN fails the test, and so passes on.
    let y = 2.0
        * if x.abs() > SATURATION {
            SATURATION
        } else {
            x.abs()
        };

    // With y = n ln 2 + r, it is e = 2ⁿ (exp(r) - 1) + 2ⁿ - 1.
    let shifted = y * LOG2_E + ROUNDER;
    let n = shifted - ROUNDER;
    let r = y - n * LN_2_HIGH - n * LN_2_LOW;
    let power = f64::from_bits((shifted.to_bits() << FRACTION_BITS).wrapping_add(1f64.to_bits()));
    let mut series = 0.0;
    for term in SERIES.iter().rev() {
        series = (series + term) * r;
    }
    let e = power * series + (power - 1.0);
    (e / (e + 2.0)).copysign(x)
}
