use num_complex::Complex64;
use wh_disc::WaveOperator;

use crate::centred::{Centred, stable_period};
use crate::forcing::Forcing;
use crate::{Correction, DrivenStepper, Period, Step, Stepper, TimeError, Tone};

/// The leapfrog, with damping and impedance, for any [`WaveOperator`]:
///
/// `M (wⁿ⁺¹ - 2wⁿ + wⁿ⁻¹)/τ² + C (wⁿ⁺¹ - wⁿ⁻¹)/(2σ) + K wⁿ = -Re(b exp(-iθn))`
///
/// Uncorrected, `τ = σ = T/N`. Corrected, they are [`Period::tau`] and [`Period::sigma`]. The
/// velocity is `(wⁿ⁺¹ - wⁿ⁻¹)/(2σ)`, and the scheme is stable for `τ λ_max < 2`.
#[derive(Debug, Clone)]
pub struct Leapfrog<O> {
    scheme: Centred<O>,
    forcing: Forcing,
}

impl<O: WaveOperator> Leapfrog<O> {
    /// A stepper for `operator`, or for a reference to one.
    ///
    /// # Errors
    /// The step is unstable, or the operator has a PML.
    pub fn new(operator: O, period: Period, correction: Correction) -> Result<Self, TimeError> {
        let scheme = Centred::new(operator, 2, period, correction)?;
        let forcing = Forcing::new(&[], scheme.len());
        Ok(Self { scheme, forcing })
    }

    /// The period in the fewest stable steps.
    ///
    /// # Errors
    /// `omega` is not positive and finite, or a period would take too many steps.
    pub fn stable_period(
        operator: &O,
        omega: f64,
        correction: Correction,
    ) -> Result<Period, TimeError> {
        stable_period(operator, 2, omega, correction)
    }
}

impl<O: WaveOperator> Stepper for Leapfrog<O> {
    fn period(&self) -> Period {
        self.scheme.period
    }

    fn wave_len(&self) -> usize {
        self.scheme.len()
    }

    fn evolve(
        &mut self,
        state: &[f64],
        load: Option<&[Complex64]>,
        steps: usize,
        visit: &mut dyn FnMut(usize, &[f64]),
    ) {
        self.scheme.evolve(state, load, steps, visit);
    }
}

impl<O: WaveOperator> DrivenStepper<f64> for Leapfrog<O> {
    fn drive_period(&self) -> Period {
        self.scheme.period
    }

    fn start_tones(&mut self, tones: &[Tone<f64>]) {
        self.forcing = Forcing::new(tones, self.scheme.len());
        self.scheme.state.fill(0.0);
        self.scheme.previous.fill(0.0);
    }

    fn advance(&mut self, steps: &[Step]) {
        for step in steps {
            self.scheme
                .leap_under(|wave, force| self.forcing.step(step, wave, force));
        }
    }

    fn take_response(&mut self, out: &mut [Complex64]) {
        self.forcing.take_response(out);
    }
}
