//! Kaiser's window, for the sinc in space and the filters in time.

/// Terms of the series for I₀, which then reaches round-off for arguments up to about 60.
const SERIES_TERMS: i32 = 60;

/// `I₀(shape √(1 - x²))/I₀(shape)`, for x from -1 to 1.
pub fn kaiser(shape: f64, x: f64) -> f64 {
    bessel_i0(shape * (1.0 - x * x).max(0.0).sqrt()) / bessel_i0(shape)
}

/// `I₀(x) = Σ (x/2)²ᵏ/(k!)²`.
fn bessel_i0(x: f64) -> f64 {
    let terms = (1..SERIES_TERMS).scan(1.0, |term, k| {
        *term *= (0.5 * x / f64::from(k)).powi(2);
        Some(*term)
    });
    1.0 + terms
        .take_while(|&term| term > 0.25 * f64::EPSILON)
        .sum::<f64>()
}
