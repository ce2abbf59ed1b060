//! The fields that a cylinder and a sphere scatter from a plane wave, as series (Morse and Ingard, 1968).

use std::f64::consts::{FRAC_PI_4, PI};

use wh_solve::Complex64;

/// Enough for `ka` up to 10.
const TERMS: i32 = 30;

/// What the scatterer is. The speed and the density of a fluid are over those around it.
#[derive(Debug, Clone, Copy)]
pub enum Body {
    Soft,
    Hard,
    Lined(Complex64),
    Fluid { speed: f64, density: f64 },
}

impl Body {
    /// The outgoing wave's coefficient, from the values and slopes of the regular and the outgoing function.
    fn coefficient(
        self,
        ka: f64,
        regular: impl Fn(f64) -> [f64; 2],
        outgoing: [Complex64; 2],
    ) -> Complex64 {
        let [j, slope] = regular(ka);
        // ∂u/∂r over ku, on the surface.
        let ratio = match self {
            Self::Soft => return -j / outgoing[0],
            Self::Hard => Complex64::ZERO,
            Self::Lined(impedance) => -Complex64::I / impedance,
            Self::Fluid { speed, density } => {
                let [inner, slope] = regular(ka / speed);
                (slope / (inner * speed * density)).into()
            }
        };
        -(slope - ratio * j) / (outgoing[1] - ratio * outgoing[0])
    }
}

fn hankel(n: i32, x: f64) -> Complex64 {
    Complex64::new(libm::jn(n, x), libm::yn(n, x))
}

/// A cylinder of radius 1 about the point zero, under a unit wave along x.
pub struct Cylinder {
    k: f64,
    coefficients: Vec<Complex64>,
}

impl Cylinder {
    pub fn new(body: Body, k: f64) -> Self {
        let coefficient = |n: i32| {
            let regular = |x| {
                [
                    libm::jn(n, x),
                    0.5 * (libm::jn(n - 1, x) - libm::jn(n + 1, x)),
                ]
            };
            let outgoing = [hankel(n, k), 0.5 * (hankel(n - 1, k) - hankel(n + 1, k))];
            body.coefficient(k, regular, outgoing) * if n == 0 { 1.0 } else { 2.0 }
        };
        let coefficients = (0..TERMS).map(coefficient).collect();
        Self { k, coefficients }
    }

    fn sum(&self, angle: f64, radial: impl Fn(i32) -> Complex64) -> Complex64 {
        let terms = self.coefficients.iter().zip(0..);
        terms
            .map(|(a, n)| a * radial(n) * (f64::from(n) * angle).cos())
            .sum()
    }

    pub fn scattered(&self, [x, y]: [f64; 2]) -> Complex64 {
        self.sum(y.atan2(x), |n| {
            Complex64::I.powi(n) * hankel(n, self.k * x.hypot(y))
        })
    }

    pub fn far_field(&self, angle: f64) -> Complex64 {
        self.sum(angle, |_| {
            Complex64::from_polar((2.0 / (PI * self.k)).sqrt(), -FRAC_PI_4)
        })
    }
}

/// `jₙ(x)`, by its power series.
fn spherical_bessel(n: i32, x: f64) -> f64 {
    let first: f64 = (1..=n).map(|m| x / f64::from(2 * m + 1)).product();
    let terms = (1..60).scan(first, |term, m| {
        *term *= -0.5 * x * x / f64::from(m * (2 * n + 2 * m + 1));
        Some(*term)
    });
    first + terms.sum::<f64>()
}

/// `yₙ(x)`, by its recurrence.
fn spherical_neumann(n: i32, x: f64) -> f64 {
    let step = |[before, value]: [f64; 2], m| [value, f64::from(2 * m + 1) / x * value - before];
    (0..n).fold([x.sin() / x, -x.cos() / x], step)[1]
}

/// The far field of a sphere under a unit wave, backwards and forwards.
pub fn sphere(body: Body, k: f64, radius: f64) -> [Complex64; 2] {
    let with_slope = |f: fn(i32, f64) -> f64, n: i32, x: f64| {
        [f(n, x), f64::from(n) / x * f(n, x) - f(n + 1, x)]
    };
    let term = |n: i32| {
        let [j, y] = [spherical_bessel, spherical_neumann].map(|f| with_slope(f, n, k * radius));
        let outgoing = [0, 1].map(|part| Complex64::new(j[part], y[part]));
        f64::from(2 * n + 1)
            * body.coefficient(k * radius, |x| with_slope(spherical_bessel, n, x), outgoing)
    };
    [-1.0f64, 1.0].map(|cosine| {
        -Complex64::I / k
            * (0..TERMS)
                .map(|n| term(n) * cosine.powi(n))
                .sum::<Complex64>()
    })
}
