//! Tells whether a solve of a closed problem lies close to a resonance, by inverse iteration.

use num_complex::Complex64;
use wh_krylov::{Stop, System};
use wh_time::disc::internal::DynHelmholtz;

use super::contract::{Load, Outcome, Strategy};
use super::mode_estimate::ModeEstimate;

/// A resonance is worth a warning within this share of ω, and of the mean gap between modes.
const NEAR: f64 = 2e-4;
const NEAR_IN_GAPS: f64 = 0.05;

/// A near mode outgrows the others so fast that a few steps of inverse iteration settle it.
const MOST_ITERATIONS: usize = 12;

/// An estimate has settled once it moves by under this share of its gap, or under this share of ω.
const SETTLED: f64 = 0.01;
const ROUND_OFF: f64 = 1e-10;

/// A vector is one mode only if its frequency is sure to this share of ω.
const LOOSEST_UNCERTAINTY: f64 = 1e-2;

/// An eigenfrequency whose mode swamps the field.
#[derive(Debug, Clone, Copy)]
pub struct Resonance {
    /// Its angular frequency.
    pub omega: f64,
    /// Its relative distance from ω.
    pub gap: f64,
}

/// Looks beside the solve that gave `outcome` and `unknowns`, and adds the time steps that this takes.
///
/// Near a resonance the field is mostly the mode. On one, a solve leaves the mode as its residual.
pub fn look_for(
    operator: &dyn DynHelmholtz,
    strategy: &mut dyn Strategy,
    load: &Load,
    unknowns: &[Complex64],
    outcome: &mut Outcome,
) -> Option<Resonance> {
    if !operator.scales().conserves_energy || outcome.stop == Stop::Cancelled {
        return None;
    }
    let near = NEAR.min(NEAR_IN_GAPS * operator.scales().mode_spacing());
    let is_converged = outcome.stop == Stop::Converged;
    let mut identify = |vector| {
        inverse_iteration(operator, strategy, vector, outcome).filter(|found| found.gap < near)
    };

    if gap(operator, &ModeEstimate::of(operator, unknowns)) < 2.0 * near
        && let Some(found) = identify(unknowns.to_vec())
    {
        return Some(found);
    }
    if is_converged {
        return None;
    }
    // With this unit, x is u itself.
    let mut system = load.system(operator, load.norm);
    let mut residual: Vec<Complex64> = system.zeros();
    system.residual(&mut residual, unknowns);
    residual
        .iter_mut()
        .zip(operator.mass())
        .for_each(|(value, m)| *value /= m);
    identify(residual)
}

fn gap(operator: &dyn DynHelmholtz, mode: &ModeEstimate) -> f64 {
    (mode.omega / operator.omega() - 1.0).abs()
}

/// Repeats `φ ← H⁻¹Mφ`, and gives the frequency of the result if that is one mode.
fn inverse_iteration(
    operator: &dyn DynHelmholtz,
    strategy: &mut dyn Strategy,
    mut vector: Vec<Complex64>,
    outcome: &mut Outcome,
) -> Option<Resonance> {
    let omega = operator.omega();
    let mut mode = ModeEstimate::of(operator, &vector);
    let mut allowed = LOOSEST_UNCERTAINTY * omega;
    for _ in 0..MOST_ITERATIONS {
        vector
            .iter_mut()
            .zip(operator.mass())
            .for_each(|(value, m)| *value *= m);
        let Some(steps) = strategy.amplify_resonance(&mut vector, outcome.stop == Stop::Stagnated)
        else {
            break;
        };
        outcome.time_steps += steps;
        allowed = allowed.min(0.5 * operator.scales().mode_spacing() * omega);

        let before = std::mem::replace(&mut mode, ModeEstimate::of(operator, &vector));
        if (mode.omega - before.omega).abs()
            < omega * (SETTLED * gap(operator, &mode)).max(ROUND_OFF)
        {
            break;
        }
    }
    (mode.uncertainty < allowed).then(|| Resonance {
        omega: mode.omega,
        gap: gap(operator, &mode),
    })
}
