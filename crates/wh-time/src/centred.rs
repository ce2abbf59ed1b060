//! What the leapfrog and the ME steppers share.

use num_complex::Complex64;
use wh_disc::WaveOperator;

use crate::search::{fewest_steps, require_stable};
use crate::stepper::check_lengths;
use crate::{Correction, MeSymbol, Period, TimeError};

/// `(I + Γ)(wⁿ⁺¹ - wⁿ⁻¹) = 2(wⁿ - wⁿ⁻¹) - 4P(L)wⁿ + Re(drive · G f)`, with `L = M⁻¹K`, `f = M⁻¹b`
/// and `Γ = Δt² M⁻¹C/(2σ)`.
#[derive(Debug, Clone)]
pub(crate) struct Centred<O> {
    pub operator: O,
    pub period: Period,
    pub symbol: MeSymbol,
    pub dt: f64,
    /// The velocity is `(wⁿ⁺¹ - wⁿ⁻¹)/(2σ)`.
    sigma: f64,
    pub forcing_step: f64,
    /// `Δt²/M`.
    scale: Vec<f64>,
    /// `(I + Γ)⁻¹`, on the diagonal and on each block of C.
    gains: Vec<f64>,
    block_gains: Vec<Vec<f64>>,
    /// The real and imaginary parts of `G f`.
    forcing: [Vec<f64>; 2],
    /// `wⁿ`, then the velocity once `wⁿ⁺¹` is known.
    pub state: Vec<f64>,
    pub previous: Vec<f64>,
    scratch: [Vec<f64>; 2],
}

fn time_step(symbol: &MeSymbol, period: Period, correction: Correction) -> Option<f64> {
    match correction {
        Correction::None => Some(period.duration() / period.steps() as f64),
        Correction::Exact => symbol.exact_step(period),
    }
}

fn stability(
    operator: &impl WaveOperator,
    symbol: &MeSymbol,
    correction: Correction,
) -> impl Fn(Period) -> bool {
    let longest = symbol.stability_limit() / operator.max_omega();
    move |period| time_step(symbol, period, correction).is_some_and(|dt| dt < longest)
}

pub(crate) fn stable_period(
    operator: &impl WaveOperator,
    order: usize,
    omega: f64,
    correction: Correction,
) -> Result<Period, TimeError> {
    fewest_steps(
        omega,
        stability(operator, &MeSymbol::new(order)?, correction),
    )
}

impl<O: WaveOperator> Centred<O> {
    pub fn new(
        operator: O,
        order: usize,
        period: Period,
        correction: Correction,
    ) -> Result<Self, TimeError> {
        let symbol = MeSymbol::new(order)?;
        if operator.memory().is_some() {
            return Err(TimeError::Memory);
        }
        require_stable(period, stability(&operator, &symbol, correction))?;
        let dt = time_step(&symbol, period, correction).unwrap_or(f64::NAN);
        let sigma = if correction == Correction::Exact {
            period.sigma()
        } else {
            dt
        };
        let scale: Vec<f64> = operator.mass().iter().map(|mass| dt * dt / mass).collect();

        let damping = operator.damping();
        let len = scale.len();
        let friction = |i: usize| scale[i] / (2.0 * sigma);
        let mut gains: Vec<f64> = (0..len)
            .map(|i| 1.0 / (1.0 + friction(i) * damping.diagonal_at(i)))
            .collect();
        damping
            .blocks()
            .iter()
            .flat_map(|block| block.unknowns())
            .for_each(|&i| gains[i] = 1.0);
        let block_gains = damping
            .blocks()
            .iter()
            .map(|block| block.resolvent(friction, |i| damping.diagonal_at(i)))
            .collect();

        let zeros = || vec![0.0; len];
        Ok(Self {
            forcing_step: period.theta(),
            forcing: [zeros(), zeros()],
            state: vec![0.0; 2 * len],
            previous: zeros(),
            scratch: [zeros(), zeros()],
            operator,
            period,
            symbol,
            dt,
            sigma,
            scale,
            gains,
            block_gains,
        })
    }

    pub fn len(&self) -> usize {
        self.scale.len()
    }

    /// Sets the forcing to `G f = -4 (P(L) - P(ω²))/(Δt²L - Δt²ω²) · Δt² f` for the load `load(i)`.
    pub fn set_load(&mut self, load: impl Fn(usize) -> Complex64) {
        let shift = (self.period.omega() * self.dt).powi(2);
        for (part, forcing) in self.forcing.iter_mut().enumerate() {
            forcing.fill(0.0);
            let mut quotient = 0.0;
            for coefficient in self.symbol.coefficients().iter().rev() {
                quotient = quotient * shift - 4.0 * coefficient;
                self.operator.apply_stiffness(&mut self.scratch[0], forcing);
                for (i, (forcing, force)) in forcing.iter_mut().zip(&self.scratch[0]).enumerate() {
                    *forcing = self.scale[i]
                        * (force + quotient * if part == 0 { load(i).re } else { load(i).im });
                }
            }
        }
    }

    /// Leaves `-4P(L)wⁿ + Re(drive · G f)` in the first scratch vector, by Horner's rule.
    fn accelerate(&mut self, drive: Complex64) {
        let [out, argument] = &mut self.scratch;
        out.fill(0.0);
        for coefficient in self.symbol.coefficients().iter().rev() {
            for ((argument, out), w) in argument.iter_mut().zip(&*out).zip(&self.state) {
                *argument = out - 4.0 * coefficient * w;
            }
            self.operator.apply_stiffness(out, argument);
            out.iter_mut()
                .zip(&self.scale)
                .for_each(|(out, scale)| *out *= scale);
        }
        for ((out, re), im) in out.iter_mut().zip(&self.forcing[0]).zip(&self.forcing[1]) {
            *out += drive.re * re - drive.im * im;
        }
    }

    /// Steps from `wⁿ`, after showing `visit` the state at level n.
    pub fn step(&mut self, drive: Complex64, visit: impl FnOnce(&[f64])) {
        self.accelerate(drive);
        let [leap, undamped] = &mut self.scratch;
        for (((leap, w), previous), gain) in leap
            .iter_mut()
            .zip(&self.state)
            .zip(&self.previous)
            .zip(&self.gains)
        {
            *leap = gain * (*leap + 2.0 * (w - previous));
        }
        for (block, gains) in self
            .operator
            .damping()
            .blocks()
            .iter()
            .zip(&self.block_gains)
        {
            let unknowns = block.unknowns();
            unknowns.iter().for_each(|&i| undamped[i] = leap[i]);
            for (&i, row) in unknowns.iter().zip(gains.chunks(unknowns.len())) {
                leap[i] = row
                    .iter()
                    .zip(unknowns)
                    .map(|(gain, &j)| gain * undamped[j])
                    .sum();
            }
        }

        let to_velocity = 0.5 / self.sigma;
        self.state[leap.len()..]
            .iter_mut()
            .zip(&*leap)
            .for_each(|(velocity, leap)| *velocity = leap * to_velocity);
        visit(&self.state);
        for ((w, previous), leap) in self.state.iter_mut().zip(&mut self.previous).zip(&*leap) {
            (*w, *previous) = (*previous + leap, *w);
        }
    }

    /// A step of order 2 under the real load that `load(wⁿ, out)` sets.
    pub fn leap_under(&mut self, load: impl FnOnce(&[f64], &mut [f64])) {
        let force = &mut self.forcing[0];
        load(&self.state[..force.len()], force);
        force
            .iter_mut()
            .zip(&self.scale)
            .for_each(|(force, scale)| *force *= -scale);
        self.step(Complex64::ONE, |_| {});
    }

    pub fn evolve(
        &mut self,
        state: &[f64],
        load: Option<&[Complex64]>,
        steps: usize,
        visit: &mut dyn FnMut(usize, &[f64]),
    ) {
        check_lengths(state, self.state.len(), load, self.len());
        match load {
            Some(load) => self.set_load(|i| load[i]),
            None => self.forcing.iter_mut().for_each(|part| part.fill(0.0)),
        }
        self.state.copy_from_slice(state);

        // w⁻¹ follows from the scheme at n = 0 and from w¹ - w⁻¹ = 2σ v.
        self.accelerate(Complex64::ONE);
        let (wave, velocity) = state.split_at(self.len());
        self.previous.fill(0.0);
        self.operator
            .damping()
            .add_product(&mut self.previous, -0.5, velocity);
        for (i, previous) in self.previous.iter_mut().enumerate() {
            *previous = wave[i] - self.sigma * velocity[i]
                + *previous * self.scale[i]
                + 0.5 * self.scratch[0][i];
        }
        for n in 0..=steps {
            self.step(Complex64::cis(-self.forcing_step * n as f64), |state| {
                visit(n, state)
            });
        }
    }
}
