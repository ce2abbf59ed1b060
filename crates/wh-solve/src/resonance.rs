//! Tells whether a solve lies close to a resonance.

use num_complex::Complex64;
use wh_disc::internal::ModeEstimate;

use crate::engine::{Engine, Load, Operator};
use crate::{Report, Stop, Warning};

/// A resonance is worth a warning within this share of ω, and of the mean gap between modes.
const NEAR: f64 = 2e-4;
const NEAR_IN_GAPS: f64 = 0.05;

const MOST_AMPLIFICATIONS: usize = 12;

/// Near a resonance the field is mostly the mode. On one, a solve leaves the mode as its residual.
pub(crate) fn look_for(
    operator: &impl Operator,
    engine: &mut dyn Engine,
    load: &Load,
    unknowns: &[Complex64],
    report: &mut Report,
) {
    let omega = operator.omega();
    let spacing = operator.scales().mode_spacing();
    let mass = operator.mass();
    let near = NEAR.min(NEAR_IN_GAPS * spacing);
    let converged = report.converged();
    let gap = |mode: &ModeEstimate| (mode.omega / omega - 1.0).abs();
    let mut identify = |mut vector: Vec<Complex64>| {
        let mut mode = ModeEstimate::of(operator, &vector);
        let mut sure = 1e-2 * omega;
        for _ in 0..MOST_AMPLIFICATIONS {
            vector
                .iter_mut()
                .zip(mass)
                .for_each(|(value, m)| *value *= m);
            let Some(steps) = engine.amplify_resonance(&mut vector, report.stop == Stop::Stagnated)
            else {
                break;
            };
            report.time_steps += steps;
            let before = std::mem::replace(&mut mode, ModeEstimate::of(operator, &vector));
            sure = sure.min(0.5 * spacing * omega);
            if (mode.omega - before.omega).abs() < omega * (0.01 * gap(&mode)).max(1e-10) {
                break;
            }
        }
        (mode.uncertainty < sure && gap(&mode) < near).then_some(mode)
    };
    let mut found = None;
    if gap(&ModeEstimate::of(operator, unknowns)) < 2.0 * near {
        found = identify(unknowns.to_vec());
    }
    if found.is_none() && !converged {
        let mut residual = vec![Complex64::ZERO; unknowns.len()];
        operator.apply_with(&mut residual, unknowns, |i, product| {
            (load.values[i] - product) / mass[i]
        });
        operator.part().refresh(&mut residual);
        found = identify(residual);
    }
    report
        .warnings
        .extend(found.map(|mode| Warning::NearResonance {
            omega: mode.omega,
            gap: gap(&mode),
        }));
}
