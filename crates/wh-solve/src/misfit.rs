//! Misfits of one shot's values. Each comes with its adjoint source, and leaves out any receiver whose datum is NaN.

use wh_disc::Complex64;

/// `½ Σ|value - observed|²`.
pub fn least_squares(values: &[Complex64], observed: &[Complex64]) -> (f64, Vec<Complex64>) {
    let difference = |(value, datum): (&Complex64, &Complex64)| {
        if datum.is_nan() {
            Complex64::ZERO
        } else {
            value - datum
        }
    };
    let residual: Vec<Complex64> = values.iter().zip(observed).map(difference).collect();
    (
        0.5 * residual.iter().map(Complex64::norm_sqr).sum::<f64>(),
        residual,
    )
}

/// `Re Σ conj(weight) · value`.
pub fn linear(values: &[Complex64], weights: &[Complex64]) -> (f64, Vec<Complex64>) {
    let known = |weight: &Complex64| {
        if weight.is_nan() {
            Complex64::ZERO
        } else {
            *weight
        }
    };
    let weights: Vec<Complex64> = weights.iter().take(values.len()).map(known).collect();
    let terms = weights
        .iter()
        .zip(values)
        .map(|(weight, value)| (weight.conj() * value).re);
    (terms.sum(), weights)
}
