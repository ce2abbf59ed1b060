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
        "a period would take over ten million time steps, as the cells are far smaller than the wavelength; \
         check the units, coarsen the cells, or use the direct method"
    )]
    TooManySteps,
    /// There is no ME scheme of this order.
    #[error("there is no ME scheme of order {0}; use an even order from 2 to 40")]
    Order(usize),
    /// A Taylor series has no terms, or too many.
    #[error("a Taylor stepper cannot have {0} terms; use 1 to 40")]
    Terms(usize),
    /// An ME stepper was given damping or impedance sides.
    #[error(
        "ME steppers need a problem that conserves energy; use the leapfrog or a Taylor stepper"
    )]
    Damped,
    /// The stepper cannot advance a PML's memory variables.
    #[error(
        "this stepper cannot advance a PML; use impedance sides, or an explicit stepper (Taylor or the tiled leapfrog)"
    )]
    Memory,
    /// The implicit stepper's matrix could not be factorised.
    #[error(
        "the implicit stepper's matrix is indefinite or does not fit in memory; use the explicit stepper"
    )]
    Factorisation,
    /// The modified quadrature would divide by zero, or nearly.
    #[error(
        "the modified quadrature is singular at {0} steps a period; take one more step, or use the exact correction"
    )]
    SingularQuadrature(usize),
    /// A plan is over its memory budget. `wh-solve` reports it as an error of its own.
    #[doc(hidden)]
    #[error(
        "{needed} bytes are needed, but the limit is {limit}; use coarser cells or a smaller domain"
    )]
    OverBudget { needed: u64, limit: u64 },
}
