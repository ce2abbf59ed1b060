use num_complex::Complex64;
use wh_time::disc::internal::{Combination, DynHelmholtz};

/// What a vector says of the eigenfrequencies λ, where `K φ = λ² M φ`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct ModeEstimate {
    /// The root of the vector's Rayleigh quotient.
    pub omega: f64,
    /// Some eigenfrequency is sure to lie this near. The true error is usually far smaller.
    pub uncertainty: f64,
}

impl ModeEstimate {
    /// The estimate from `vector`, for an operator that conserves energy. It is NaN for a zero vector.
    pub fn of(operator: &dyn DynHelmholtz, vector: &[Complex64]) -> Self {
        let mass = operator.mass();
        let mut product = vector.to_vec();
        operator.combine(&mut product, vector, Combination::PRODUCT);

        let part = operator.part();
        let sum = |term: &dyn Fn(Complex64, Complex64, f64) -> f64| {
            let terms = part
                .own(mass.len())
                .map(|i| term(vector[i], product[i], mass[i]));
            part.ranks().sum([terms.sum()])[0]
        };

        // The Rayleigh quotient of H is `ω² - λ²`, and its residual bounds the distance to an eigenvalue.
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
