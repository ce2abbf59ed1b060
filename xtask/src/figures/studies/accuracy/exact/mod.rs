//! Exact fields of a unit point source: `∇·(∇u/ρ) + k²u/ρ = δ`, under the time dependence `exp(-iωt)`.

pub mod channel;
pub mod cylinder;
pub mod layers;

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

/// In Hz. A wave in water is then one metre long.
pub const FREQUENCY: f64 = 1500.0;

pub const WATER: Fluid = Fluid::new(1500.0, 1000.0);

#[derive(Debug, Clone, Copy)]
pub struct Fluid {
    pub speed: f64,
    pub density: f64,
    /// `η/ω`, which is `1/Q`.
    pub loss: f64,
}

impl Fluid {
    pub const fn new(speed: f64, density: f64) -> Self {
        Self {
            speed,
            density,
            loss: 0.0,
        }
    }

    pub const fn with_quality(self, quality: f64) -> Self {
        Self {
            loss: 1.0 / quality,
            ..self
        }
    }

    /// `ω/c`.
    fn wavenumber(self) -> f64 {
        TAU * FREQUENCY / self.speed
    }
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    let squares = a.iter().zip(b).map(|(a, b)| (a - b).powi(2));
    squares.sum::<f64>().sqrt()
}

/// In open water, in 2D or 3D.
pub fn free_space(source: &[f64], at: &[f64]) -> Complex64 {
    let k = WATER.wavenumber();
    let r = distance(source, at);
    let green = match source.len() {
        2 => Complex64::new(0.0, -0.25) * hankel(0, k * r),
        _ => -Complex64::cis(k * r) / (4.0 * PI * r),
    };
    WATER.density * green
}

/// In water under a free surface, where the last coordinate is zero.
pub fn half_space(source: &[f64], at: &[f64]) -> Complex64 {
    let mut image = source.to_vec();
    image[source.len() - 1] *= -1.0;
    free_space(source, at) - free_space(&image, at)
}

/// `Hₙ⁽¹⁾(x)`, whose real part is `Jₙ(x)`.
fn hankel(n: i32, x: f64) -> Complex64 {
    Complex64::new(libm::jn(n, x), libm::yn(n, x))
}
