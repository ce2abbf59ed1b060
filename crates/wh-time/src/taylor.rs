use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;
use wh_disc::FirstOrderSystem;

use crate::search::{fewest_steps, first_failure, require_stable};
use crate::stepper::check_length;
use crate::{Correction, Period, Stepper, TimeError};

/// Every series on offer is unstable beyond this `|ζ|`.
const FARTHEST: f64 = 30.0;

/// `|R|` is within rounding of 1 for small imaginary ζ, which must not count as growth.
const ROUND_OFF: f64 = 1e-14;

/// Points on each part of a half disc's edge, at which growth is looked for.
const EDGE_POINTS: u32 = 64;

/// Far more than Newton's method needs from `-iθ`.
const NEWTON_STEPS: usize = 50;

/// The growth in a period that counts as stable. A series with no imaginary limit always has some.
const MOST_GROWTH: f64 = 0.01;

/// The exponential's Taylor series `R(ζ) = Σ_{k≤terms} ζ^k/k!`, by which a step multiplies a mode.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TaylorSymbol {
    terms: usize,
}

impl TaylorSymbol {
    /// The most terms on offer; beyond it the last ones are lost to rounding.
    pub const MAX_TERMS: usize = 40;

    /// The series up to the time derivative number `terms`, which is the stepper's order.
    ///
    /// # Errors
    /// The terms are not from 1 to [`MAX_TERMS`](Self::MAX_TERMS).
    pub fn new(terms: usize) -> Result<Self, TimeError> {
        if (1..=Self::MAX_TERMS).contains(&terms) {
            Ok(Self { terms })
        } else {
            Err(TimeError::Terms(terms))
        }
    }

    /// `R(ζ)`.
    pub fn value(&self, zeta: Complex64) -> Complex64 {
        (1..=self.terms)
            .rev()
            .fold(Complex64::ONE, |sum, k| 1.0 + sum * zeta / k as f64)
    }

    /// The largest `λΔt` at which no undamped mode grows: √3 and √8 for 3 and 4 terms. It is zero
    /// unless `terms mod 4` is 0 or 3; other counts need some dissipation, or short steps.
    pub fn imaginary_limit(&self) -> f64 {
        if matches!(self.terms % 4, 0 | 3) {
            self.limit(Complex64::I)
        } else {
            0.0
        }
    }

    /// The largest `|s|Δt` at which no mode `exp(st)` with a negative real s grows.
    pub fn real_limit(&self) -> f64 {
        self.limit(-Complex64::ONE)
    }

    fn limit(&self, direction: Complex64) -> f64 {
        first_failure(FARTHEST, |radius| {
            self.value(direction * radius).norm() <= 1.0 + ROUND_OFF
        })
        .unwrap_or(FARTHEST)
    }

    /// The largest `|R|` on the left half disc of this radius, which is reached on its edge.
    fn growth(&self, radius: f64) -> f64 {
        let edge = (1..=EDGE_POINTS)
            .map(|k| f64::from(k) / f64::from(EDGE_POINTS))
            .flat_map(|s| [Complex64::I * s, Complex64::cis(FRAC_PI_2 * (1.0 + s))]);
        edge.map(|zeta| self.value(zeta * radius).norm())
            .fold(1.0, f64::max)
    }

    /// `(ρ - iω)Δt`: `-iθ` if uncorrected, and else the root of `R(ζ) = exp(-iθ)` near it.
    fn exponent(&self, period: Period, correction: Correction) -> Complex64 {
        let start = Complex64::new(0.0, -period.theta());
        if correction == Correction::None {
            return start;
        }
        // R - 1 and exp(-iθ) - 1 are formed without the 1, which would cost digits at small θ.
        let target = 2.0 * (0.5 * start).sinh() * (0.5 * start).exp();
        let rise = |zeta| {
            zeta * (2..=self.terms)
                .rev()
                .fold(Complex64::ONE, |sum, k| 1.0 + sum * zeta / k as f64)
        };
        (0..NEWTON_STEPS).fold(start, |zeta, _| {
            zeta - (rise(zeta) - target)
                / Self {
                    terms: self.terms - 1,
                }
                .value(zeta)
        })
    }
}

/// The Taylor-series stepper for `z' = Q z + Re(g exp(-iωt))`, with any number of terms.
///
/// Corrected, it steps `Q + ρI` with `Δt = -Im ζ/ω` and `ρ = Re ζ/Δt`, where ζ is the root of
/// `R(ζ) = exp(-iθ)` near `-iθ`. The k-th derivative of the forcing then carries `(ρ - iω)^k`.
#[derive(Debug, Clone)]
pub struct Taylor<S> {
    system: S,
    symbol: TaylorSymbol,
    period: Period,
    exponent: Complex64,
    forcing: Vec<Complex64>,
    state: Vec<f64>,
    term: Vec<f64>,
    rate: Vec<f64>,
}

impl<S: FirstOrderSystem> Taylor<S> {
    /// A stepper for `system`, or for a reference to one.
    ///
    /// A step past [`TaylorSymbol::real_limit`] is refused. Between that and
    /// [`stable_period`](Self::stable_period), stability depends on the system's dissipation.
    ///
    /// # Errors
    /// That refusal, and as [`TaylorSymbol::new`].
    pub fn new(
        system: S,
        terms: usize,
        period: Period,
        correction: Correction,
    ) -> Result<Self, TimeError> {
        let symbol = TaylorSymbol::new(terms)?;
        let longest = symbol.real_limit() / system.max_rate();
        require_stable(period, |period| {
            (0.0..=longest).contains(&(-symbol.exponent(period, correction).im / period.omega()))
        })?;
        let zeros = vec![0.0; system.state_len()];
        let exponent = symbol.exponent(period, correction);
        let forcing = vec![Complex64::ZERO; zeros.len()];
        Ok(Self {
            system,
            symbol,
            period,
            exponent,
            forcing,
            state: zeros.clone(),
            term: zeros.clone(),
            rate: zeros,
        })
    }

    /// The period in the fewest steps at which no mode, whatever its damping, grows by 1% in a period.
    ///
    /// # Errors
    /// As [`TaylorSymbol::new`], or `omega` is not positive and finite, or a period would take too many steps.
    pub fn stable_period(
        system: &S,
        terms: usize,
        omega: f64,
        correction: Correction,
    ) -> Result<Period, TimeError> {
        let symbol = TaylorSymbol::new(terms)?;
        let rate = system.max_rate();
        fewest_steps(omega, |period| {
            let zeta = symbol.exponent(period, correction);
            (symbol.growth(-zeta.im / omega * rate).ln() + zeta.re.abs()) * period.steps() as f64
                <= MOST_GROWTH
        })
    }

    /// The step Δt.
    pub fn time_step(&self) -> f64 {
        -self.exponent.im / self.period.omega()
    }
}

impl<S: FirstOrderSystem> Stepper for Taylor<S> {
    fn period(&self) -> Period {
        self.period
    }

    fn wave_len(&self) -> usize {
        self.system.wave_len()
    }

    fn state_len(&self) -> usize {
        self.state.len()
    }

    fn evolve(
        &mut self,
        state: &[f64],
        load: Option<&[Complex64]>,
        steps: usize,
        visit: &mut dyn FnMut(usize, &[f64]),
    ) {
        check_length("a state", state.len(), self.state.len());
        if let Some(load) = load {
            self.system.forcing(&mut self.forcing, load);
        }
        self.state.copy_from_slice(state);
        visit(0, &self.state);
        for n in 0..steps {
            self.term.copy_from_slice(&self.state);
            let mut drive = self.period.phase(n).conj();
            for k in (1..=self.symbol.terms).map(|k| k as f64) {
                self.system.apply(&mut self.rate, &self.term);
                if load.is_some() {
                    self.rate
                        .iter_mut()
                        .zip(&self.forcing)
                        .for_each(|(rate, g)| *rate += (drive * g).re);
                }
                let step = self.time_step() / k;
                let shift = self.exponent.re / k;
                for ((z, term), rate) in self.state.iter_mut().zip(&mut self.term).zip(&self.rate) {
                    *term = step * rate + shift * *term;
                    *z += *term;
                }
                drive *= self.exponent / k;
            }
            visit(n + 1, &self.state);
        }
    }
}
