use num_complex::Complex64;
use wh_disc::WaveOperator;

use crate::centred::{Centred, stable_period};
use crate::{Correction, Period, Stepper, TimeError};

/// Dividing by a smaller cosine would cost the modified quadrature half its digits.
const LEAST_COSINE: f64 = 1e-8;

/// The centred modified-equation (ME) stepper of any even order 2m, for undamped problems.
///
/// With `L = M⁻¹K`, `f = M⁻¹b`, and P the [`MeSymbol`](crate::MeSymbol) of `Δt√L`:
///
/// ```text
/// wⁿ⁺¹ = 2wⁿ - wⁿ⁻¹ - 4P wⁿ + G f cos(θn)        w⁻¹ = w⁰ - 2P w⁰ + ½ G f   (from rest)
/// G = 2 Σ_{k=1..m} (-1)^k Δt^2k/(2k)! Σ_{l<k} ω^(2(k-l-1)) L^l
/// ```
#[derive(Debug, Clone)]
pub struct ModifiedEquation<O>(Centred<O>);

impl<O: WaveOperator> ModifiedEquation<O> {
    /// A stepper for `operator`, or for a reference to one.
    ///
    /// # Errors
    /// There is no scheme of this order, the step is unstable, or the operator has damping or a PML.
    pub fn new(
        operator: O,
        order: usize,
        period: Period,
        correction: Correction,
    ) -> Result<Self, TimeError> {
        if !operator.damping().is_zero() {
            return Err(TimeError::Damped);
        }
        Centred::new(operator, order, period, correction).map(Self)
    }

    /// The paper's own correction: the step stays `T/N`, and the forcing is `cos(ω̄tₙ)`. G keeps ω.
    ///
    /// It needs the modified quadrature, which divides by `cos(ω̄tₙ)`. A step at which that is zero
    /// is refused, and so is any N that 4 divides, where it is zero but for the time error.
    /// [`Correction::Exact`] has no such limit.
    ///
    /// # Errors
    /// That, and as [`new`](Self::new).
    pub fn with_modified_forcing(
        operator: O,
        order: usize,
        period: Period,
    ) -> Result<Self, TimeError> {
        let Self(mut scheme) = Self::new(operator, order, period, Correction::None)?;
        let steps = period.steps();
        let omega_bar = scheme.symbol.omega_bar(period.omega(), scheme.dt);
        scheme.forcing_step = omega_bar.unwrap_or(f64::NAN) * scheme.dt;
        let regular =
            (0..=steps).all(|n| (scheme.forcing_step * n as f64).cos().abs() > LEAST_COSINE);
        if regular && !steps.is_multiple_of(4) {
            Ok(Self(scheme))
        } else {
            Err(TimeError::SingularQuadrature(steps))
        }
    }

    /// The period in the fewest stable steps.
    ///
    /// # Errors
    /// There is no scheme of this order, `omega` is not positive and finite, or a period would take too many
    /// steps.
    pub fn stable_period(
        operator: &O,
        order: usize,
        omega: f64,
        correction: Correction,
    ) -> Result<Period, TimeError> {
        stable_period(operator, order, omega, correction)
    }

    /// The step Δt.
    pub fn time_step(&self) -> f64 {
        self.0.dt
    }
}

impl<O: WaveOperator> Stepper for ModifiedEquation<O> {
    fn period(&self) -> Period {
        self.0.period
    }

    fn wave_len(&self) -> usize {
        self.0.len()
    }

    fn forcing_step(&self) -> f64 {
        self.0.forcing_step
    }

    fn evolve(
        &mut self,
        state: &[f64],
        load: Option<&[Complex64]>,
        steps: usize,
        visit: &mut dyn FnMut(usize, &[f64]),
    ) {
        self.0.evolve(state, load, steps, visit);
    }
}
