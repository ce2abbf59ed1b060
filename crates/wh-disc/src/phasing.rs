//! The phases that bring the waves of an array's elements to a focus in step.

use num_complex::Complex64;

/// For an element at `position`, in a uniform medium of this `wavenumber`.
pub fn geometric_phase(position: &[f64], focus: &[f64], wavenumber: f64) -> f64 {
    let squares = position.iter().zip(focus).map(|(a, b)| (a - b).powi(2));
    Complex64::cis(-wavenumber * squares.sum::<f64>().sqrt()).arg()
}

/// For an element over whose face a unit source at the focus has the `mean` field. By reciprocity, the element's own
/// field at the focus is a multiple of that. The sign makes it the geometric phase in a uniform 3D medium.
pub fn reversed_phase(mean: Complex64) -> f64 {
    (-mean).conj().arg()
}
