use std::f64::consts::TAU;
use std::ops::ControlFlow;

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;
use num_complex::{Complex, Complex64};
use rayon::prelude::*;
use wh_time::disc::internal::SMALLEST_TASK;
use wh_time::{DrivenStepper, Period, Real, Step, Tone};

use crate::time_filter::record;
use crate::{FilterError, SmoothFilter};

/// A frequency may lie this share of the stepper's own away from it. The error in C grows with the distance.
const FARTHEST: f64 = 0.4;

/// Two frequencies must differ by 0.01%, less a little for rounding. Unmixing them takes 10,000 periods.
const CLOSEST: f64 = 0.99e-4;

/// A [`SmoothFilter`] for several frequencies in one wave solve (compare arXiv 2507.23613).
///
/// Each load is driven at the phase step that the leapfrog's symbol gives its frequency. Once the
/// waves have settled, single periods spread over the slowest beat are filtered, and a small matrix,
/// taken by the same quadrature, unmixes them. C acts on each frequency with a relative error of
/// `O(θ²)`, which an outer iteration removes. The stepper must raise no mass.
#[derive(Debug, Clone, PartialEq)]
pub struct MultiFrequencyFilter {
    period: Period,
    phases: Vec<f64>,
    /// The filtered periods, and the steps from the start of one to the next.
    windows: usize,
    stride: usize,
}

impl MultiFrequencyFilter {
    /// The filter for these angular frequencies, which lie around the stepper's own.
    ///
    /// # Errors
    /// There are none, two are within 0.01% of each other, or one is over 40% from the stepper's own.
    pub fn new<T: Real>(
        stepper: &(impl DrivenStepper<T> + ?Sized),
        omegas: &[f64],
    ) -> Result<Self, FilterError> {
        let period = stepper.drive_period();
        let phases: Vec<f64> = omegas
            .iter()
            .map(|&omega| stepper.phase_step(omega))
            .collect();
        let mut sorted = phases.clone();
        sorted.sort_by(f64::total_cmp);
        let beat = sorted
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .fold(period.theta(), f64::min);
        let is_near = |omega: &f64| (omega / period.omega() - 1.0).abs() <= FARTHEST;
        if omegas.is_empty() || !omegas.iter().all(is_near) || beat < CLOSEST * period.theta() {
            return Err(FilterError::Inseparable);
        }

        // Windows a beat of the whole band apart, over a beat of the closest pair, tell all of them apart.
        let band = sorted[sorted.len() - 1] - sorted[0] + beat;
        let stride = ((TAU / band) as usize).max(period.steps());
        let windows = ((TAU / (beat * stride as f64)).round() as usize).max(phases.len());
        Ok(Self {
            period,
            phases,
            windows,
            stride,
        })
    }

    /// The periods that unmixing adds to a pass.
    pub fn extra_periods(&self) -> f64 {
        ((self.windows - 1) * self.stride) as f64 / self.period.steps() as f64
    }

    /// Replaces each of `values` by the response at its frequency to `b = scale · values`.
    ///
    /// `observer` is told of each batch of steps taken. If it breaks, the values are meaningless.
    ///
    /// # Panics
    /// Unless there is one vector for each frequency, with one entry for each unknown.
    pub fn apply<T: Real>(
        &self,
        settling: &SmoothFilter,
        stepper: &mut (impl DrivenStepper<T> + ?Sized),
        values: &mut [Vec<Complex<T>>],
        scale: f64,
        mut observer: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        assert_eq!(
            values.len(),
            self.phases.len(),
            "each frequency needs one load"
        );
        let period = self.period;
        let steps = self.period.steps();
        let tones: Vec<_> = values
            .iter()
            .zip(&self.phases)
            .map(|(load, phase)| Tone::new(load, scale, phase - period.theta()))
            .collect();
        stepper.start_tones(&tones);

        let settled = (settling.periods() - 1) * steps;
        let window =
            |index: usize| settled + index * self.stride..settled + index * self.stride + steps;
        // Column 2j is the response to cos θⱼn, and the next to sin θⱼn; rows are real and imaginary parts.
        let mixing = Mat::from_fn(2 * self.windows, 2 * self.phases.len(), |row, column| {
            let part = |value: Complex64, index: usize| {
                if index.is_multiple_of(2) {
                    value.re
                } else {
                    value.im
                }
            };
            let term = |n| {
                settling.step(&period, n).weight()
                    * part(Complex64::cis(self.phases[column / 2] * n as f64), column)
            };
            part(window(row / 2).map(term).sum(), row)
        });
        let unmixing = mixing
            .qr()
            .solve_lstsq(Mat::<f64>::identity(mixing.nrows(), mixing.nrows()));

        let mut response = vec![Complex::<T>::default(); values.first().map_or(0, Vec::len)];
        values
            .iter_mut()
            .for_each(|values| values.fill(Complex::default()));
        let mut taken = 0;
        for index in 0..self.windows {
            let recorded = window(index);
            let step = |n| match settling.step(&period, n) {
                step if recorded.contains(&n) => step,
                step => Step::new(step.drive(), Complex64::ZERO),
            };
            record(
                stepper,
                (taken..recorded.end).map(step),
                &mut response,
                &mut observer,
            )?;
            taken = recorded.end;

            for (tone, values) in values.iter_mut().enumerate() {
                let [a, b, c, d] = [(0, 0), (0, 1), (1, 0), (1, 1)]
                    .map(|(i, j)| T::narrow(unmixing[(2 * tone + i, 2 * index + j)]));
                values
                    .par_iter_mut()
                    .zip(&response)
                    .with_min_len(SMALLEST_TASK)
                    .for_each(|(u, y)| {
                        *u = Complex::new(u.re + a * y.re + b * y.im, u.im + c * y.re + d * y.im);
                    });
            }
        }
        ControlFlow::Continue(())
    }
}
