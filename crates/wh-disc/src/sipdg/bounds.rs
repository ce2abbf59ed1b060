//! Diagonal bounds B on K, which decide the time step and where the mass is raised.
//!
//! The penalty couples all modes of a triangle alike, so K's top is a sum over them. A wave near ω lies mostly in the
//! lowest. *Graded* bounds make the higher modes the stiffer ones, so that a longer step raises their mass alone.

use rayon::prelude::*;

use super::element::Element;
use super::operator::Sipdg;
use super::reference::{Reference, degree_of};
use crate::WaveOperator;
use crate::kernel::GradedBounds;
use crate::spectrum::largest_eigenvalue;

/// The least stiffness of a sliver's unknown, as a share of the metric's softer direction. A constant
/// can have none, and a bound must be positive.
const SOFTEST_SHARE: f64 = 1e-3;

/// Power iterations for a triangle's largest stiffness. It can be rough, as Lanczos scales all afterwards.
const POWER_ITERATIONS: usize = 12;

/// The most by which one unknown's bound exceeds another's in a triangle, and the most times the variance of the phase
/// there. Heavier modes would ring too near ω for a filter to remove them. These and the share below took the fewest
/// steps on eleven meshes of degree 2 to 6.
const STEEPEST_GRADE: f64 = 16.0;
const RINGING: f64 = 0.5;

/// A wave has so much of its energy in the linear modes that they gain little from a grade. This share of it spares them.
const SPARING: f64 = 0.5;

impl Sipdg {
    /// B, which within each triangle is proportional to `grades(element)`.
    pub(super) fn bounds_with(&self, grades: impl Fn(&Element) -> Vec<f64> + Sync) -> Vec<f64> {
        // The elements give B its shape, and the largest eigenvalue of B⁻¹K its size.
        let elements = self.elements.par_iter();
        let local: Vec<Vec<f64>> = elements
            .map(|element| element.stiffnesses(&self.reference, grades(element)))
            .collect();
        let mut bounds = self.by_unknown(|triangle, mode| local[triangle][mode]);
        let factor = largest_eigenvalue(|out, w| self.apply_stiffness(out, w), &bounds);
        bounds.iter_mut().for_each(|bound| *bound *= factor);
        bounds
    }

    pub(super) fn graded(&self) -> GradedBounds {
        let bounds = self.bounds_with(|element| element.grades(&self.reference));
        let elements = self.elements.par_iter();
        let shares: Vec<Vec<f64>> = elements
            .map(|element| element.energy_shares(&self.reference))
            .collect();
        let dwell = self.by_unknown(|triangle, mode| {
            let element = &self.elements[triangle];
            match element.is_sliver {
                // Its stiff modes hold no wave, and count as on a grid.
                true => (element.mass / bounds[self.unknown(triangle, mode)]).sqrt(),
                false => shares[triangle][mode] * (element.mass / element.largest_stiffness).sqrt(),
            }
        });
        GradedBounds { bounds, dwell }
    }
}

impl Element {
    /// The variance of a plane wave's phase over the triangle, which is `k² Σ length²/72`.
    fn phase_variance(&self) -> f64 {
        let [rr, rs, ss] = self.metric;
        let squares = 8.0 * (rr + rs + ss) / self.largest_stiffness * self.area;
        self.medium[0].inertia.norm() / self.medium[0].stiffness * squares / 72.0
    }

    /// For a given top of K, masses that go as the inverse root of the energy slow the wave least.
    fn grades(&self, reference: &Reference) -> Vec<f64> {
        let shares = self.energy_shares(reference);
        let largest = shares.iter().copied().fold(0.0, f64::max);
        let steepest = (RINGING / self.phase_variance()).clamp(1.0, STEEPEST_GRADE);
        let grade = |share: &f64| (SPARING * (largest / share).sqrt()).clamp(1.0, steepest);
        shares.iter().map(grade).collect()
    }

    /// About what share of a plane wave's energy is in each unknown.
    ///
    /// If the phase had a normal distribution over the triangle, the degrees would have Poisson's.
    fn energy_shares(&self, reference: &Reference) -> Vec<f64> {
        let variance = self.phase_variance();
        let in_mode = |mode: usize| {
            let degree = degree_of(mode);
            let poisson: f64 = (1..=degree).map(|n| variance / n as f64).product();
            (-variance).exp() * poisson / (degree + 1) as f64
        };
        let shares: Vec<f64> = (0..reference.modes()).map(in_mode).collect();
        let Some(basis) = &self.basis else {
            return shares;
        };
        let in_unknown = |j: usize| {
            let terms = shares.iter().enumerate();
            terms
                .map(|(mode, share)| share * basis[(mode, j)].powi(2))
                .sum()
        };
        (0..shares.len()).map(in_unknown).collect()
    }

    /// The stiffness of each unknown, up to a factor that is common to the mesh. A sliver has its own `grades`.
    fn stiffnesses(&self, reference: &Reference, grades: Vec<f64>) -> Vec<f64> {
        let bound = self.bound(reference);
        let diagonal = (0..reference.modes()).map(|j| bound[(j, j)]);
        if self.is_sliver {
            let softest = SOFTEST_SHARE * self.metric[0].min(self.metric[2]);
            return diagonal.map(|entry| entry.max(softest)).collect();
        }

        let mut vector: Vec<f64> = diagonal.zip(&grades).map(|(x, grade)| x / grade).collect();
        let mut largest = 0.0;
        for _ in 0..POWER_ITERATIONS {
            largest = vector.iter().map(|x| x * x).sum::<f64>().sqrt();
            let image = bound.apply(&vector).into_iter().zip(&grades);
            vector = image.map(|(x, grade)| x / (grade * largest)).collect();
        }
        grades.iter().map(|grade| grade * largest).collect()
    }
}
