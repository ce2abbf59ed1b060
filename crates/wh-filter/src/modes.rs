//! The eigenpairs nearest a frequency, as the dominant ones of a band-pass filter.

use std::ops::ControlFlow;

use num_complex::Complex;
use wh_time::{DrivenStepper, Real, WaveOperator};

use crate::PolynomialFilter;
use crate::subspace::{RitzPair, Subspace};

/// A search that converges takes under ten iterations.
const MOST_ITERATIONS: usize = 40;

/// The factors of e by which a filter lifts its band, in `f32` and in `f64`. More would drown the band's edges in
/// the rounding of its middle.
const CONTRASTS: [f64; 2] = [9.0, 12.0];

/// The fewest vectors beyond those wanted, and the fewest by which the subspace grows.
const FEWEST_SPARE: usize = 8;

/// A vector whose residual is this share of the tolerance is filtered no more.
const SETTLED: f64 = 0.1;

/// Gains that differ by less than this factor count as equal.
const EQUAL_GAIN: f64 = 0.99;

/// The subspace grows if, after so many iterations, one leaves over this share of the residual. It stops at
/// this many times its first width.
const ITERATIONS_BEFORE_GROWTH: usize = 2;
const SLOW: f64 = 0.3;
const MOST_GROWTH: usize = 4;

/// Rounding has ended a search if, after so many iterations, one leaves over this share of a residual under this.
const ITERATIONS_BEFORE_ROUND_OFF: usize = 8;
const STALLED: f64 = 0.5;
const ROUND_OFF: f64 = 1e-9;

/// The band reaches at least this many times as far as the last wanted mode, which must still gain well.
const BAND_MARGIN: f64 = 1.25;

/// The band changes by at most this factor in an iteration. After the first, whose Ritz values are rough, it
/// widens by at most the second.
const BAND_CHANGE: f64 = 2.0;
const FIRST_WIDENING: f64 = 1.3;

/// Finds the eigenpairs `K φ = λ² M φ` with λ nearest a given frequency, repeated ones included.
///
/// It is subspace iteration on half as many vectors again: each is filtered by a wave solve, and
/// Rayleigh–Ritz with K parts the modes. The filter's band follows the Ritz values.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ModeSearch {
    omega: f64,
    count: usize,
    spacing: f64,
    tolerance: f64,
}

/// Eigenpairs, in the order of their frequencies. The vectors are orthonormal in M.
#[derive(Debug, Clone, Default)]
pub struct Modes {
    omegas: Vec<f64>,
    residuals: Vec<f64>,
    vectors: Vec<Vec<f64>>,
    converged: bool,
    time_steps: u64,
}

impl Modes {
    /// The angular frequencies λ.
    pub fn omegas(&self) -> &[f64] {
        &self.omegas
    }

    /// `‖M⁻¹Kφ - λ²φ‖` in the norm of M, over the square of ω or of the highest λ, if that is more.
    pub fn residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// The vectors φ. The largest entry of each is positive.
    pub fn vectors(&self) -> &[Vec<f64>] {
        &self.vectors
    }

    /// Whether every residual met the tolerance.
    pub fn converged(&self) -> bool {
        self.converged
    }

    /// The time steps of the search.
    pub fn time_steps(&self) -> u64 {
        self.time_steps
    }
}

impl RitzPair {
    fn frequency(&self) -> f64 {
        self.square.max(0.0).sqrt()
    }

    /// A bound on how far from `omega` the modes in this vector lie, on average.
    fn distance(&self, omega: f64) -> f64 {
        let spread = (self.residual / (self.frequency() + omega)).min(self.residual.sqrt());
        (self.frequency() - omega).hypot(spread)
    }
}

impl ModeSearch {
    /// A search for the `count` modes nearest `omega`, where eigenfrequencies lie about `spacing`
    /// apart. A poor guess at that costs only time.
    pub fn new(omega: f64, count: usize, spacing: f64) -> Self {
        Self {
            omega,
            count,
            spacing,
            tolerance: 1e-6,
        }
    }

    /// The bound on each of [`Modes::residuals`]. The default is 1e-6, which needs `f64` waves.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The vectors that the search starts with.
    pub fn vectors(&self) -> usize {
        self.count
            .saturating_add((self.count / 2).max(FEWEST_SPARE))
    }

    /// Runs the search with an undamped `stepper` that raises no mass.
    ///
    /// `observer` is told of each batch of steps taken, and of the largest residual so far. If it
    /// breaks, the best pairs so far come back unconverged. An operator with too few modes gives all.
    /// A frequency or a spacing that is not finite gives none, unconverged.
    ///
    /// # Panics
    /// If `stepper` has not the operator's number of unknowns.
    pub fn run<T: Real>(
        &self,
        operator: &dyn WaveOperator,
        stepper: &mut (impl DrivenStepper<T> + ?Sized),
        mut observer: impl FnMut(usize, f64) -> ControlFlow<()>,
    ) -> Modes {
        let omega = self.omega;
        let mut modes = Modes::default();
        if !(omega + self.spacing).is_finite() {
            return modes;
        }

        let mut space = Subspace::new(operator);
        let freedoms = space.freedoms();
        let contrast = CONTRASTS[usize::from(size_of::<T>() == size_of::<f64>())];
        let count = self.count.min(freedoms);
        let mut width = self.vectors().min(freedoms);
        // The filter passes the frequencies within this of ω.
        let mut reach = 0.5 * width as f64 * self.spacing;
        let mut worst = 1.0;
        let mut pairs = Vec::<RitzPair>::new();
        let mut nearest = Vec::new();
        let mut unit = omega * omega;
        modes.converged = count == 0;

        for iteration in 0..if count == 0 { 0 } else { MOST_ITERATIONS } {
            let edges =
                [(omega - reach).max(0.0), omega + reach].map(|edge| stepper.phase_step(edge));
            let filter = PolynomialFilter::band_pass(edges[0], edges[1], contrast);
            space.fill(width);
            // A basis of the whole space needs no filter, and a settled vector no more of it.
            let is_settled = |j: usize| {
                width == freedoms
                    || pairs
                        .get(j)
                        .is_some_and(|pair| pair.residual < SETTLED * self.tolerance * unit)
            };
            let flow = (0..width).filter(|&j| !is_settled(j)).try_for_each(|j| {
                filter_column(&mut space, j, &filter, stepper, |steps| {
                    modes.time_steps += steps as u64;
                    observer(steps, worst)
                })
            });

            let Some(found) = space
                .rayleigh_ritz()
                .filter(|found| found.iter().all(|pair| pair.residual.is_finite()))
            else {
                nearest.clear();
                break;
            };
            pairs = found;
            nearest = (0..pairs.len()).collect();
            nearest.sort_by(|&i, &j| {
                pairs[i]
                    .distance(omega)
                    .total_cmp(&pairs[j].distance(omega))
            });
            if flow.is_break() {
                break;
            }
            if pairs.len() < count {
                reach *= BAND_CHANGE;
                continue;
            }

            let wanted = || nearest[..count].iter().map(|&j| pairs[j]);
            unit = wanted()
                .map(|pair| pair.square)
                .fold(omega * omega, f64::max);
            let before = std::mem::replace(
                &mut worst,
                wanted()
                    .map(|pair| pair.residual / unit)
                    .fold(0.0, f64::max),
            );

            // A mode that is nearer than these would have gained more than the weakest vector did.
            let needed = pairs[nearest[count - 1]].distance(omega);
            let gain = |at: f64| filter.value(stepper.phase_step(at.max(0.0)));
            let weakest = pairs
                .iter()
                .map(|pair| gain(pair.frequency()))
                .fold(f64::INFINITY, f64::min);
            let is_complete = pairs.len() == freedoms
                || gain(omega - needed).min(gain(omega + needed)) >= EQUAL_GAIN * weakest;
            modes.converged = worst <= self.tolerance && is_complete;
            let at_round_off = iteration > ITERATIONS_BEFORE_ROUND_OFF
                && worst > STALLED * before
                && worst < ROUND_OFF;
            if modes.converged || at_round_off {
                break;
            }

            if iteration > ITERATIONS_BEFORE_GROWTH
                && worst > SLOW * before
                && width < MOST_GROWTH * self.vectors()
            {
                width = (width + (width / 2).max(FEWEST_SPARE)).min(freedoms);
            }
            // The outermost vectors are the last to settle, so the band is judged from further in.
            let probe = (count + pairs.len()) / 2;
            let filled = pairs[nearest[probe - 1]].distance(omega) * width as f64 / probe as f64;
            let widening = if iteration == 0 {
                FIRST_WIDENING
            } else {
                BAND_CHANGE
            };
            reach = filled
                .max(BAND_MARGIN * needed)
                .max(reach / BAND_CHANGE)
                .min(widening * reach);
        }

        nearest.truncate(count);
        nearest.sort_by(|&i, &j| pairs[i].square.total_cmp(&pairs[j].square));
        for j in nearest {
            modes.vectors.push(space.mode(j));
            modes.omegas.push(pairs[j].frequency());
            modes.residuals.push(pairs[j].residual / unit);
        }
        modes
    }
}

fn filter_column<T: Real>(
    space: &mut Subspace,
    column: usize,
    filter: &PolynomialFilter,
    stepper: &mut (impl DrivenStepper<T> + ?Sized),
    observer: impl FnMut(usize) -> ControlFlow<()>,
) -> ControlFlow<()> {
    // These factors keep the load and the response near one, whatever the units.
    let roots = &space.roots;
    let column = space.columns.col_as_slice_mut(column);
    let typical = roots[roots.len() / 2];
    let load = |(z, root): (&f64, &f64)| Complex::new(T::narrow(z * root / typical), T::default());
    let mut values: Vec<Complex<T>> = column.iter().zip(roots).map(load).collect();
    let scale = (typical / stepper.drive_period().tau()).powi(2);
    filter.apply(stepper, &mut values, scale, observer)?;
    for ((z, value), root) in column.iter_mut().zip(values).zip(roots) {
        *z = value.re.widen() * root / typical;
    }
    ControlFlow::Continue(())
}
