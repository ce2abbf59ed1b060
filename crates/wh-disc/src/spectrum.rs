//! The top of a symmetric operator's spectrum.

const STEPS: usize = 40;

/// From a random start, this many Lanczos steps miss the top by more than the margin with a
/// probability under 1e-3 at ten million unknowns (Kuczyński and Woźniakowski, 1992), and in practice never.
const MARGIN: f64 = 1.04;

/// An upper bound on the λ of `K φ = λ D φ`, for a positive semi-definite K and a positive diagonal D.
pub(crate) fn largest_eigenvalue(apply: impl Fn(&mut [f64], &[f64]), diagonal: &[f64]) -> f64 {
    let noise = |i: usize| {
        let mixed = (i as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) as i64 as f64 / i64::MAX as f64
    };
    let mut vector: Vec<f64> = diagonal
        .iter()
        .enumerate()
        .map(|(i, d)| noise(i) / d.sqrt())
        .collect();
    let mut previous = vec![0.0; vector.len()];
    let mut force = vec![0.0; vector.len()];
    let mut tridiagonal = Vec::<(f64, f64)>::new();
    let mut coupling = 0.0;
    let mut size = 0.0;
    vector
        .iter()
        .zip(diagonal)
        .for_each(|(v, d)| size += v * v * d);
    vector.iter_mut().for_each(|v| *v /= size.sqrt());
    for _ in 0..STEPS {
        apply(&mut force, &vector);
        let quotient: f64 = force.iter().zip(&vector).map(|(f, v)| f * v).sum();
        tridiagonal.push((quotient, coupling));
        size = 0.0;
        for (((previous, f), v), d) in previous.iter_mut().zip(&force).zip(&vector).zip(diagonal) {
            *previous = f / d - quotient * v - coupling * *previous;
            size += *previous * *previous * d;
        }
        coupling = size.sqrt();
        if coupling <= 1e-12 * quotient {
            break;
        }
        previous.iter_mut().for_each(|v| *v /= coupling);
        std::mem::swap(&mut previous, &mut vector);
    }
    // λ is above every eigenvalue exactly when λI - T has positive pivots.
    let is_above = |lambda: f64| {
        tridiagonal
            .iter()
            .try_fold(1.0, |pivot, (a, b)| {
                Some(lambda - a - b * b / pivot).filter(|&p| p > 0.0)
            })
            .is_some()
    };
    let mut low = 0.0;
    let mut high = tridiagonal
        .iter()
        .map(|(a, b)| a.abs() + 2.0 * b)
        .sum::<f64>();
    for _ in 0..40 {
        let middle = 0.5 * (low + high);
        if is_above(middle) {
            high = middle
        } else {
            low = middle
        }
    }
    MARGIN * high
}
