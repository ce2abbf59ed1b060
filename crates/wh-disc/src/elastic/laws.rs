//! The laws of the products with K and with H, and of the bound on K.

use num_complex::Complex64;

use super::places::{Difference, hooke, stress_count};
use super::product::{Law, Value};
use super::rows::Rows;
use super::staggered::{Frame, Staggered};

/// Adds `term(modulus, strain)` to each stress along `row`, for each of the `moduli` in Hooke's law.
pub(super) fn add_hooke<V: Value>(
    frame: &Frame,
    stress: &mut [V],
    strain: &[V],
    (moduli, row): (&Rows<f64>, usize),
    term: impl Fn(f64, V) -> V,
) {
    let width = frame.width();
    for (of, line) in stress
        .chunks_mut(width)
        .take(stress_count(frame.dim()))
        .enumerate()
    {
        for (modulus, entry) in hooke(frame.dim(), of) {
            let terms = moduli
                .line(row, modulus)
                .iter()
                .zip(&strain[entry * width..]);
            for (sum, (&modulus, &strain)) in line.iter_mut().zip(terms) {
                *sum += term(modulus, strain);
            }
        }
    }
}

/// Real moduli, and no PML: K itself.
#[derive(Clone)]
pub(super) struct Instant<'a> {
    pub frame: &'a Frame,
    pub moduli: &'a Rows<f64>,
}

impl Law for Instant<'_> {
    type Value = f64;

    fn add_stress(&mut self, stress: &mut [f64], strain: &[f64], row: usize) {
        add_hooke(
            self.frame,
            stress,
            strain,
            (self.moduli, row),
            |modulus, strain| modulus * strain,
        );
    }
}

/// The same with the size of each factor, which gives Gershgorin's bound.
#[derive(Clone)]
pub(super) struct Bound<'a>(pub Instant<'a>);

impl Law for Bound<'_> {
    type Value = f64;

    fn weight(value: f64) -> f64 {
        value.abs()
    }

    fn add_stress(&mut self, stress: &mut [f64], strain: &[f64], row: usize) {
        add_hooke(
            self.0.frame,
            stress,
            strain,
            (self.0.moduli, row),
            |modulus, strain| modulus.abs() * strain,
        );
    }
}

/// Complex moduli and the PML, at the operator's frequency.
#[derive(Clone)]
pub(super) struct Harmonic<'a>(pub &'a Staggered);

impl Law for Harmonic<'_> {
    type Value = Complex64;

    fn stretch(&mut self, difference: Difference, row: usize, line: &mut [Complex64]) {
        let frame = &self.0.frame;
        let axis = difference.axis;
        let factor = |index: usize| frame.inverse_stretch(axis, difference.ends_between(), index);
        if axis == frame.last() {
            for column in frame.axes[axis].zones().into_iter().flatten() {
                line[column] *= factor(column);
            }
        } else if let factor = factor(frame.at(row, 0)[axis])
            && factor != Complex64::ONE
        {
            line.iter_mut().for_each(|value| *value *= factor);
        }
    }

    fn add_stress(&mut self, stress: &mut [Complex64], strain: &[Complex64], row: usize) {
        let frame = &self.0.frame;
        add_hooke(
            frame,
            stress,
            strain,
            (&self.0.moduli, row),
            |modulus, strain| strain * modulus,
        );
        if let Some(losses) = &self.0.losses {
            let turned =
                |loss: f64, strain: Complex64| Complex64::new(strain.im, -strain.re) * loss;
            add_hooke(frame, stress, strain, (losses, row), turned);
        }
    }
}
