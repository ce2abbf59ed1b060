//! The preconditioner of a closed problem, and what it costs.

use std::ops::ControlFlow;
use std::sync::Arc;

use num_complex::Complex;
use rayon::prelude::*;
use wh_time::{DrivenStepper, Real};

use crate::{Deflation, PolynomialFilter};

/// A filter's coefficients take a time in the square of its steps to find.
const MOST_STEPS: f64 = 40_000.0;

const FEWEST_PERIODS: f64 = 2.0;

/// A filter of P periods leaves about `beat/P` modes for the outer iteration to find one by one.
const MODES_LEFT: f64 = 60.0;

/// The periods that resolve a relative gap of one.
const RESOLUTION: f64 = 0.42;

/// The outer iterations to 1e-6, beside those for single modes.
const ITERATIONS: f64 = 20.0;

/// A solve takes this many beats to tell the nearest modes apart, and a search for modes this many.
const BEATS_IN_A_SOLVE: f64 = 1.3;
const BEATS_IN_A_SEARCH: f64 = 9.0;

/// Plans the work on a closed problem, in periods of true waves.
///
/// Its scale is the beat of two neighbouring modes: no wave solve tells them apart in less time.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CavityPlanner {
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
pub struct CavityInverse<T> {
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
        let gap = match frequencies {
            // Nothing lies below the lowest modes, and a band that is lopsided has reached them.
            [lowest, .., highest]
                if omega - lowest < 0.25 * (highest - omega) && *highest > 1.5 * omega =>
            {
                highest / omega - 1.0
            }
            [lowest, .., highest] => (1.0 - lowest / omega).min(highest / omega - 1.0).max(0.0),
            _ => 0.0,
        };
        let periods =
            (slowdown * planner.filter_periods(gap)).min(MOST_STEPS / period.steps() as f64);
        let filter = PolynomialFilter::absolute_inverse(period, periods);
        let weight = |frequency: &f64| {
            let phase = theta * (1.0 + (frequency / omega - 1.0) / slowdown);
            let filtered = 2.0 * (phase.cos() - theta.cos()).abs() * filter.value(phase);
            (1.0 - filtered).max(0.0)
                / (omega * omega - frequency * frequency)
                    .abs()
                    .max(1e-8 * omega * omega)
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
        [scale, size]: [f64; 2],
        observer: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let unit = size.max(f64::MIN_POSITIVE).recip();
        load.par_iter()
            .with_min_len(1 << 15)
            .map(|b| Complex::new(T::narrow(b * unit), T::default()))
            .collect_into_vec(&mut self.scratch);
        self.filter
            .apply(stepper, &mut self.scratch, scale, observer)?;
        out.par_iter_mut()
            .zip(&self.scratch)
            .with_min_len(1 << 15)
            .for_each(|(out, value)| *out = value.re.widen() * size);
        if let Some(deflation) = &self.deflation {
            deflation.add_to(
                out,
                load,
                &self
                    .weights
                    .iter()
                    .map(|weight| weight * scale)
                    .collect::<Vec<_>>(),
            );
        }
        ControlFlow::Continue(())
    }
}
