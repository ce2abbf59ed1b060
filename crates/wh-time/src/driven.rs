use num_complex::{Complex, Complex64};
use wh_disc::Real;

use crate::Period;

/// What one time step feeds in and reads out.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Step {
    pub(crate) drive: Complex64,
    pub(crate) weight: Complex64,
}

impl Step {
    /// A step from `wⁿ` that is forced by `-Re(drive · b)` and adds `weight · wⁿ` to the response.
    pub fn new(drive: Complex64, weight: Complex64) -> Self {
        Self { drive, weight }
    }
}

/// A stepper with no time error that starts from rest, under any envelope of the forcing.
///
/// Driven by `exp(-iθn)`, its waves tend to `Re(u exp(-iθn))` with `H u = b`.
pub trait DrivenStepper<T: Real> {
    /// The steps of one period.
    fn drive_period(&self) -> Period;

    /// Returns to rest, clears the response, and takes `b = scale · load`.
    fn start(&mut self, load: &[Complex<T>], scale: f64);

    /// Takes the next steps.
    fn advance(&mut self, steps: &[Step]);

    /// Writes the weighted sum of the waves so far, and clears it.
    fn take_response(&mut self, out: &mut [Complex<T>]);
}
