//! Kaiser's window, for the sinc in space and the filters in time.

/// `I₀(shape √(1 - x²))/I₀(shape)`, for x from -1 to 1.
pub fn kaiser(shape: f64, x: f64) -> f64 {
    bessel_i0(shape * (1.0 - x * x).max(0.0).sqrt()) / bessel_i0(shape)
}

fn bessel_i0(x: f64) -> f64 {
    let terms = (1..60).scan(1.0, |term, k| {
        *term *= (0.5 * x / f64::from(k)).powi(2);
        Some(*term)
    });
    1.0 + terms.sum::<f64>()
}
