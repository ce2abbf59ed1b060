//! The choice of the step, and with it of the mass scaling.

use std::f64::consts::PI;

use rayon::prelude::*;
use wh_disc::kernel::{GradedBounds, Sweepable};

use wh_disc::internal::SMALLEST_TASK;

use crate::{Period, TimeError};

/// The leapfrog is stable while `τ²λ² < 4`. This leaves 1% for rounding.
const COURANT_LIMIT: f64 = 3.96;

/// Fewer steps leave no gap between ω and the highest frequency that the leapfrog can carry.
const FEWEST_STEPS: usize = 5;

/// Unknowns from which the slowdown is estimated, to a few per cent.
const SAMPLES: usize = 2048;

/// Strides of this share of the unknowns do not fall into step with the rows of a grid.
const GOLDEN_SECTION: f64 = 0.618_033_988_749_895;

/// The steps a period for a [`TiledLeapfrog`](super::TiledLeapfrog). Every count is stable, because
/// the mass is raised wherever the step is too long for it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StepPlan {
    period: Period,
    courant_limit: f64,
    slowdown: f64,
}

impl StepPlan {
    /// The step at which waves cross the domain in the fewest steps.
    ///
    /// A longer step raises the mass of more unknowns, and energy lingers in proportion to the mass.
    ///
    /// # Errors
    /// `omega` is not positive and finite, or a period would take too many steps.
    pub fn new(operator: &impl Sweepable, omega: f64) -> Result<Self, TimeError> {
        LocalFrequencies::of(operator).fastest_plan(omega)
    }

    /// The longest step at which no mass is raised, so that waves of every frequency are true.
    ///
    /// # Errors
    /// As [`new`](Self::new).
    pub fn with_true_mass(operator: &impl Sweepable, omega: f64) -> Result<Self, TimeError> {
        LocalFrequencies::of(operator).plan_with_true_mass(omega)
    }

    /// The plan for the given steps a period.
    pub fn with_period(operator: &impl Sweepable, period: Period) -> Self {
        LocalFrequencies::of(operator).plan(period)
    }

    /// The steps of one period.
    pub fn period(&self) -> Period {
        self.period
    }

    /// About how many times longer the raised mass makes waves stay in the domain.
    pub fn slowdown(&self) -> f64 {
        self.slowdown
    }

    /// The largest `τ²B/D`.
    pub(super) fn courant_limit(&self) -> f64 {
        self.courant_limit
    }
}

/// The unknown of sample k, among so many in `total`.
fn sampled(k: usize, total: usize) -> usize {
    ((k as f64 * GOLDEN_SECTION).fract() * total as f64) as usize
}

/// The squared frequencies `B/M` that the unknowns can carry.
pub(crate) struct LocalFrequencies {
    highest: f64,
    /// Some of them, each with the time that a wave stays in its unknown.
    sample: Vec<(f64, f64)>,
}

impl LocalFrequencies {
    fn of(operator: &impl Sweepable) -> Self {
        Self::new(operator, &operator.stiffness_bounds())
    }

    /// For an operator with these `bounds`.
    pub fn new(operator: &impl Sweepable, bounds: &[f64]) -> Self {
        let mass = operator.mass();
        let part = operator.part();
        let own = part.own(mass.len());
        let place = part.place(mass.len());
        let total = part.total(mass.len());
        let bounds = &bounds[own.clone()];
        let mass = &mass[own];
        let ratios = bounds
            .par_iter()
            .zip(mass)
            .with_min_len(SMALLEST_TASK)
            .map(|(bound, mass)| bound / mass);
        let pick = |k: usize| {
            let i = sampled(k, total);
            if place.contains(&i) {
                bounds[i - place.start] / mass[i - place.start]
            } else {
                0.0
            }
        };
        let sample = part.ranks().sum::<SAMPLES>(std::array::from_fn(pick));
        Self {
            highest: part.ranks().max([ratios.reduce(|| 0.0, f64::max)])[0],
            // The time to cross a cell goes with √(M/B).
            sample: sample.map(|ratio| (ratio, 1.0 / ratio.sqrt())).to_vec(),
        }
    }

    /// For an operator on one rank with these `graded` bounds.
    pub fn graded(operator: &impl Sweepable, graded: &GradedBounds) -> Self {
        let mut frequencies = Self::new(operator, &graded.bounds);
        for (k, (_, dwell)) in frequencies.sample.iter_mut().enumerate() {
            *dwell = graded.dwell[sampled(k, graded.dwell.len())];
        }
        frequencies
    }

    /// As [`StepPlan::new`].
    pub fn fastest_plan(&self, omega: f64) -> Result<StepPlan, TimeError> {
        let mut best = self.plan(Period::new(omega, FEWEST_STEPS)?);
        let mut steps = self.stable_steps(omega);
        let cost = |plan: &StepPlan| plan.period.steps() as f64 * plan.slowdown;
        while steps > FEWEST_STEPS {
            let plan = self.plan(Period::new(omega, steps.min(Period::MAX_STEPS))?);
            if cost(&plan) < cost(&best) {
                best = plan;
            }
            // The cost is flat near its least, so steps of 3% will find it.
            steps -= 1 + steps / 32;
        }
        if best.period.steps() == Period::MAX_STEPS {
            return Err(TimeError::TooManySteps);
        }
        Ok(best)
    }

    /// As [`StepPlan::with_true_mass`].
    pub fn plan_with_true_mass(&self, omega: f64) -> Result<StepPlan, TimeError> {
        let steps = self.stable_steps(omega).max(FEWEST_STEPS);
        Ok(self.plan(Period::new(omega, steps)?))
    }

    /// The fewest steps a period that need no raised mass.
    fn stable_steps(&self, omega: f64) -> usize {
        let half_phase = (omega * (COURANT_LIMIT / self.highest).sqrt() / 2.0)
            .min(1.0)
            .asin();
        (PI / half_phase).ceil().min(2.0 * Period::MAX_STEPS as f64) as usize
    }

    /// As [`StepPlan::with_period`].
    pub fn plan(&self, period: Period) -> StepPlan {
        let tau_squared = period.tau().powi(2);
        let highest = tau_squared * self.highest;
        let shift = tau_squared * period.omega().powi(2);
        // The raised mass brings stiffness of its own, which has to fit under the limit too.
        let courant_limit = if highest <= COURANT_LIMIT {
            COURANT_LIMIT
        } else {
            (COURANT_LIMIT - shift) / (1.0 - shift / highest)
        };
        // A raised mass makes a wave stay D/M times as long.
        let crossing = |limit: f64| {
            self.sample
                .iter()
                .map(|(ratio, dwell)| (tau_squared * ratio / limit).max(1.0) * dwell)
                .sum::<f64>()
        };
        StepPlan {
            period,
            courant_limit,
            slowdown: crossing(courant_limit) / crossing(f64::INFINITY),
        }
    }
}
