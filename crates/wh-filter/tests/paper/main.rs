//! The paper's lemmas and theorems, as properties of the code.

mod cgwave;
mod fixed_points;
mod lemmas;
mod rates;

use proptest::test_runner::{Config, RngSeed};
use wh_disc::{Damping, WaveOperator};

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Uncoupled modes of unit mass: any operator in its eigenbasis.
struct Modes {
    frequencies: Vec<f64>,
    mass: Vec<f64>,
    damping: Damping,
}

impl Modes {
    fn new(frequencies: &[f64], eta: f64) -> Self {
        let len = frequencies.len();
        Self {
            frequencies: frequencies.to_vec(),
            mass: vec![1.0; len],
            damping: Damping::from_diagonal(vec![eta; len]),
        }
    }
}

impl WaveOperator for Modes {
    fn mass(&self) -> &[f64] {
        &self.mass
    }

    fn apply_stiffness(&self, out: &mut [f64], w: &[f64]) {
        (0..w.len()).for_each(|j| out[j] = self.frequencies[j].powi(2) * w[j]);
    }

    fn damping(&self) -> &Damping {
        &self.damping
    }

    fn max_omega(&self) -> f64 {
        self.frequencies.iter().copied().fold(0.0, f64::max)
    }
}
