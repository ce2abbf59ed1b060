//! One plane wave.

use num_complex::Complex64;
use wh_mesh::Point;

pub(super) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// `amplitude · exp(ik direction·(x - anchor))`.
#[derive(Debug, Clone, Copy)]
pub struct PlaneWave {
    pub(crate) amplitude: Complex64,
    pub(crate) wavenumber: Complex64,
    /// A unit vector.
    pub(crate) direction: Point,
    /// It lies amid the domain, so that a small change of k changes the phase there little.
    pub(crate) anchor: Point,
}

impl PlaneWave {
    pub(crate) fn at(&self, position: Point) -> Complex64 {
        let offset = std::array::from_fn(|axis| position[axis] - self.anchor[axis]);
        self.amplitude * (Complex64::I * self.wavenumber * dot(self.direction, offset)).exp()
    }

    /// The sum of `waves` at `position`.
    pub(crate) fn sum(waves: &[Self], position: Point) -> Complex64 {
        waves.iter().map(|wave| wave.at(position)).sum()
    }

    /// That sum in the plane, and its derivatives along two `vectors`.
    pub(crate) fn with_slopes(
        waves: &[Self],
        [x, y]: [f64; 2],
        vectors: [[f64; 2]; 2],
    ) -> (Complex64, [Complex64; 2]) {
        let mut sum = Complex64::ZERO;
        let mut slopes = [Complex64::ZERO; 2];
        for wave in waves {
            let value = wave.at([x, y, 0.0]);
            sum += value;
            for (slope, [dx, dy]) in slopes.iter_mut().zip(vectors) {
                *slope +=
                    Complex64::I * wave.wavenumber * value * dot(wave.direction, [dx, dy, 0.0]);
            }
        }
        (sum, slopes)
    }

    /// Its mirror image in the plane through the anchor with this `normal`, times `reflection`.
    pub(crate) fn mirrored(&self, normal: Point, reflection: Complex64) -> Self {
        let across = 2.0 * dot(self.direction, normal);
        Self {
            amplitude: self.amplitude * reflection,
            direction: std::array::from_fn(|axis| self.direction[axis] - across * normal[axis]),
            ..*self
        }
    }

    pub(crate) fn conjugated(&self) -> Self {
        Self {
            amplitude: self.amplitude.conj(),
            wavenumber: -self.wavenumber.conj(),
            ..*self
        }
    }
}
