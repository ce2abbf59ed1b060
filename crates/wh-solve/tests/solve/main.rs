//! Whole solves against exact solutions, direct solves and invariants.

mod cavities;
mod curved;
mod elastic;
mod green;
mod interfaces;
mod invariants;
mod jacobians;
mod layers;
mod marmousi;
mod meshes;
mod modes;
mod near_jumps;
mod orders;
mod own_operators;
mod paper;
mod plans;
mod promises;
mod radial;
mod ranks;
mod refusals;
mod scattering;
mod series;
mod stopping;
mod surveys;
mod sweeps;
mod work;

use wh_solve::{Complex64, Options, Problem, Solution, Solver, Source};

fn solve(problem: &Problem, omega: f64, options: &Options, source: Source) -> Solution {
    let solution = Solver::new(problem, omega, options)
        .unwrap()
        .solve(&[source])
        .unwrap();
    assert!(solution.report().converged(), "{:?}", solution.report());
    solution
}

/// The default options, but never a factorisation.
fn by_waves() -> Options {
    Options::default().frequencies_at_once(1)
}

/// `‖found - expected‖₂/‖expected‖₂`.
fn distance(found: &[Complex64], expected: &[Complex64]) -> f64 {
    assert_eq!(found.len(), expected.len());
    let difference: f64 = found
        .iter()
        .zip(expected)
        .map(|(a, b)| (a - b).norm_sqr())
        .sum();
    (difference / expected.iter().map(|b| b.norm_sqr()).sum::<f64>()).sqrt()
}
