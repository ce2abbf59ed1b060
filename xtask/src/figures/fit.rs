//! Numbers that sum up a curve. Each is NaN if there is no data or any NaN, so that its claim fails.

/// The least-squares exponent p of `y = C x^p`.
pub fn slope(points: &[(f64, f64)]) -> f64 {
    let logs = || points.iter().map(|(x, y)| (x.ln(), y.ln()));
    let mean = logs().map(|(x, _)| x).sum::<f64>() / points.len() as f64;
    let covariance: f64 = logs().map(|(x, y)| (x - mean) * y).sum();
    covariance / logs().map(|(x, _)| (x - mean).powi(2)).sum::<f64>()
}

/// The line `y = C x^exponent` across `points`, which starts at `lift` times the first of them.
pub fn power_law(points: &[(f64, f64)], exponent: f64, lift: f64) -> Vec<(f64, f64)> {
    let line = |&(x, _): &(f64, f64)| (x, lift * points[0].1 * (x / points[0].0).powf(exponent));
    points.iter().map(line).collect()
}

pub fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let larger = |a: f64, b: f64| if a.is_nan() || a > b { a } else { b };
    values.into_iter().reduce(larger).unwrap_or(f64::NAN)
}

pub fn smallest(values: impl IntoIterator<Item = f64>) -> f64 {
    -largest(values.into_iter().map(|value| -value))
}

/// The Euclidean norm.
pub fn norm(values: &[f64]) -> f64 {
    values.iter().map(|value| value * value).sum::<f64>().sqrt()
}

/// The middle value, or the mean of the middle two.
pub fn median(mut values: Vec<f64>) -> f64 {
    if largest(values.iter().copied()).is_nan() {
        return f64::NAN;
    }
    values.sort_by(f64::total_cmp);
    0.5 * (values[(values.len() - 1) / 2] + values[values.len() / 2])
}
