//! The search for modes, and when deflating them pays.

use std::sync::Arc;

use wh_filter::{Deflation, ModeSearch, Modes};

use super::stepping::{self, Demand, Explicit, with_stepper};
use super::{Observer, Operator, closed, cost};
use crate::{Error, Options, Progress};

/// Rayleigh–Ritz grows with the square of the count.
const MOST_MODES: usize = 200;

/// How closely a mode is found to deflate it, in mean gaps between the squares of eigenfrequencies.
const ACCURACY_IN_GAPS: f64 = 0.05;

/// Single precision cannot bring a mode's residual below this, over the square of the steps a period.
const SINGLE_PRECISION_FLOOR: f64 = 3e-8;

/// The share of the modes' band that the frequencies of a sweep may span.
const SHARED_BAND: f64 = 0.5;

/// The search's vectors and their products, the modes, and their copies in `f32`.
fn search_bytes(size: usize, count: usize) -> f64 {
    size as f64
        * (8.0 * (ModeSearch::new(1.0, count, 1.0).vectors().min(size) + 48) as f64
            + 12.0 * count.min(size) as f64)
}

/// The `count` modes nearest `omega`.
pub(crate) fn search<O: Operator>(
    operator: &Arc<O>,
    explicit: Explicit<O>,
    options: &Options,
    (omega, count): (f64, usize),
    tolerance: f64,
    observer: Observer,
) -> Result<Modes, Error> {
    let scales = operator.scales();
    if !scales.conserves_energy {
        return Err(Error::NotClosed);
    }
    options.admit(search_bytes(operator.size(), count) as u64)?;
    // By Weyl's law the search reaches about this high, which may be far above a low ω.
    let below = scales.modes_below.max(1e-200);
    let width = 2.0 * count.clamp(4, operator.size().max(4)) as f64;
    let top = omega * (1.0 + width / below).powf(1.0 / scales.dim as f64);
    let periods = closed::planner(&scales, omega)
        .search_periods()
        .max(20.0 * width);
    let mut demand = Demand {
        periods,
        true_mass: true,
        omega: Some(top),
        ..Demand::default()
    };
    demand.double_precision = explicit(operator, options, demand).is_ok_and(|plan| {
        tolerance < SINGLE_PRECISION_FLOOR * (plan.period.steps() as f64).powi(2).max(300.0)
    });
    let plan = stepping::choose(operator, explicit, options, demand)?;
    let search = ModeSearch::new(omega, count, (top - omega) / width).tolerance(tolerance);
    let mut time_steps = 0;
    let tell = |steps: usize, residual| {
        time_steps += steps as u64;
        observer(&Progress::new(0, residual, time_steps))
    };
    Ok(with_stepper!((plan.build)()?, |mut stepper| search.run(
        &**operator,
        &mut *stepper,
        tell
    )))
}

/// The modes at which projecting on them costs about as much as the filter that they leave.
fn best_count(operator: &impl Operator, options: &Options, period_cost: f64) -> usize {
    let size = operator.size();
    let balanced = (period_cost
        / (operator.scales().mode_spacing() * cost::PROJECTION * size as f64))
        .sqrt() as usize;
    (0..=balanced.min(MOST_MODES))
        .rev()
        .find(|&count| search_bytes(size, count) <= cost::spare_bytes(options))
        .unwrap_or(0)
}

/// The relative span of frequencies that one search can serve.
pub(crate) fn band<O: Operator>(
    operator: &Arc<O>,
    explicit: Explicit<O>,
    options: &Options,
) -> f64 {
    let best = || {
        explicit(operator, options, Demand::default()).map_or(0, |plan| {
            best_count(&**operator, options, plan.period_cost())
        })
    };
    (SHARED_BAND * options.deflation.unwrap_or_else(best) as f64 * operator.scales().mode_spacing())
        .min(0.3)
}

/// The modes around `omegas` and the steps of their search, if `options` asks for them or if they pay
/// over `solves` solves in all.
pub(crate) fn search_if_it_pays<O: Operator>(
    operator: &Arc<O>,
    explicit: Explicit<O>,
    options: &Options,
    omegas: &[f64],
    solves: usize,
    observer: Observer,
) -> Option<(Arc<Deflation>, u64)> {
    let (low, high) = omegas
        .iter()
        .fold((f64::INFINITY, 0.0f64), |(low, high), &omega| {
            (low.min(omega), high.max(omega))
        });
    let omega = 0.5 * (low + high);
    let scales = operator.scales();
    let count = match options.deflation {
        Some(count) => count,
        None if solves < 2 => 0,
        None => {
            let period_cost = |true_mass| {
                explicit(
                    operator,
                    options,
                    Demand {
                        true_mass,
                        ..Demand::default()
                    },
                )
                .ok()
                .map(|plan| plan.period_cost())
            };
            let solving = period_cost(false)?;
            let searching = period_cost(true)?;
            let planner = closed::planner(&scales, omega);
            let count = best_count(&**operator, options, solving);
            let useful = count
                .saturating_sub((0.5 * (high - low) / (omega * scales.mode_spacing())) as usize);
            let saved = solves as f64
                * solving
                * (planner.solve_periods(0) - 2.0 * planner.solve_periods(useful));
            if saved > 1.5 * searching * planner.search_periods() {
                count
            } else {
                0
            }
        }
    };
    let tolerance = (2.0 * ACCURACY_IN_GAPS * scales.mode_spacing()).min(1e-3);
    let modes = (count > 0).then(|| {
        search(
            operator,
            explicit,
            options,
            (omega, count),
            tolerance,
            observer,
        )
        .ok()
    })??;
    Some((Arc::new(Deflation::new(&modes)), modes.time_steps()))
}

/// Refuses a count that could not be searched for.
pub(super) fn admit(operator: &impl Operator, options: &Options) -> Result<(), Error> {
    match options.deflation {
        Some(1..) if !operator.scales().conserves_energy => Err(Error::NotClosed),
        Some(count @ 1..) => options
            .admit(search_bytes(operator.size(), count) as u64)
            .map(drop),
        _ => Ok(()),
    }
}
