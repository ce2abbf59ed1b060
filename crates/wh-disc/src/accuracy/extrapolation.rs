//! Richardson's extrapolation: from the difference between two fields to the error of one.
//!
//! If the error is `C hᵖ`, fields on cells of sizes h and h/r differ by `1 - r⁻ᵖ` times the error of
//! the first.

/// Observed orders are sought in steps of this size, down to one step.
const ORDER_STEP: f64 = 0.25;

/// The error of a field that differs by `difference` from one on cells `ratio` times finer, or
/// coarser if that is below 1.
pub(super) fn error(difference: f64, ratio: f64, order: f64) -> f64 {
    difference / (1.0 - ratio.powf(-order)).abs()
}

/// The order that three fields show, but at most `highest`. From each to the next, the cells become
/// finer by one of the `ratios`, and the field changes by one of the `differences`.
pub(super) fn observed_order(differences: [f64; 2], ratios: [f64; 2], highest: f64) -> f64 {
    // Both differences tell the error of the middle field, and at the true order they agree.
    let is_shown = |&order: &f64| {
        error(differences[0], 1.0 / ratios[0], order) >= error(differences[1], ratios[1], order)
    };
    (1..=(highest / ORDER_STEP) as u32)
        .rev()
        .map(|steps| f64::from(steps) * ORDER_STEP)
        .find(is_shown)
        .unwrap_or(ORDER_STEP)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_law_gives_its_errors_and_its_order() {
        let errors = [1.0, 1.5, 3.0].map(|fineness: f64| fineness.powf(-1.6));
        let differences = [errors[0] - errors[1], errors[1] - errors[2]];
        assert!((error(differences[0], 1.5, 1.6) - errors[0]).abs() < 1e-14);
        assert!((error(differences[1], 0.5, 1.6) - errors[2]).abs() < 1e-14);
        assert_eq!(observed_order(differences, [1.5, 2.0], 4.0), 1.5);
        assert_eq!(observed_order(differences, [1.5, 2.0], 1.0), 1.0);
    }
}
