//! What the filters do to one mode of frequency λ, in closed form.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use wh_time::Period;

use crate::Filter;

fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x.sin() / x }
}

/// `μ(λ) = β + iγ = (2/T) ∫₀ᵀ (cos ωt - ¼) exp(iλt) dt`, an eigenvalue of S.
///
/// With `r = λ/ω` it is `exp(iπr) (1 + 3r²) sin(πr)/(2πr(r² - 1))`. The zeros at `r = 0` and `r = 1`
/// are cancelled by hand, so no digits are lost there.
pub fn mu(lambda: f64, omega: f64) -> Complex64 {
    let r = (lambda / omega).abs();
    let offset = r - r.round();
    let rest = match r {
        ..0.5 => 1.0 / (r * r - 1.0),
        ..1.5 => 1.0 / (r * (r + 1.0)),
        _ => offset / (r * (r * r - 1.0)),
    };
    Complex64::cis(PI * offset * lambda.signum())
        * (0.5 * (1.0 + 3.0 * r * r) * sinc(PI * offset) * rest)
}

/// `β(λ) = (2/T) ∫₀ᵀ (cos ωt - ¼) cos λt dt`, the eigenvalue of the simplified S.
pub fn beta(lambda: f64, omega: f64) -> f64 {
    mu(lambda, omega).re
}

/// `γ(λ) = (2/T) ∫₀ᵀ (cos ωt - ¼) sin λt dt`.
pub fn gamma(lambda: f64, omega: f64) -> f64 {
    mu(lambda, omega).im
}

/// `B = [[β, γ/λ], [-λγ, β]]`, by which the general S acts on a mode's wave and velocity.
pub fn mode_matrix(lambda: f64, omega: f64) -> [[f64; 2]; 2] {
    let Complex64 {
        re: beta,
        im: gamma,
    } = mu(lambda, omega);
    [
        [
            beta,
            if lambda == 0.0 {
                -PI / (2.0 * omega)
            } else {
                gamma / lambda
            },
        ],
        [-lambda * gamma, beta],
    ]
}

/// `μ_h = β_h + iγ_h`: the trapezoid sum of `filter` over `exp(iλtₙ)`, with `tₙ = nT/N`.
///
/// Pass the frequency at which the stepper turns the mode, such as
/// [`MeSymbol::omega_bar`](wh_time::MeSymbol::omega_bar) of the mode's own.
pub fn discrete_mu(lambda: f64, period: Period, filter: Filter) -> Complex64 {
    let steps = (filter.period_count() * period.steps()) as f64;
    let theta = period.theta();
    let mean = |angle: f64| {
        let half = 0.5 * (angle - TAU * (angle / TAU).round());
        Complex64::cis(steps * half) * (sinc(steps * half) * half.cos() / sinc(half))
    };
    let angle = theta * lambda / period.omega();
    mean(angle + theta) + mean(angle - theta) - 2.0 * filter.constant(period) * mean(angle)
}

/// The two eigenvalues `β̂ ± iγ̂ = (1/T) ∫₀ᵀ exp((iω - η/2 ± iα) t) dt` of the complex filter's S under
/// the damping `eta`, where `α = √(λ² - η²/4)` is imaginary for an overdamped mode.
pub fn damped_mu(lambda: f64, omega: f64, eta: f64) -> [Complex64; 2] {
    let alpha = Complex64::from(lambda * lambda - 0.25 * eta * eta).sqrt();
    [alpha, -alpha].map(|alpha| {
        let x = (Complex64::new(-0.5 * eta, omega) + Complex64::I * alpha) * (TAU / omega);
        // Under this, the closed form cancels and four terms of its series are exact.
        if x.norm() < 1e-4 {
            1.0 + x / 2.0 * (1.0 + x / 3.0 * (1.0 + x / 4.0))
        } else {
            (x.exp() - 1.0) / x
        }
    })
}

/// `β̂ = (1/T) ∫₀ᵀ exp((iω - η/2) t) cos αt dt`; see [`damped_mu`].
pub fn damped_beta(lambda: f64, omega: f64, eta: f64) -> Complex64 {
    let [plus, minus] = damped_mu(lambda, omega, eta);
    0.5 * (plus + minus)
}

/// `γ̂ = (1/T) ∫₀ᵀ exp((iω - η/2) t) sin αt dt`; see [`damped_mu`].
pub fn damped_gamma(lambda: f64, omega: f64, eta: f64) -> Complex64 {
    let [plus, minus] = damped_mu(lambda, omega, eta);
    (plus - minus) / (2.0 * Complex64::I)
}
