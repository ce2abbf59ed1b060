//! The central second difference, with Taylor's weights or with those fitted to a band of waves.
//!
//! With δ the first difference, its energy is `Σ tⱼ (δʲu)²`. A wave of phase θ a cell sees the symbol `Σ tⱼ sʲ`,
//! where `s = 4 sin²(θ/2)`. The exact one is `θ² = Σ Tⱼ sʲ`, with `Tⱼ = 2 ((j - 1)!)²/(2j)!`, and Taylor's weights cut
//! that series short. The fitted ones keep `t₁ = 1`, and are exact at a few phases in the band.

use std::f64::consts::PI;

use super::stencil::{self, Links, MAX_REACH};

/// `δʲ`, from `j = 1`.
const DIFFERENCES: [&[f64]; MAX_REACH] = [
    &[-1.0, 1.0],
    &[1.0, -2.0, 1.0],
    &[-1.0, 3.0, -3.0, 1.0],
    &[1.0, -4.0, 6.0, -4.0, 1.0],
];

/// The widest band, in radians a cell: under 3 points a wavelength. Up to here the negative links stay weak enough
/// to keep K semi-definite in any medium.
const WIDEST_BAND: f64 = 2.2;

/// A band or a speed is rounded to one of this many steps for each factor of two. So H does not change with every
/// small change of the model.
const STEPS_IN_AN_OCTAVE: f64 = 16.0;

/// Terms of the exact symbol that reach round-off on the widest band.
const SERIES_TERMS: usize = 160;

/// The phase error is nearly level over the band if it vanishes at the outer zeros of a Chebyshev polynomial, whose
/// degree is the order plus this.
const EXTRA_DEGREE: f64 = 0.25;

/// The step at or above `phase`. The steps avoid the powers of two, on which a model of round numbers would sit.
pub(crate) fn round_up(phase: f64) -> f64 {
    (((phase.log2() * STEPS_IN_AN_OCTAVE - 0.5).ceil() + 0.5) / STEPS_IN_AN_OCTAVE).exp2()
}

/// The weights along one axis.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Central {
    /// Half the order; zero on an axis that the grid does not have.
    pub reach: usize,
    /// `tⱼ - Tⱼ`, from `j = 1`.
    changes: [f64; MAX_REACH],
}

impl Central {
    pub fn taylor(reach: usize) -> Self {
        Self {
            reach,
            changes: [0.0; MAX_REACH],
        }
    }

    /// For waves of up to `band` radians a cell.
    pub fn fitted(reach: usize, band: f64) -> Self {
        let band = round_up(band).min(WIDEST_BAND);
        let degree = 2.0 * reach as f64 + EXTRA_DEGREE;
        let zeros = (1..reach).map(|i| band * ((i as f64 - 0.5) * PI / degree).cos());

        // The changes are the polynomial in s that equals the series' tail at those zeros. So they are the
        // remainder of the tail under division by `s² Π (s - sᵢ)`, which loses no digits on a narrow band.
        let mut divisor = vec![1.0];
        for s in zeros.map(|theta| 4.0 * (0.5 * theta).sin().powi(2)) {
            divisor.push(0.0);
            (1..divisor.len())
                .rev()
                .for_each(|k| divisor[k] -= s * divisor[k - 1]);
        }
        let mut tail = exact_series();
        tail[..reach].fill(0.0);
        for highest in (reach..SERIES_TERMS).rev() {
            let quotient = tail[highest];
            divisor
                .iter()
                .enumerate()
                .for_each(|(k, term)| tail[highest - k] -= quotient * term);
        }

        Self {
            reach,
            changes: std::array::from_fn(|j| tail[j]),
        }
    }

    /// The strengths of the links from a node to the next few.
    pub fn links(&self) -> Links<f64> {
        let mut links = stencil::taylor(self.reach);
        for (change, difference) in self.changes.iter().zip(DIFFERENCES) {
            for (k, link) in links.iter_mut().enumerate() {
                let pairs = difference.iter().zip(difference.iter().skip(k + 1));
                *link -= change * pairs.map(|(a, b)| a * b).sum::<f64>();
            }
        }
        links
    }

    /// What makes the stencil, cut off at a side, sum by parts: `(i, j, change in strength)`, with nodes counted
    /// from the side.
    ///
    /// Taylor's part has its own closure. Of the changes, each square that would cross the side is left out whole.
    pub fn closure(&self) -> Vec<(usize, usize, f64)> {
        let mut links = stencil::closure(self.reach).links.to_vec();
        for (&change, difference) in self
            .changes
            .iter()
            .zip(DIFFERENCES)
            .filter(|(change, _)| **change != 0.0)
        {
            for inside in (1..difference.len()).map(|outside| &difference[outside..]) {
                for (i, a) in inside.iter().enumerate() {
                    links.extend(
                        inside
                            .iter()
                            .enumerate()
                            .skip(i + 1)
                            .map(|(j, b)| (i, j, change * a * b)),
                    );
                }
            }
        }
        links
    }

    /// The stencil less the square of the staggered difference, as `(weight, difference to square)`.
    pub fn remainder(&self) -> Vec<(f64, &'static [f64])> {
        // The staggered difference of order 4 is `δ - δ³/24`, whose square is `s + s²/12 + s³/576`.
        let staggered = if self.reach >= 3 {
            [1.0, 1.0 / 12.0, 1.0 / 576.0, 0.0]
        } else {
            [1.0, 0.0, 0.0, 0.0]
        };
        let exact = exact_series();
        (1..self.reach)
            .map(|j| (exact[j] - staggered[j] + self.changes[j], DIFFERENCES[j]))
            .collect()
    }

    /// The relative error in the wavenumber of a wave of `theta` radians a cell.
    pub fn dispersion_error(&self, theta: f64) -> f64 {
        let terms = self.links().into_iter().zip(1..);
        let symbol: f64 = terms
            .map(|(c, k)| 4.0 * c * (0.5 * theta * f64::from(k)).sin().powi(2))
            .sum();
        (theta / symbol.sqrt() - 1.0).abs()
    }
}

/// `Tⱼ`, from `j = 1`.
fn exact_series() -> [f64; SERIES_TERMS] {
    let mut series = [1.0; SERIES_TERMS];
    for j in 1..SERIES_TERMS {
        series[j] = series[j - 1] * (j * j) as f64 / ((2 * j + 1) * (2 * j + 2)) as f64;
    }
    series
}

#[cfg(test)]
mod tests {
    use super::*;

    fn worst_phase_error(stencil: Central, points: f64) -> f64 {
        let band = 2.0 * PI / points;
        let phases = (1..=200).map(|k| band * f64::from(k) / 200.0);
        phases
            .map(|theta| points * theta * stencil.dispersion_error(theta))
            .fold(0.0, f64::max)
    }

    #[test]
    fn fitted_weights_cut_the_phase_error_on_their_band() {
        for (reach, gain) in [(2, 3.0), (3, 11.0), (4, 40.0)] {
            for points in [4.0, 6.0, 8.0, 20.0] {
                let fitted = worst_phase_error(Central::fitted(reach, 2.0 * PI / points), points);
                let taylor = worst_phase_error(Central::taylor(reach), points);
                assert!(
                    gain * fitted < taylor,
                    "reach {reach}, {points} points: {fitted} against {taylor}"
                );
            }
        }
    }

    #[test]
    fn order_two_has_no_choice_and_a_narrow_band_gives_taylors_weights() {
        assert_eq!(Central::fitted(1, 1.5), Central::taylor(1));
        let links = Central::fitted(4, 1e-7).links();
        assert!(
            links
                .iter()
                .zip(stencil::taylor(4))
                .all(|(a, b)| (a - b).abs() < 1e-14)
        );
    }

    /// By Cauchy–Schwarz, a negative link of length k takes at most `k² |c|` from the shortest ones.
    #[test]
    fn the_widest_band_keeps_the_stiffness_semi_definite() {
        for reach in 2..=MAX_REACH {
            let links = Central::fitted(reach, PI).links();
            let taken: f64 = links
                .iter()
                .zip(1..)
                .map(|(c, k)| f64::from(k * k) * c.min(0.0))
                .sum();
            assert!(links[0] + taken > 0.0, "reach {reach}");
        }
    }

    #[test]
    fn the_staggered_square_and_the_remainder_make_the_stencil() {
        for stencil in
            (1..=MAX_REACH).flat_map(|reach| [Central::taylor(reach), Central::fitted(reach, 1.5)])
        {
            let mut links = vec![[0.0; MAX_REACH]; 20];
            for first in 0..15 {
                stencil::add_square(&mut links, first, stencil::staggered(stencil.reach), 1.0);
                for (weight, difference) in stencil.remainder() {
                    stencil::add_square(&mut links, first, difference, weight);
                }
            }
            assert!(
                links[8]
                    .iter()
                    .zip(stencil.links())
                    .all(|(a, b)| (a - b).abs() < 1e-14)
            );
        }
    }
}
