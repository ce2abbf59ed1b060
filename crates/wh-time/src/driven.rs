use num_complex::{Complex, Complex64};
use wh_disc::Real;

use crate::Period;

/// Enough steps for a report of progress to cost nothing beside them.
pub(crate) const MOST_STEPS_AT_ONCE: usize = 1024;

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

    /// The factor on the load.
    pub fn drive(&self) -> Complex64 {
        self.drive
    }

    /// The factor on the wave in the response.
    pub fn weight(&self) -> Complex64 {
        self.weight
    }
}

/// One of several loads that force the same waves.
#[derive(Debug, Clone, Copy)]
pub struct Tone<'a, T> {
    load: &'a [Complex<T>],
    scale: f64,
    detuning: f64,
}

impl<'a, T> Tone<'a, T> {
    /// The load `b = scale · load`, whose drive at step n is the step's own times `exp(-i detuning n)`.
    pub fn new(load: &'a [Complex<T>], scale: f64, detuning: f64) -> Self {
        Self {
            load,
            scale,
            detuning,
        }
    }

    /// The load, before scaling.
    pub fn load(&self) -> &'a [Complex<T>] {
        self.load
    }

    /// The factor on the load.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// How much faster than a step's drive this one turns, in radians a step.
    pub fn detuning(&self) -> f64 {
        self.detuning
    }
}

/// A stepper with no time error that starts from rest, under any envelope of the forcing.
///
/// Driven by `exp(-iθn)`, its waves tend to `Re(u exp(-iθn))` with `H u = b`.
pub trait DrivenStepper<T: Real> {
    /// The steps of one period.
    fn drive_period(&self) -> Period;

    /// The phase by which a free, undamped mode of this angular frequency turns in a step. It is θ at
    /// ω. The default is the leapfrog's, which holds only where no mass is raised.
    fn phase_step(&self, frequency: f64) -> f64 {
        2.0 * (0.5 * self.drive_period().tau() * frequency)
            .min(1.0)
            .asin()
    }

    /// Returns to rest, clears the response, and takes `b = scale · load`.
    ///
    /// # Panics
    /// Unless the load has one entry for each unknown.
    fn start(&mut self, load: &[Complex<T>], scale: f64) {
        self.start_tones(&[Tone::new(load, scale, 0.0)]);
    }

    /// As [`start`](Self::start), for the sum of several loads.
    ///
    /// # Panics
    /// Unless each has one entry for each unknown.
    fn start_tones(&mut self, tones: &[Tone<T>]);

    /// Takes the next steps.
    fn advance(&mut self, steps: &[Step]);

    /// Writes the weighted sum of the waves so far, and clears it.
    ///
    /// # Panics
    /// Unless `out` has one entry for each unknown.
    fn take_response(&mut self, out: &mut [Complex<T>]);

    /// From the next start on, lets a region stay at rest until waves above this share of the largest forcing come.
    #[doc(hidden)]
    fn neglect_below(&mut self, _share: f64) {}

    /// Lets go of any memory that the waves and the load take. They are then unknown until the next start.
    #[doc(hidden)]
    fn release(&mut self) {}

    /// The steps to take between two reports of progress, at which a solve can be stopped. Ranks agree on it.
    #[doc(hidden)]
    fn steps_at_once(&self) -> usize {
        MOST_STEPS_AT_ONCE
    }
}
