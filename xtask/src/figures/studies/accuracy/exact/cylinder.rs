//! A penetrable cylinder in water, by its series of Bessel functions.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::{Fluid, WATER, free_space, hankel};

/// Enough for nine digits in the study's problems, and few enough that no `Yₙ` overflows.
const TERMS: i32 = 60;

/// It is centred on the point zero, and the source lies outside it.
#[derive(Debug, Clone, Copy)]
pub struct Cylinder {
    pub radius: f64,
    pub fluid: Fluid,
    /// The radius of a wall around it with `∂u/∂r = iku`, if the water has an end.
    pub wall: Option<f64>,
}

/// `Hₙ⁽¹⁾'(x)`, whose real part is `Jₙ'(x)`.
fn hankel_slope(n: i32, x: f64) -> Complex64 {
    0.5 * (hankel(n - 1, x) - hankel(n + 1, x))
}

impl Cylinder {
    pub fn field(&self, source: &[f64], at: &[f64]) -> Complex64 {
        let r = at[0].hypot(at[1]);
        let angle = at[1].atan2(at[0]) - source[1].atan2(source[0]);
        let term = |n: i32| {
            let weight = if n == 0 { 1.0 } else { 2.0 };
            weight * self.harmonic(n, source[0].hypot(source[1]), r) * (f64::from(n) * angle).cos()
        };
        let series = (0..TERMS).map(term).sum::<Complex64>();
        let response = Complex64::new(0.0, -0.25 * WATER.density) * series;
        if r < self.radius {
            response
        } else {
            response + free_space(source, at)
        }
    }

    /// Term n of the whole field inside the cylinder, and of the scattered field outside it.
    fn harmonic(&self, n: i32, source: f64, r: f64) -> Complex64 {
        let k = WATER.wavenumber();
        let inner_k = self.fluid.wavenumber();
        let ka = k * self.radius;

        // Outside, `Jₙ + scattering Hₙ` joins `transmission Jₙ` inside, in its value and its flux.
        let contrast = (inner_k / self.fluid.density) / (k / WATER.density);
        let inner = hankel(n, inner_k * self.radius).re;
        let inner_slope = hankel_slope(n, inner_k * self.radius).re;
        let mismatch = hankel_slope(n, ka) * inner - contrast * hankel(n, ka) * inner_slope;
        let scattering = -mismatch.re / mismatch;
        let transmission = Complex64::new(0.0, 2.0 / (PI * ka)) / mismatch;

        // `Hₙ + reflection Jₙ` meets the wall's condition.
        let reflection = self.wall.map_or(Complex64::ZERO, |wall| {
            let value = hankel(n, k * wall);
            let slope = hankel_slope(n, k * wall);
            -(slope - Complex64::I * value) / Complex64::new(slope.re, -value.re)
        });

        let at_source = hankel(n, k * source);
        let incoming = (at_source + reflection * at_source.re) / (1.0 - reflection * scattering);
        if r < self.radius {
            return incoming * transmission * hankel(n, inner_k * r).re;
        }
        let scattered = incoming * scattering;
        let reflected = reflection * (at_source.re + scattered);
        scattered * hankel(n, k * r) + reflected * hankel(n, k * r).re
    }
}
