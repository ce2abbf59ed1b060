//! The search for modes, and when deflating them pays.

use std::sync::Arc;

use wh_time::TimeError;
use wh_time::internal::{AnyStepper, Purpose, Steppers};

use super::closed;
use super::contract::{Observer, Status};
use crate::{Deflation, ModeSearch, Modes};

/// Rayleigh–Ritz grows with the square of the count.
const MOST_MODES: usize = 200;

/// A mode is deflated once its residual is this share of the mean gap between the squares of eigenfrequencies,
/// and at most this.
const ACCURACY_IN_GAPS: f64 = 0.05;
const LOOSEST_TOLERANCE: f64 = 1e-3;

/// Single precision cannot bring a mode's residual below this times the square of the steps a period, nor below
/// the second.
const SINGLE_PRECISION_FLOOR: f64 = 3e-8;
const LOWEST_SINGLE_PRECISION_FLOOR: f64 = 9e-6;

/// The frequencies of a sweep may span this share of the modes' band, and at most this share of ω.
const SHARED_BAND: f64 = 0.5;
const WIDEST_BAND: f64 = 0.3;

/// Nanoseconds on one core for one entry of one deflated mode, in one iteration.
const PROJECTION_TIME: f64 = 1.0;

/// A search takes at least this many periods for each mode in its band, and has a band for at least this many.
const PERIODS_A_MODE: f64 = 20.0;
const FEWEST_IN_BAND: usize = 4;

/// Deflated solves take about this many times what the planner guesses, as the modes are rough.
const DEFLATED_EXCESS: f64 = 2.0;

/// A search has to save this many times its own cost, as both are guesses.
const LEAST_RETURN: f64 = 1.5;

/// The vectors of a search beside its subspace: products with K, and the stepper's arrays.
const WORK_VECTORS: usize = 48;

/// The memory of a search: its vectors in `f64`, and the modes in both precisions.
pub fn search_bytes(size: usize, count: usize) -> f64 {
    let vectors = ModeSearch::new(1.0, count, 1.0).vectors().min(size) + WORK_VECTORS;
    size as f64 * (8.0 * vectors as f64 + 12.0 * count.min(size) as f64)
}

/// The `count` modes nearest `omega`, of an operator that conserves energy.
///
/// # Errors
/// No stepper fits, or the search is over the budget.
pub fn search(
    steppers: &Steppers,
    omega: f64,
    count: usize,
    tolerance: f64,
    observer: Observer,
) -> Result<Modes, TimeError> {
    let operator = &**steppers.operator();
    let scales = operator.scales();
    steppers
        .options()
        .budget
        .admit(search_bytes(operator.size(), count))?;

    // By Weyl's law the search reaches about this high, which may be far above a low ω.
    let in_band = 2.0 * count.min(operator.size()).max(FEWEST_IN_BAND) as f64;
    let below = scales.modes_below.max(f64::MIN_POSITIVE.sqrt());
    let top = omega * (1.0 + in_band / below).powf(1.0 / scales.dim as f64);
    let mut purpose = Purpose {
        periods: closed::planner(operator)
            .search_periods()
            .max(PERIODS_A_MODE * in_band),
        true_mass: true,
        omega: Some(top),
        ..Purpose::default()
    };
    purpose.double_precision = steppers.explicit(purpose).is_ok_and(|plan| {
        let floor = SINGLE_PRECISION_FLOOR * (plan.period.steps() as f64).powi(2);
        tolerance < floor.max(LOWEST_SINGLE_PRECISION_FLOOR)
    });

    let search = ModeSearch::new(omega, count, (top - omega) / in_band).tolerance(tolerance);
    let mut time_steps = 0;
    let tell = |steps: usize, residual| {
        time_steps += steps as u64;
        observer(Status::new(0, residual, time_steps))
    };
    Ok(match steppers.choose(purpose)?.build()? {
        AnyStepper::Single(mut stepper) => search.run(operator, &mut *stepper, tell),
        AnyStepper::Double(mut stepper) => search.run(operator, &mut *stepper, tell),
    })
}

/// The `count` modes nearest `omega`, as closely as deflation needs them, and the steps of their search.
pub fn find(
    steppers: &Steppers,
    omega: f64,
    count: usize,
    observer: Observer,
) -> Option<(Arc<Deflation>, u64)> {
    let spacing = steppers.operator().scales().mode_spacing();
    let tolerance = (2.0 * ACCURACY_IN_GAPS * spacing).min(LOOSEST_TOLERANCE);
    let modes = search(steppers, omega, count, tolerance, observer).ok()?;
    Some((Arc::new(Deflation::new(&modes)), modes.time_steps()))
}

fn period_cost(steppers: &Steppers, true_mass: bool) -> Option<f64> {
    let purpose = Purpose {
        true_mass,
        ..Purpose::default()
    };
    steppers
        .explicit(purpose)
        .ok()
        .map(|plan| plan.period_cost())
}

/// The modes at which projecting on them costs about as much as the filter that they leave.
fn best_count(steppers: &Steppers, period_cost: f64) -> usize {
    let size = steppers.operator().size();
    let spacing = steppers.operator().scales().mode_spacing();
    let balanced = (period_cost / (spacing * PROJECTION_TIME * size as f64)).sqrt() as usize;
    (0..=balanced.min(MOST_MODES))
        .rev()
        .find(|&count| search_bytes(size, count) <= steppers.options().budget.spare_bytes())
        .unwrap_or(0)
}

/// The relative span of frequencies that one search can serve, with the `asked` number of modes or the best one.
pub(super) fn band(steppers: &Steppers, asked: Option<usize>) -> f64 {
    let best = || period_cost(steppers, false).map_or(0, |cost| best_count(steppers, cost));
    let count = asked.unwrap_or_else(best);
    (SHARED_BAND * count as f64 * steppers.operator().scales().mode_spacing()).min(WIDEST_BAND)
}

/// How many modes repay their search over so many `solves`, at frequencies within the relative `half_span` of
/// the search's own. It is zero if none do.
pub fn count_that_pays(steppers: &Steppers, solves: usize, half_span: f64) -> usize {
    if solves < 2 {
        return 0;
    }
    let Some((solving, searching)) = period_cost(steppers, false).zip(period_cost(steppers, true))
    else {
        return 0;
    };
    let operator = &**steppers.operator();
    let planner = closed::planner(operator);
    let count = best_count(steppers, solving);

    let useful = count.saturating_sub((half_span / operator.scales().mode_spacing()) as usize);
    let periods_saved = planner.solve_periods(0) - DEFLATED_EXCESS * planner.solve_periods(useful);
    let saved = solves as f64 * solving * periods_saved;
    if saved > LEAST_RETURN * searching * planner.search_periods() {
        count
    } else {
        0
    }
}
