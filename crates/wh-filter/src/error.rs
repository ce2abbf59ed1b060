/// Why a filter does not fit a stepper.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FilterError {
    /// The stepper has the modified forcing, and the filter is not the one that undoes it.
    #[error("the modified forcing needs the simplified iteration with the modified quadrature")]
    ModifiedForcing,
    /// The modified quadrature divides by zero at some step.
    #[error(
        "the modified quadrature is singular at step {0}; change the steps a period, or filter fewer periods"
    )]
    SingularQuadrature(usize),
    /// One wave solve cannot tell these frequencies apart.
    #[error(
        "frequencies in one wave solve must differ by 0.01% or more, and lie within 40% of the stepper's own; solve them apart"
    )]
    Inseparable,
    /// The constant `α/2` is infinite or negative.
    #[error("a filter with its peak at ω needs at least 5 steps a period, not {0}")]
    TooFewSteps(usize),
}
