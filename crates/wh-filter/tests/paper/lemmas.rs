//! The closed forms against quadrature, and the filter lemma.

use std::f64::consts::{PI, TAU};

use proptest::prelude::*;
use wh_disc::Complex64;
use wh_filter::{Filter, bounds, transfer};
use wh_time::{Correction, Leapfrog, Period};

use crate::{Modes, seeded};

/// The mean of `f` over one period of ω = 1, by Simpson's rule.
fn mean(f: impl Fn(f64) -> Complex64) -> Complex64 {
    let cells = 4000;
    let h = TAU / f64::from(cells);
    (0..cells)
        .map(|k| f64::from(k) * h)
        .map(|t| f(t) + 4.0 * f(t + 0.5 * h) + f(t + h))
        .sum::<Complex64>()
        / f64::from(6 * cells)
}

#[test]
fn beta_and_gamma_have_their_reference_values() {
    for (r, beta, gamma) in [
        (0.3, -0.352076903, -0.484592284),
        (1.7, -0.227778228, 0.313509835),
    ] {
        assert!(
            (transfer::beta(7.0 * r, 7.0) - beta).abs() < 1e-9
                && (transfer::gamma(7.0 * r, 7.0) - gamma).abs() < 1e-9
        );
    }
}

#[test]
fn no_digits_are_lost_at_zero_or_at_omega() {
    assert_eq!(
        (transfer::mu(0.0, 2.0), transfer::mu(2.0, 2.0)),
        ((-0.5).into(), 1.0.into())
    );
    let tiny = 2f64.powi(-45);
    assert!((transfer::gamma(tiny, 1.0) / tiny + 0.5 * PI).abs() < 1e-12);
    assert!((transfer::gamma(1.0 + tiny, 1.0) / tiny - PI).abs() < 1e-12);
    assert!(
        (transfer::mode_matrix(tiny, 3.0)[0][1] - transfer::mode_matrix(0.0, 3.0)[0][1]).abs()
            < 1e-12
    );
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_closed_forms_are_the_integrals(r in 0.0..6.0, eta in 0.0..5.0f64) {
        let mu = mean(|t| 2.0 * (t.cos() - 0.25) * Complex64::cis(r * t));
        prop_assert!((transfer::mu(r, 1.0) - mu).norm() < 1e-10);
        let alpha = Complex64::from(r * r - 0.25 * eta * eta).sqrt();
        let window = |t: f64| (Complex64::new(-0.5 * eta, 1.0) * t).exp();
        prop_assert!((transfer::damped_beta(r, 1.0, eta) - mean(|t| window(t) * (alpha * t).cos())).norm() < 1e-10);
        prop_assert!((transfer::damped_gamma(r, 1.0, eta) - mean(|t| window(t) * (alpha * t).sin())).norm() < 1e-10);
    }

    #[test]
    fn the_discrete_form_is_the_weighted_sum(r in prop_oneof![0.0..20.0, Just(0.0), Just(1.0)], steps in 5usize..40, periods in 1usize..4, peak: bool) {
        let period = Period::new(1.0, steps).unwrap();
        let filter = Filter::default().periods(periods);
        let filter = if peak { filter.peak_at_omega() } else { filter };
        let weights = filter.weights(&Leapfrog::new(Modes::new(&[1.0], 0.0), period, Correction::Exact).unwrap()).unwrap();
        let sum: Complex64 = weights.iter().zip(0..).map(|(w, n)| w * Complex64::cis(r * period.theta() * f64::from(n))).sum();
        prop_assert!((transfer::discrete_mu(r, period, filter) - sum).norm() < 1e-12);
    }

    #[test]
    fn the_shifted_constant_keeps_the_peak_at_omega(offset in -0.2..0.2f64, steps in 5usize..12) {
        let mu = transfer::discrete_mu(1.0 + offset, Period::new(1.0, steps).unwrap(), Filter::default().peak_at_omega());
        prop_assert!(mu.norm() <= 1.0 + 1e-14);
    }

    #[test]
    fn the_filter_lemma_holds(r in prop_oneof![0.0..2.0, 2.0..200.0], omega in 0.1..100.0) {
        prop_assert!(transfer::mu(r * omega, omega).norm() <= bounds::mu_bound(r * omega, omega) + 1e-14);
    }

    #[test]
    fn the_peak_has_the_lemmas_curvature(gap in -0.05..0.05f64) {
        let expansion = 1.0 - bounds::CURVATURE * gap * gap;
        prop_assert!((transfer::mu(1.0 + gap, 1.0).norm() - expansion).abs() <= gap.abs().powi(3) + 1e-15);
    }
}
