//! The preconditioner of a closed problem, and what it costs.

use std::ops::ControlFlow;
use std::sync::Arc;

use num_complex::Complex;
use rayon::prelude::*;
use wh_time::disc::internal::SMALLEST_TASK;
use wh_time::{DrivenStepper, Real};

use crate::{Deflation, PolynomialFilter};

/// A filter's coefficients take a time in the square of its steps to find.
const MOST_STEPS: f64 = 40_000.0;

/// A shorter filter does not tell the modes below ω from those above it.
const FEWEST_PERIODS: f64 = 2.0;

/// A filter of P periods leaves about `beat/P` modes for the outer iteration to find one by one. MINRES loses
/// orthogonality over many, so P is long enough to leave at most this many.
const MODES_LEFT: f64 = 60.0;

/// The periods that resolve a relative gap of one.
const RESOLUTION: f64 = 0.42;

/// The outer iterations to 1e-6, beside those for single modes.
const ITERATIONS: f64 = 20.0;

/// A solve takes this many beats to tell the nearest modes apart, and a search for modes this many.
const BEATS_IN_A_SOLVE: f64 = 1.3;
const BEATS_IN_A_SEARCH: f64 = 9.0;

/// The modes found are the lowest of all if they reach under this share as far below ω as above it, and reach
/// above this multiple of ω. A search takes the nearest ones, so it would have gone lower if it could.
const LOPSIDED: f64 = 0.25;
const FAR_ABOVE: f64 = 1.5;

/// `|ω² - λ²|` counts as at least this share of ω², so that a resonance has a finite weight.
const LEAST_DETUNING: f64 = 1e-8;

/// Plans the work on a closed problem, in periods of true waves.
///
/// Its scale is the beat of two neighbouring modes: no wave solve tells them apart in less time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct CavityPlanner {
    crossing: f64,
    beat: f64,
}

impl CavityPlanner {
    /// For waves that cross the domain in `crossing` periods, and eigenfrequencies that lie about
    /// `spacing` apart, relative to ω.
    pub fn new(crossing: f64, spacing: f64) -> Self {
        Self {
            crossing: crossing.max(FEWEST_PERIODS),
            beat: 1.0 / spacing,
        }
    }

    /// The length of the filter, when every mode within the relative `gap` of ω is deflated.
    pub fn filter_periods(&self, gap: f64) -> f64 {
        self.crossing
            .max(self.beat / MODES_LEFT)
            .min(RESOLUTION / gap)
            .max(FEWEST_PERIODS)
    }

    /// A guess at one solve, when the nearest `modes` are deflated.
    pub fn solve_periods(&self, modes: usize) -> f64 {
        let periods = self.filter_periods(0.5 * modes as f64 / self.beat);
        ITERATIONS * periods
            + BEATS_IN_A_SOLVE
                * self.beat
                * (1.0 - modes as f64 * periods / (2.0 * RESOLUTION * self.beat)).max(0.0)
    }

    /// A guess at a search for modes. More of them need a shorter filter, so their number hardly matters.
    pub fn search_periods(&self) -> f64 {
        BEATS_IN_A_SEARCH * self.beat
    }
}

/// A fixed, symmetric, positive definite approximation of `|H|⁻¹`, as MINRES needs it.
///
/// It is [`PolynomialFilter::absolute_inverse`], plus what that misses of each deflated mode.
#[derive(Debug, Clone)]
pub(crate) struct CavityInverse<T> {
    filter: Arc<PolynomialFilter>,
    deflation: Option<Arc<Deflation>>,
    weights: Vec<f64>,
    scratch: Vec<Complex<T>>,
}

impl<T: Real> CavityInverse<T> {
    /// The inverse for an undamped `stepper`, whose waves near ω are `slowdown` times slower than true ones.
    pub fn new(
        planner: &CavityPlanner,
        stepper: &(impl DrivenStepper<T> + ?Sized),
        slowdown: f64,
        deflation: Option<Arc<Deflation>>,
    ) -> Self {
        let period = stepper.drive_period();
        let omega = period.omega();
        let theta = period.theta();
        let frequencies = deflation
            .as_ref()
            .map_or(&[][..], |deflation| deflation.omegas());
        let gap = deflated_gap(frequencies, omega);
        let periods =
            (slowdown * planner.filter_periods(gap)).min(MOST_STEPS / period.steps() as f64);
        let filter = PolynomialFilter::absolute_inverse(period, periods);

        // Each weight is the share of `1/|ω² - λ²|` that the filter misses.
        let weight = |frequency: &f64| {
            let phase = theta * (1.0 + (frequency / omega - 1.0) / slowdown);
            let filtered = 2.0 * (phase.cos() - theta.cos()).abs() * filter.value(phase);
            let detuning = (omega * omega - frequency * frequency).abs();
            (1.0 - filtered).max(0.0) / detuning.max(LEAST_DETUNING * omega * omega)
        };
        Self {
            weights: frequencies.iter().map(weight).collect(),
            filter: Arc::new(filter),
            deflation,
            scratch: Vec::new(),
        }
    }

    /// The time steps of one application.
    pub fn steps(&self) -> usize {
        self.filter.steps()
    }

    /// Sets `out ≈ scale · |H|⁻¹ load`, where `size` is the load's norm or any number like it.
    ///
    /// `observer` is told of each batch of steps taken, and may break.
    pub fn apply(
        &mut self,
        stepper: &mut (impl DrivenStepper<T> + ?Sized),
        out: &mut [f64],
        load: &[f64],
        scale: f64,
        size: f64,
        observer: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let unit = size.max(f64::MIN_POSITIVE).recip();
        load.par_iter()
            .with_min_len(SMALLEST_TASK)
            .map(|b| Complex::new(T::narrow(b * unit), T::default()))
            .collect_into_vec(&mut self.scratch);
        self.filter
            .apply(stepper, &mut self.scratch, scale, observer)?;
        out.par_iter_mut()
            .zip(&self.scratch)
            .with_min_len(SMALLEST_TASK)
            .for_each(|(out, value)| *out = value.re.widen() * size);

        if let Some(deflation) = &self.deflation {
            let weights: Vec<f64> = self.weights.iter().map(|weight| weight * scale).collect();
            deflation.add_to(out, load, &weights);
        }
        ControlFlow::Continue(())
    }
}

/// The relative distance from `omega` to the nearest mode that is not among the deflated `frequencies`.
fn deflated_gap(frequencies: &[f64], omega: f64) -> f64 {
    let &[lowest, .., highest] = frequencies else {
        return 0.0;
    };
    let above = highest / omega - 1.0;
    let has_all_below =
        omega - lowest < LOPSIDED * (highest - omega) && highest > FAR_ABOVE * omega;
    if has_all_below {
        above
    } else {
        (1.0 - lowest / omega).min(above).max(0.0)
    }
}
