//! A second measure of the residual, which no scaling of b or of the rows can fool, and the solve that meets it.
//!
//! `‖r‖/‖b‖` says little when b is far larger than the field that it drives, as under a Dirichlet penalty, or when
//! some rows are far smaller than the source's, as in water beside air. So each row is divided by its stiffness
//! B, and the residual is set against the field's own inertia:
//!
//! ```text
//! ε = ‖B⁻¹r‖ / ‖B⁻¹ω²Mu‖
//! ```
//!
//! This is a backward error: u is exact for a mass that differs from M by the share ε.

use std::f64::consts::PI;

use num_complex::Complex32;
use rayon::prelude::*;
use wh_krylov::{Stop, System};
use wh_time::disc::internal::SMALLEST_TASK;
use wh_time::internal::Steppers;

use super::contract::{Goal, Load, Outcome};

/// The bound on ε, in tolerances. A well scaled problem meets it unaided: its ε is near `‖r‖/‖b‖` on a grid, and
/// up to this many times that on a mesh.
const ALLOWANCE: f64 = 30.0;

/// No tolerance asks for less than this. It leaves the field far better than any grid does, and is clear of the
/// round-off in ε on all but extreme meshes.
const FINEST: f64 = 1e-9;

/// The two measures do not fall quite in step, so a further round aims this much lower than it has to.
const MARGIN: f64 = 0.1;

/// No round aims under this `‖r‖/‖b‖`, which is a few roundings of b.
const ROUND_OFF: f64 = 4.0 * f64::EPSILON;

/// The ε of a solve, and the one that its goal implies.
#[derive(Debug, Clone, Copy)]
pub struct BackwardError {
    /// Of the field that was found.
    pub reached: f64,
    /// The most that is accepted.
    pub wanted: f64,
}

impl BackwardError {
    /// Every rank must call it.
    fn of(steppers: &Steppers, load: &Load, outcome: &mut Outcome, goal: Goal) -> Self {
        let operator = &**steppers.operator();
        let mut system = load.system(operator, load.norm / outcome.scale);
        let residual = outcome.residual_vector.take().unwrap_or_else(|| {
            let mut residual = system.zeros();
            System::<Complex32>::residual(&mut system, &mut residual, &outcome.x);
            residual
        });

        // A domain that is shorter than a wave resists a load by its stiffness, as at its lowest eigenfrequency.
        let omega = operator.omega().hypot(PI / operator.scales().crossing_time);
        let inertia = omega.powi(2) / system.unit;
        let weights = steppers.row_weights();
        let weights = &weights.values[..];
        let mass = operator.mass();
        let add_row = |[r, u]: [f64; 2], i: usize| {
            let weight = f64::from(weights[i]);
            let re = weight * f64::from(residual[i].re);
            let im = weight * f64::from(residual[i].im);
            let force = outcome.x[i] * (inertia * mass[i] * weight);
            [r + re * re + im * im, u + force.norm_sqr()]
        };

        // Fixed pieces give the same sums on any number of threads.
        let own = operator.part().own(operator.size());
        let pieces: Vec<[f64; 2]> = own
            .clone()
            .into_par_iter()
            .step_by(SMALLEST_TASK)
            .map(|first| (first..own.end.min(first + SMALLEST_TASK)).fold([0.0; 2], add_row))
            .collect();
        let sums = [0, 1].map(|k| pieces.iter().map(|piece| piece[k]).sum());
        let [residual_square, field_square] = operator.part().ranks().sum(sums);
        Self {
            reached: (residual_square / field_square).sqrt(),
            wanted: (ALLOWANCE * goal.tolerance).max(FINEST),
        }
    }

    /// Whether the residual is too large beside the field.
    pub fn is_too_large(self) -> bool {
        self.reached > self.wanted
    }
}

/// Takes the `outcome` of a solve for `goal` further by `resume`, with ever tighter goals, until ε is small too.
///
/// If round-off or the limit on iterations ends that early, the solve has still converged, and ε tells the rest.
pub(super) fn tighten(
    steppers: &Steppers,
    load: &Load,
    goal: Goal,
    mut outcome: Outcome,
    mut resume: impl FnMut(Outcome, Goal) -> Outcome,
) -> (Outcome, BackwardError) {
    let mut error = BackwardError::of(steppers, load, &mut outcome, goal);
    while error.is_too_large() && outcome.stop == Stop::Converged && outcome.residual() > ROUND_OFF
    {
        let gain = MARGIN * error.wanted / error.reached;
        let tolerance = (gain * outcome.residual()).max(ROUND_OFF);
        outcome = resume(outcome, Goal { tolerance, ..goal });
        error = BackwardError::of(steppers, load, &mut outcome, goal);
    }
    if outcome.residual() <= goal.tolerance && outcome.stop != Stop::Cancelled {
        outcome.stop = Stop::Converged;
    }
    (outcome, error)
}
