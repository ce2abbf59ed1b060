//! The paper's bounds on the rate of convergence. The gap δ is `min |λ - ω|/ω` over the modes.

use std::f64::consts::{PI, TAU};

/// `b₁ = π²/6 - ¼`. Near ω, `|μ| = 1 - b₁δ² + O(δ³)`.
pub const CURVATURE: f64 = PI * PI / 6.0 - 0.25;

/// The filter lemma's bound on `|μ(λ)|`: [`rate`] of this mode's gap, and `3ω/(2π(λ - ω))` above ω.
pub fn mu_bound(lambda: f64, omega: f64) -> f64 {
    let gap = lambda / omega - 1.0;
    if gap > 0.0 {
        rate(gap).min(3.0 / (TAU * gap))
    } else {
        rate(gap)
    }
}

/// The bound on the spectral radius of S: `1 - 15δ²/32` up to `δ = ½`, and `7/(3π)` beyond.
pub fn rate(gap: f64) -> f64 {
    if gap.abs() <= 0.5 {
        1.0 - 15.0 / 32.0 * gap * gap
    } else {
        7.0 / (3.0 * PI)
    }
}

/// `max(1 - 0.3δ², 0.6)`, the bound for the simplified iteration under an uncorrected ME stepper
/// whose step is within [`longest_step`].
pub fn discrete_rate(gap: f64) -> f64 {
    (1.0 - 0.3 * gap * gap).max(0.6)
}

/// The theorem's conditions `Δt < 2/(λ_max + 2ω/π)` and `ωΔt ≤ min(δ, 1)`, as a bound on Δt.
pub fn longest_step(max_omega: f64, omega: f64, gap: f64) -> f64 {
    (2.0 / (max_omega + 2.0 * omega / PI)).min(gap.min(1.0) / omega)
}

/// `2(1 - exp(-ηT/2))/(ηT)`, the bound for the complex filter under the damping `eta`.
///
/// It holds for modes with `λ ≥ η/2`. Overdamped modes decay more slowly, and exceed it at large η.
pub fn damped_rate(omega: f64, eta: f64) -> f64 {
    let decay = PI * eta / omega;
    if decay == 0.0 {
        1.0
    } else {
        -(-decay).exp_m1() / decay
    }
}
