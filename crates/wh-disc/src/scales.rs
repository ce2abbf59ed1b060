//! What a solver needs to know of a problem in order to plan its work.

use std::f64::consts::PI;

use crate::WaveOperator;

/// By Weyl's law, a domain of volume V in 1, 2 or 3 dimensions has `V kᵈ` over this many modes below k.
pub(crate) const WEYL_DIVISORS: [f64; 3] = [PI, 4.0 * PI, 6.0 * PI * PI];

/// The physical scales of a discretised problem, from which a solver plans its work.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Scales {
    /// The time that a wave takes to cross the domain, corner to corner, at the mean slowness.
    pub crossing_time: f64,
    /// The mean of the damping η.
    pub mean_damping: f64,
    /// The fewest nodes that any wavelength spans.
    pub points_per_wavelength: f64,
    /// The number of axes along which the unknowns lie.
    pub dim: usize,
    /// The entries in a typical row of H.
    pub entries_in_a_row: usize,
    /// The rough cost of a time step for each unknown, in that of the five-point stencil.
    pub step_cost: f64,
    /// About how many eigenfrequencies lie below ω, by Weyl's law.
    pub modes_below: f64,
    /// Whether nothing absorbs: H is then real and symmetric.
    pub conserves_energy: bool,
}

impl Scales {
    /// A guess for your own `operator` at `omega`, as if it were a uniform cube with `dim` axes. Correct any
    /// field that you know better: a poor guess costs time, but never changes the answer.
    ///
    /// Rows count as full, which rules out factorisations. If the operator has its own
    /// [`for_each_stiffness_entry`](WaveOperator::for_each_stiffness_entry), set `entries_in_a_row`.
    pub fn guess(operator: &impl WaveOperator, omega: f64, dim: usize, crossing_time: f64) -> Self {
        let mass = operator.mass();
        let damping = operator.damping();
        let rates = damping.diagonal().iter().zip(mass).map(|(c, m)| c / m);
        let axes = dim.clamp(1, 3);
        // The phase along an edge of the cube, and the nodes along it.
        let phase = omega * crossing_time / (axes as f64).sqrt();
        let nodes = (mass.len() as f64).powf(1.0 / axes as f64);
        Self {
            crossing_time,
            mean_damping: rates.sum::<f64>() / mass.len() as f64,
            points_per_wavelength: 2.0 * PI * nodes / phase,
            dim,
            entries_in_a_row: mass.len(),
            step_cost: 1.0,
            modes_below: phase.powi(axes as i32) / WEYL_DIVISORS[axes - 1],
            conserves_energy: damping.is_zero(),
        }
    }

    /// The mean gap between eigenfrequencies near ω, relative to ω.
    pub fn mode_spacing(&self) -> f64 {
        1.0 / (self.dim as f64 * self.modes_below).max(1.0)
    }
}
