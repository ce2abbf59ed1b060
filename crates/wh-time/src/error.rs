/// Why a stepper could not be built.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TimeError {
    /// The angular frequency is not positive and finite.
    #[error("the angular frequency is {0}; it must be positive and finite")]
    Frequency(f64),
    /// The scheme is unstable, or cannot resolve a period, at this step.
    #[error("{steps} steps a period are too few; take at least {needed}")]
    TooFewSteps {
        /// The steps asked for.
        steps: usize,
        /// The least that will do.
        needed: usize,
    },
    /// A period would take more than [`Period::MAX_STEPS`](crate::Period::MAX_STEPS) steps.
    #[error(
        "a period would take {0:.1e} time steps, as the cells are far smaller than the wavelength; \
         check the units, coarsen the cells, or use the direct method"
    )]
    TooManySteps(f64),
}
