//! The paper's wave solves, which start from any state, on a leapfrog that starts from rest.

use num_complex::Complex64;
use wh_disc::WaveOperator;

use crate::choice::BoxedStepper;
use crate::stepper::{check_length, check_lengths};
use crate::{Period, Step, Stepper};

/// The waves of the corrected [`Leapfrog`](crate::Leapfrog), from a driven stepper such as the tuned one.
///
/// With `P, Q = M/τ² ± C/(2σ)` and the load `Fⁿ`, a step is `P wⁿ⁺¹ = (2M/τ² - K) wⁿ - Q wⁿ⁻¹ - Fⁿ`. So two
/// impulses set any state: from rest, the load `-P w⁰` gives `w⁰`, and `Q w⁻¹ + F⁰` then gives `w¹`.
///
/// Summed by parts, a weighted sum of velocities is one of waves. It is the imaginary part of the response.
pub struct RestartedLeapfrog<O> {
    operator: O,
    driven: BoxedStepper<f64>,
    /// The two impulses as real and imaginary parts, and later the response.
    pairs: Vec<Complex64>,
    /// `w⁻¹`.
    previous: Vec<f64>,
    scratch: Vec<f64>,
}

impl<O: WaveOperator> RestartedLeapfrog<O> {
    /// `driven` must be a leapfrog for `operator` that raises no mass.
    ///
    /// # Panics
    /// If the operator has memory variables, which no impulse can set.
    pub fn new(operator: O, driven: BoxedStepper<f64>) -> Self {
        assert!(operator.memory().is_none(), "a PML needs Taylor's stepper");
        let len = operator.mass().len();
        Self {
            operator,
            driven,
            pairs: vec![Complex64::ZERO; len],
            previous: vec![0.0; len],
            scratch: vec![0.0; len],
        }
    }

    /// Finds `w⁻¹` and the two impulses.
    fn set_impulses(&mut self, state: &[f64], load: Option<&[Complex64]>) {
        let (wave, velocity) = state.split_at(self.wave_len());
        let tau_squared = self.period().tau().powi(2);
        let sigma = self.period().sigma();
        let mass = self.operator.mass();
        let damping = self.operator.damping();
        let first_load = |i: usize| load.map_or(0.0, |load| load[i].re);

        // w⁻¹ follows from the scheme at n = 0 and from w¹ - w⁻¹ = 2σ v.
        let force = &mut self.scratch;
        self.operator.apply_stiffness(force, wave);
        damping.add_product(force, 1.0, velocity);
        for (i, previous) in self.previous.iter_mut().enumerate() {
            let acceleration = -(force[i] + first_load(i)) / mass[i];
            *previous = wave[i] - sigma * velocity[i] + 0.5 * tau_squared * acceleration;
        }

        // Sets `out` to P w or Q w, by the sign.
        let product = |out: &mut [f64], sign: f64, w: &[f64]| {
            for ((out, mass), w) in out.iter_mut().zip(mass).zip(w) {
                *out = mass * w * tau_squared.recip();
            }
            damping.add_product(out, 0.5 * sign / sigma, w);
        };
        product(&mut self.scratch, 1.0, wave);
        for (pair, p_wave) in self.pairs.iter_mut().zip(&self.scratch) {
            pair.re = -p_wave;
        }
        product(&mut self.scratch, -1.0, &self.previous);
        for (i, (pair, q_previous)) in self.pairs.iter_mut().zip(&self.scratch).enumerate() {
            pair.im = q_previous + first_load(i);
        }
    }

    /// Takes `steps`, and adds the response to the wave in `out`, and to the velocity if there is one.
    fn add_response(&mut self, out: &mut [f64], steps: &[Step]) {
        self.driven.advance(steps);
        self.driven.take_response(&mut self.pairs);
        let (wave, velocity) = out.split_at_mut(self.pairs.len());
        for (wave, sum) in wave.iter_mut().zip(&self.pairs) {
            *wave += sum.re;
        }
        for (velocity, sum) in velocity.iter_mut().zip(&self.pairs) {
            *velocity += sum.im;
        }
    }
}

impl<O: WaveOperator> Stepper for RestartedLeapfrog<O> {
    fn period(&self) -> Period {
        self.driven.drive_period()
    }

    fn wave_len(&self) -> usize {
        self.pairs.len()
    }

    /// Restarts at every step, so it is slow.
    fn evolve(
        &mut self,
        state: &[f64],
        load: Option<&[Complex64]>,
        steps: usize,
        visit: &mut dyn FnMut(usize, &[f64]),
    ) {
        check_lengths(state, self.state_len(), load, self.wave_len());
        let mut state = state.to_vec();
        let mut next = state.clone();
        visit(0, &state);
        for n in 0..steps {
            let drive = self.period().phase(n).conj();
            let turned: Option<Vec<_>> = load.map(|load| load.iter().map(|b| b * drive).collect());
            self.weighted_sum(&mut next, &state, turned.as_deref(), &[0.0, 1.0]);
            std::mem::swap(&mut state, &mut next);
            visit(n + 1, &state);
        }
    }

    fn weighted_sum(
        &mut self,
        out: &mut [f64],
        state: &[f64],
        load: Option<&[Complex64]>,
        weights: &[f64],
    ) {
        let len = self.wave_len();
        check_lengths(state, 2 * len, load, len);
        check_length("a sum", out.len(), out.len().clamp(len, 2 * len));
        let period = self.period();
        let has_velocity = out.len() > len;
        let to_velocity = if has_velocity {
            0.5 / period.sigma()
        } else {
            0.0
        };

        // The driven stepper's level m is the level m - 1 here. The last velocity needs one level more.
        let weight = |m: usize, lag: usize| {
            let n = m.checked_sub(lag);
            n.and_then(|n| weights.get(n)).copied().unwrap_or(0.0)
        };
        let schedule = |drive: &dyn Fn(usize) -> Complex64| -> Vec<Step> {
            let step = |m: usize| {
                let by_parts = (weight(m, 2) - weight(m, 0)) * to_velocity;
                Step::new(drive(m), Complex64::new(weight(m, 1), by_parts))
            };
            let last = weights.len() + usize::from(has_velocity);
            (0..=last).map(step).collect()
        };

        // The driven stepper never holds w⁻¹, so its part in the first velocity is added here.
        self.set_impulses(state, load);
        out[..len].fill(0.0);
        for (velocity, previous) in out[len..].iter_mut().zip(&self.previous) {
            *velocity = -weight(0, 0) * to_velocity * previous;
        }

        let impulses = [Complex64::ONE, -Complex64::I];
        self.driven.start(&self.pairs, 1.0);
        self.add_response(
            out,
            &schedule(&|m| impulses.get(m).copied().unwrap_or_default()),
        );

        // The later loads need a run of their own, because all of a run's loads share one drive.
        if let Some(load) = load {
            let drive = |m: usize| match m {
                0 | 1 => Complex64::ZERO,
                _ => period.phase(m - 1).conj(),
            };
            self.driven.start(load, 1.0);
            self.add_response(out, &schedule(&drive));
        }
    }
}
