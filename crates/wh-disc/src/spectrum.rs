//! The top of a symmetric operator's spectrum.

/// Lanczos steps, each one product with K.
const STEPS: usize = 40;

/// The factor on the largest Ritz value. From a random start, `STEPS` steps miss the top by more with a
/// probability under 1e-3 at ten million unknowns (Kuczyński and Woźniakowski, 1992), and in practice never.
const MARGIN: f64 = 1.04;

/// A β under this share of α means that the Krylov space is invariant, to round-off.
const BREAKDOWN: f64 = 1e-12;

/// Halvings of the bracket around the largest Ritz value, which leave 1e-12 of its width.
const BISECTIONS: usize = 40;

/// An upper bound on the λ of `K φ = λ D φ`, for a positive semi-definite K and a positive diagonal D.
pub(crate) fn largest_eigenvalue(apply: impl Fn(&mut [f64], &[f64]), diagonal: &[f64]) -> f64 {
    MARGIN * largest_ritz_value(&lanczos(apply, diagonal))
}

/// Lanczos's tridiagonal matrix T for `D⁻¹K` in the inner product of D. Each row is `(α, β)`: its
/// diagonal entry, and the one to the left of that.
fn lanczos(apply: impl Fn(&mut [f64], &[f64]), diagonal: &[f64]) -> Vec<(f64, f64)> {
    let mut vector: Vec<f64> = diagonal
        .iter()
        .enumerate()
        .map(|(i, d)| noise(i) / d.sqrt())
        .collect();
    let square: f64 = vector.iter().zip(diagonal).map(|(v, d)| v * v * d).sum();
    vector.iter_mut().for_each(|v| *v /= square.sqrt());

    let mut previous = vec![0.0; vector.len()];
    let mut force = vec![0.0; vector.len()];
    let mut tridiagonal = Vec::new();
    let mut beta = 0.0;
    for _ in 0..STEPS {
        apply(&mut force, &vector);
        let alpha: f64 = force.iter().zip(&vector).map(|(f, v)| f * v).sum();
        tridiagonal.push((alpha, beta));

        // The next vector, D⁻¹K v - α v - β (the previous one), takes the previous one's place.
        let mut square = 0.0;
        for (((next, f), v), d) in previous.iter_mut().zip(&force).zip(&vector).zip(diagonal) {
            *next = f / d - alpha * v - beta * *next;
            square += *next * *next * d;
        }
        beta = f64::sqrt(square);
        if beta <= BREAKDOWN * alpha {
            break;
        }

        previous.iter_mut().for_each(|v| *v /= beta);
        std::mem::swap(&mut previous, &mut vector);
    }
    tridiagonal
}

/// T's largest eigenvalue, by bisection from above.
fn largest_ritz_value(tridiagonal: &[(f64, f64)]) -> f64 {
    // λ is above every eigenvalue exactly when λI - T has positive pivots.
    let is_above = |lambda: f64| {
        let next_pivot = |pivot: f64, (alpha, beta): &(f64, f64)| {
            Some(lambda - alpha - beta * beta / pivot).filter(|&next| next > 0.0)
        };
        tridiagonal.iter().try_fold(1.0, next_pivot).is_some()
    };

    let mut low = 0.0;
    let mut high: f64 = tridiagonal
        .iter()
        .map(|(alpha, beta)| alpha.abs() + 2.0 * beta)
        .sum();
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (low + high);
        if is_above(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
    high
}

/// A repeatable pseudo-random number in `[-1, 1]`: a hash of `i`, with SplitMix64's multipliers.
fn noise(i: usize) -> f64 {
    let mixed = (i as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mixed = (mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    mixed as i64 as f64 / i64::MAX as f64
}
