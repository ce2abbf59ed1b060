//! The coefficients of the one-dimensional difference operators, at unit spacing.
//!
//! An operator is a set of links. A link of strength c between nodes i and j adds `c (uᵢ - uⱼ)²`
//! to the energy `uᵀKu`, so K is symmetric whatever the strengths.

/// The most nodes that a link spans.
pub(super) const MAX_REACH: usize = 4;

/// The strengths of the links from one node to the next `MAX_REACH`.
pub(super) type Links<V> = [V; MAX_REACH];

/// Taylor's central second difference of order `2 · reach`.
pub(super) fn taylor(reach: usize) -> Links<f64> {
    match reach {
        1 => [1.0, 0.0, 0.0, 0.0],
        2 => [4.0 / 3.0, -1.0 / 12.0, 0.0, 0.0],
        3 => [3.0 / 2.0, -3.0 / 20.0, 1.0 / 90.0, 0.0],
        _ => [8.0 / 5.0, -1.0 / 5.0, 8.0 / 315.0, -1.0 / 560.0],
    }
}

/// What makes Taylor's stencil, cut off at a side, sum by parts.
///
/// These are the unique changes on the first nodes that keep the stencil's reach and make it exact
/// for quadratics (reach 2) or cubics (reach 3 and 4). The weights are those of Gregory's rule.
pub(super) struct Closure {
    /// `(i, j, change in strength)`, with nodes counted from the side.
    pub links: &'static [(usize, usize, f64)],
    /// Changes to the trapezoid rule's weights.
    pub weights: &'static [f64],
}

pub(super) fn closure(reach: usize) -> Closure {
    const GREGORY: &[f64] = &[-109.0 / 720.0, 59.0 / 240.0, -29.0 / 240.0, 19.0 / 720.0];
    match reach {
        1 => Closure {
            links: &[],
            weights: &[0.0],
        },
        2 => Closure {
            links: &[(0, 1, -1.0 / 6.0)],
            weights: &[-1.0 / 12.0, 1.0 / 12.0],
        },
        3 => Closure {
            links: &[
                (0, 1, -35.0 / 144.0),
                (0, 2, 2.0 / 45.0),
                (0, 3, -19.0 / 720.0),
                (1, 2, -3.0 / 16.0),
                (1, 3, 19.0 / 180.0),
                (2, 3, -19.0 / 144.0),
            ],
            weights: GREGORY,
        },
        _ => Closure {
            links: &[
                (0, 1, -1693.0 / 5040.0),
                (0, 2, 211.0 / 2520.0),
                (0, 3, -169.0 / 5040.0),
                (1, 2, -19.0 / 80.0),
                (1, 3, 293.0 / 2520.0),
                (2, 3, -701.0 / 5040.0),
            ],
            weights: GREGORY,
        },
    }
}

/// The mean over a cell of the polynomial through `pairs` pairs of nodes around it, inner pair first.
pub(super) fn cell_mean(pairs: usize) -> &'static [f64] {
    match pairs {
        1 => &[0.5],
        2 => &[13.0 / 24.0, -1.0 / 24.0],
        3 => &[802.0 / 1440.0, -93.0 / 1440.0, 11.0 / 1440.0],
        _ => &[
            68323.0 / 120960.0,
            -9531.0 / 120960.0,
            1879.0 / 120960.0,
            -191.0 / 120960.0,
        ],
    }
}

/// The first difference at a cell's middle that a PML stretches. Its square stays within `reach`.
#[inline(always)]
pub(super) const fn staggered(reach: usize) -> &'static [f64] {
    if reach >= 3 {
        &[1.0 / 24.0, -9.0 / 8.0, 9.0 / 8.0, -1.0 / 24.0]
    } else {
        &[-1.0, 1.0]
    }
}

/// Adds `weight · (Σ difference[k] u[first + k])²` to the energy. The difference must sum to zero.
pub(super) fn add_square<V>(links: &mut [Links<V>], first: usize, difference: &[f64], weight: V)
where
    V: Copy + std::ops::Mul<f64, Output = V> + std::ops::SubAssign,
{
    for (i, gi) in difference.iter().enumerate() {
        for (j, gj) in difference.iter().enumerate().skip(i + 1) {
            links[first + i][j - i - 1] -= weight * (gi * gj);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cell_means_are_exact_for_polynomials() {
        for pairs in 1..=MAX_REACH {
            for power in (0..2 * pairs as i32).step_by(2) {
                let mean: f64 = cell_mean(pairs)
                    .iter()
                    .zip(0..)
                    .map(|(w, k)| 2.0 * w * (k as f64 + 0.5).powi(power))
                    .sum();
                assert!((mean - 0.5f64.powi(power) / (power + 1) as f64).abs() < 1e-13);
            }
        }
    }
}
