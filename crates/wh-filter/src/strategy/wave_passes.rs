//! The wave solves of the fast path: a first pass under the load itself, and then one for each residual of GCR.

use std::ops::ControlFlow;

use num_complex::{Complex, Complex64};
use rayon::prelude::*;
use wh_krylov::{InnerProduct, Iterate, Preconditioner, Progress, Scalar, Stop};
use wh_time::Real;
use wh_time::disc::internal::SMALLEST_TASK;
use wh_time::internal::BoxedStepper;

use super::contract::{Goal, Observer, State, Status};
use super::system::{OverRanks, Scaled, StoredSolution};
use crate::passes::{Pass, PassPlanner};
use crate::time_filter::record;
use crate::{SmoothFilter, TimeFilter};

/// Below this residual, a pass that gains nothing says nothing of the waves.
const ROUND_OFF: f64 = 1e-13;

/// Rounding in the waves leaves a residual of this many ε near the source, and this many `ε/θ²` for each unit of
/// the scaled solution's norm: a second difference over a short step cancels all but `θ²` of the wave.
const ROUNDING_AT_THE_SOURCE: f64 = 25.0;
const ROUNDING_IN_THE_FIELD: f64 = 2.0;

/// A multiple of the first pass's response is worth another product with H if it lowers the residual by this factor.
const GAIN_OF_A_MULTIPLE: f64 = 2.0;

/// The passes of one solve.
pub(super) struct WavePasses<'a, 'o, T> {
    pub system: Scaled<'a>,
    pub stepper: &'a mut BoxedStepper<T>,
    pub planner: PassPlanner,
    pub goal: Goal,
    /// The periods still to go past which [`closed`](super::closed) is faster.
    pub longest: Option<f64>,
    /// Whether to give up as soon as the passes have to grow, so that GCR can go on with more directions.
    pub wants_directions: bool,
    /// The residual before each pass that is done.
    pub history: &'a mut Vec<f64>,
    pub time_steps: &'a mut u64,
    pub observer: Observer<'o>,
}

/// How the first pass left a solve.
pub(super) struct Ending<T> {
    pub stop: Stop,
    /// `‖b - Hu‖/‖b‖`, and the vector itself if it is at hand.
    pub residual: f64,
    pub residual_vector: Option<Vec<Complex<T>>>,
}

impl<T: Real> WavePasses<'_, '_, T>
where
    Complex<T>: Scalar<Wide = Complex64>,
{
    /// Runs the first pass, prolongs it while that pays, and leaves its best response in `x`, which starts as zero.
    /// It continues if GCR is to go on.
    ///
    /// Its response is the solution itself. So it needs no directions, and one product with H for each check.
    pub fn first_pass(&mut self, x: &mut [Complex64]) -> ControlFlow<Ending<T>>
    where
        for<'s> Scaled<'s>: StoredSolution<Complex<T>>,
    {
        let inner = OverRanks::of(self.system.operator);
        let mut residual = 1.0;
        let mut residual_vector = None;
        let mut floor = self.rounding_floor(0.0);
        loop {
            if let Some(stop) = self.reason_to_stop(residual) {
                return ControlFlow::Break(Ending {
                    stop,
                    residual,
                    residual_vector,
                });
            }
            residual_vector = None;

            let Some(pass) = self
                .planner
                .next_under_the_load(residual, self.goal.tolerance, floor)
            else {
                self.stepper.release();
                return ControlFlow::Continue(());
            };
            let mut response = self.system.zeros();
            let flow = self.run(x, residual, |stepper, system, count| match pass {
                Pass::Start(filter) => {
                    stepper.start(&system.narrow_load(), system.unit);
                    let steps = filter.schedule(stepper.drive_period());
                    record(&mut **stepper, steps, &mut response, count)
                }
                Pass::Prolong(periods) => {
                    SmoothFilter::prolong(&mut **stepper, &mut response, periods, count)
                }
            });
            if flow.is_break() {
                let stop = Stop::Cancelled;
                return ControlFlow::Break(Ending {
                    stop,
                    residual,
                    residual_vector,
                });
            }

            let mut left = self.system.zeros();
            self.system.residual_of_stored(&mut left, &response);
            let mut norm = inner.norm(&left);
            if let Some(factor) = self.better_multiple(&left, norm) {
                response
                    .par_iter_mut()
                    .with_min_len(SMALLEST_TASK)
                    .for_each(|value| {
                        *value = T::narrow_complex(T::widen_complex(*value) * factor)
                    });
                self.system.residual_of_stored(&mut left, &response);
                norm = inner.norm(&left);
            }
            if norm < residual {
                x.par_iter_mut()
                    .zip(&response)
                    .with_min_len(SMALLEST_TASK)
                    .for_each(|(x, &value)| *x = T::widen_complex(value));
                floor = self.rounding_floor(inner.norm(&response));
                residual = norm;
                residual_vector = Some(left);
            }
        }
    }

    /// The factor on a response that minimises its residual, now `left` with this `norm`, if that gains enough. It
    /// does where the residual is mostly a multiple of the load, as in the rows of a Dirichlet penalty.
    fn better_multiple(&self, left: &[Complex<T>], norm: f64) -> Option<Complex64> {
        if norm <= self.goal.tolerance {
            return None;
        }
        let along = self.system.along_the_load(left);
        let image_square = 1.0 - 2.0 * along.re + norm.powi(2);
        let least_square = (norm.powi(2) - along.norm_sqr()) / image_square;
        (least_square < (norm / GAIN_OF_A_MULTIPLE).powi(2)).then(|| (1.0 - along) / image_square)
    }

    fn reason_to_stop(&self, residual: f64) -> Option<Stop> {
        if residual <= self.goal.tolerance {
            Some(Stop::Converged)
        } else if self.history.len() >= self.goal.max_iterations {
            Some(Stop::MaxIterations)
        } else {
            self.is_nearly_closed(residual).then_some(Stop::Abandoned)
        }
    }

    /// Whether [`closed`](super::closed) would now be faster.
    pub fn is_nearly_closed(&self, residual: f64) -> bool {
        let remaining = self
            .planner
            .remaining_periods(residual, self.goal.tolerance);
        residual > ROUND_OFF
            && remaining
                .zip(self.longest)
                .is_some_and(|(remaining, longest)| remaining > longest)
    }

    /// The residual at which rounding in the waves stops the first pass, for a solution of this `norm`.
    fn rounding_floor(&self, norm: f64) -> f64 {
        let epsilon = if size_of::<T>() == size_of::<f32>() {
            f32::EPSILON.into()
        } else {
            f64::EPSILON
        };
        let theta = self.stepper.drive_period().theta();
        ROUNDING_AT_THE_SOURCE * epsilon + ROUNDING_IN_THE_FIELD * epsilon / theta.powi(2) * norm
    }

    /// Runs one `pass` from `x`, which has this `residual`. The pass reports its steps to its last argument.
    fn run(
        &mut self,
        x: &[Complex64],
        residual: f64,
        pass: impl FnOnce(
            &mut BoxedStepper<T>,
            Scaled,
            &mut dyn FnMut(usize) -> ControlFlow<()>,
        ) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let state = State {
            values: x[self.system.operator.part().own(x.len())].into(),
            scale: self.system.scale(),
            history: self.history[..].into(),
            time_steps: *self.time_steps,
        };
        let mut count = |steps: usize| {
            *self.time_steps += steps as u64;
            (self.observer)(Status::after(
                state.clone(),
                residual,
                *self.time_steps - state.time_steps,
            ))
        };
        count(0)?;
        pass(self.stepper, self.system, &mut count)?;
        self.history.push(residual);
        ControlFlow::Continue(())
    }
}

impl<T: Real> Preconditioner<Complex<T>> for WavePasses<'_, '_, T>
where
    Complex<T>: Scalar<Wide = Complex64>,
{
    fn gives_up(&self, progress: &Progress) -> bool {
        (self.wants_directions && self.planner.has_grown())
            || self.is_nearly_closed(progress.residual())
    }

    fn apply(&mut self, out: &mut [Complex<T>], iterate: &Iterate<Complex<T>>) -> ControlFlow<()> {
        let residual = iterate.progress().residual();
        let filter = self.planner.next_restart(residual, self.goal.tolerance);
        let flow = self.run(iterate.solution(), residual, |stepper, system, count| {
            let scale = system.unit / residual;
            filter.apply(&mut **stepper, out, iterate.residual(), scale, count)
        });
        // GCR's vectors take the place of the waves.
        self.stepper.release();
        flow
    }
}
