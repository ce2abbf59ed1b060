use num_complex::Complex64;

use crate::{Helmholtz, WaveOperator};

/// What a vector says of the eigenfrequencies λ, where `K φ = λ² M φ`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ModeEstimate {
    /// The root of the vector's Rayleigh quotient.
    pub omega: f64,
    /// Some eigenfrequency is sure to lie this near. The true error is usually far smaller.
    pub uncertainty: f64,
}

impl ModeEstimate {
    /// The estimate from `vector`, for an operator that conserves energy. It is NaN for a zero vector.
    pub fn of(operator: &(impl WaveOperator + Helmholtz), vector: &[Complex64]) -> Self {
        let mass = operator.mass();
        let mut product = vector.to_vec();
        operator.apply(&mut product, vector);
        let part = operator.part();
        let sum = |term: &dyn Fn(Complex64, Complex64, f64) -> f64| {
            let terms = part
                .own(mass.len())
                .map(|i| term(vector[i], product[i], mass[i]));
            part.ranks().sum([terms.sum()])[0]
        };
        let size = sum(&|v, _, m| m * v.norm_sqr());
        let shift = sum(&|v, hv, _| (v.conj() * hv).re) / size;
        let spread = (sum(&|v, hv, m| (hv - shift * m * v).norm_sqr() / m) / size).sqrt();
        let frequency = (operator.omega().powi(2) - shift).abs().sqrt();
        Self {
            omega: frequency,
            uncertainty: (spread / frequency).min(spread.sqrt()),
        }
    }
}
