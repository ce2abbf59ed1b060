use std::f64::consts::FRAC_PI_2;
use std::ops::ControlFlow;

use num_complex::{Complex, Complex64};
use wh_time::disc::internal::kaiser;
use wh_time::{DrivenStepper, Period, Real, Step};

use crate::time_filter::{TimeFilter, record};

/// The narrowest half of a band, in radians a step. It keeps a filter under a few hundred million steps.
const NARROWEST_BAND: f64 = 1e-7;

/// A real, symmetric filter for problems that conserve energy.
///
/// An undamped mode turns by some phase φ in each step. A wave solve under a real pulse multiplies it
/// by a polynomial `g(cos φ)`, on top of the stepper's own positive factor. That factor makes
/// `g = 1/(2 (cos φ - cos θ))` give `H⁻¹`.
#[derive(Debug, Clone, PartialEq)]
pub struct PolynomialFilter {
    /// `g = Σ cₖ cos kφ`.
    coefficients: Vec<f64>,
}

impl PolynomialFilter {
    /// A positive definite approximation of `|H|⁻¹`, from a wave solve of so many periods.
    ///
    /// It is `g = |Σ (1 - k/K) Pₖ(cos φ) exp(ikθ)|²`. The Legendre polynomials' generating function
    /// makes the unwindowed sum `1/|2 (cos φ - cos θ)|`, and the square keeps it positive.
    ///
    /// # Panics
    /// If `periods` is infinite.
    pub fn absolute_inverse(period: Period, periods: f64) -> Self {
        let terms = (0.5 * periods * period.steps() as f64).ceil().max(2.0) as usize;

        // Pₖ(cos φ) = Σ aⱼ aₖ₋ⱼ exp(i (k - 2j) φ).
        let mut a = vec![1.0; terms];
        (1..terms).for_each(|j| a[j] = a[j - 1] * (1.0 - 0.5 / j as f64));
        let mut root = vec![Complex64::ZERO; 2 * terms - 1];
        for k in 0..terms {
            let factor = period.phase(k) * (1.0 - k as f64 / terms as f64);
            (0..=k).for_each(|j| root[terms - 1 + k - 2 * j] += factor * (a[j] * a[k - j]));
        }

        // The coefficients of a squared modulus are the autocorrelation of those of its root.
        let correlation = |lag: usize| {
            let sum: f64 = root
                .iter()
                .zip(&root[lag..])
                .map(|(p, q)| p.re * q.re + p.im * q.im)
                .sum();
            if lag == 0 { sum } else { 2.0 * sum }
        };
        Self {
            coefficients: (0..root.len()).map(correlation).collect(),
        }
    }

    /// Passes the phases from `low` to `high`, by a Kaiser window. The middle of the band gains about
    /// `exp(contrast)` on the rest. A band from zero has its middle there.
    pub fn band_pass(low: f64, high: f64, contrast: f64) -> Self {
        let centre = if low > 0.0 { 0.5 * (low + high) } else { 0.0 };
        let degree = (contrast / (high - centre).clamp(NARROWEST_BAND, FRAC_PI_2))
            .ceil()
            .max(1.0);
        let coefficient = |k: usize| {
            let window = kaiser(contrast, k as f64 / degree);
            (if k == 0 { 1.0 } else { 2.0 }) * window * (k as f64 * centre).cos() / degree
        };
        Self {
            coefficients: (0..=degree as usize).map(coefficient).collect(),
        }
    }

    /// The time steps of one application.
    pub fn steps(&self) -> usize {
        self.coefficients.len() + 1
    }

    /// `g(cos phase)`.
    pub fn value(&self, phase: f64) -> f64 {
        self.coefficients
            .iter()
            .enumerate()
            .map(|(k, c)| c * (k as f64 * phase).cos())
            .sum()
    }

    /// Replaces the real parts of `values` by the filtered response to `b = scale · Re(values)`.
    ///
    /// `stepper` must be undamped. `observer` is told of each batch of steps taken, and may break.
    ///
    /// # Panics
    /// Unless `values` has one entry for each unknown.
    pub fn apply<T: Real>(
        &self,
        stepper: &mut (impl DrivenStepper<T> + ?Sized),
        values: &mut [Complex<T>],
        scale: f64,
        observer: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        stepper.start(values, scale);
        let steps = self.schedule(stepper.drive_period());
        record(stepper, steps, values, observer)
    }
}

impl TimeFilter for PolynomialFilter {
    fn schedule(&self, _: Period) -> impl Iterator<Item = Step> {
        // A kick k steps before the end leaves the Chebyshev polynomial Uₖ, and 2Tₖ = Uₖ - Uₖ₋₂.
        let at = |k: usize| self.coefficients.get(k).copied().unwrap_or(0.0);
        let kick = move |k: usize| {
            if k == 0 {
                at(0) - 0.5 * at(2)
            } else {
                0.5 * (at(k) - at(k + 2))
            }
        };
        (0..self.coefficients.len())
            .rev()
            .map(move |k| Step::new((-kick(k)).into(), Complex64::ZERO))
            .chain([Step::new(Complex64::ZERO, Complex64::ONE)])
    }
}
