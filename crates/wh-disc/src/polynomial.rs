//! Legendre polynomials on `[-1, 1]`, and Gauss quadrature.

use std::f64::consts::PI;

/// Newton steps towards a Gauss node. The first guess has two digits, and each step doubles them.
const NEWTON_STEPS: usize = 8;

/// The pairs `(Pₖ(ξ), Pₖ'(ξ))` for `k = 0, 1, …`.
pub(crate) fn legendre_series(xi: f64) -> impl Iterator<Item = (f64, f64)> {
    let mut k = 0.0;
    let mut previous = 0.0;
    let mut value = 1.0;
    let mut slope = 0.0;
    std::iter::repeat_with(move || {
        let pair = (value, slope);

        // P'ₖ₊₁ = (k + 1) Pₖ + ξ P'ₖ, and (k + 1) Pₖ₊₁ = (2k + 1) ξ Pₖ - k Pₖ₋₁.
        slope = (k + 1.0) * value + xi * slope;
        let next = ((2.0 * k + 1.0) * xi * value - k * previous) / (k + 1.0);
        previous = value;
        value = next;
        k += 1.0;

        pair
    })
}

/// `P_degree(ξ)`.
pub(crate) fn legendre(degree: usize, xi: f64) -> f64 {
    legendre_series(xi).nth(degree).unwrap_or_default().0
}

/// The nodes and weights of the Gauss rule with `count` nodes.
pub(crate) fn gauss_legendre(count: usize) -> Vec<(f64, f64)> {
    let top = |xi| legendre_series(xi).nth(count).unwrap_or_default();
    let node = |k: usize| {
        let guess = -(PI * (k as f64 + 0.75) / (count as f64 + 0.5)).cos();
        let xi = (0..NEWTON_STEPS).fold(guess, |xi, _| xi - top(xi).0 / top(xi).1);
        (xi, 2.0 / ((1.0 - xi * xi) * top(xi).1.powi(2)))
    };
    (0..count).map(node).collect()
}
