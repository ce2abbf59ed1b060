//! Rough times on one core, in nanoseconds, by which the automatic method chooses.
//!
//! Only their ratios matter, and a factor of two in one moves a choice only where both ways are about
//! as fast. None depends on the machine or the threads, so neither does any result.

use super::Operator;

/// One unknown in one tuned time step of the five-point stencil, and in one step with no tuned kernel.
const STEP: f64 = 0.35;
pub const PLAIN_STEP: f64 = 6.0;

/// Assembling and ordering one entry of H.
const ANALYSIS: f64 = 400.0;

/// One entry of a factor: finding it, for each entry in a typical column, and using it once.
const ELIMINATION: f64 = 0.06;
pub const SUBSTITUTION: f64 = 2.5;

/// One entry of one deflated mode, in one iteration.
pub const PROJECTION: f64 = 1.0;

/// The memory that a shortcut may take when the caller has set no limit.
const DEFAULT_BYTES: u64 = 4 << 30;

pub fn spare_bytes(options: &crate::Options) -> f64 {
    options
        .memory_limit
        .map_or(DEFAULT_BYTES, |limit| limit / 2) as f64
}

fn entries(operator: &impl Operator) -> f64 {
    (operator.scales().entries_in_a_row * operator.size()) as f64
}

pub fn explicit_step(operator: &impl Operator) -> f64 {
    STEP * operator.scales().step_cost * operator.size() as f64
}

pub fn analysis(operator: &impl Operator) -> f64 {
    ANALYSIS * entries(operator)
}

pub fn analysis_bytes(operator: &impl Operator) -> f64 {
    50.0 * entries(operator)
}

/// A factor of `fill` entries for `size` real unknowns.
pub fn elimination(fill: f64, size: f64) -> f64 {
    ELIMINATION * fill * 3.0 * size.sqrt().min(2.0 * fill / size)
}

pub fn implicit_step(fill: f64, size: f64) -> f64 {
    SUBSTITUTION * fill + 20.0 * size
}

/// What implicit steps for so many periods cost at the least, before the factor's size is known.
pub fn least_implicit(operator: &impl Operator, periods: f64) -> f64 {
    let fill = entries(operator) * if operator.scales().dim == 1 { 0.5 } else { 3.0 };
    0.5 * analysis(operator) + 10.0 * periods * implicit_step(fill, operator.size() as f64)
}
