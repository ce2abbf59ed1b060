#![doc = include_str!("../README.md")]

mod centred;
mod choice;
mod driven;
mod error;
mod forcing;
mod implicit;
mod leapfrog;
mod modified_equation;
mod period;
mod restarted;
mod search;
mod stepper;
mod symbol;
mod taylor;
mod tiled;

pub use driven::{DrivenStepper, Step, Tone};
pub use error::TimeError;
pub use implicit::{Implicit, ImplicitPlan};
pub use leapfrog::Leapfrog;
pub use modified_equation::ModifiedEquation;
pub use period::Period;
pub use stepper::{Correction, Stepper};
pub use symbol::MeSymbol;
pub use taylor::{Taylor, TaylorSymbol};
pub use tiled::{StepPlan, TiledLeapfrog, Tiling};
pub use wh_disc as disc;
pub use wh_disc::{Real, WaveOperator};

/// The tuning of `wh-solve`'s plans. It is no part of the API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::choice::{
        AnyStepper, BoxedStepper, Budget, Purpose, StepKind, StepOptions, StepperPlan, Steppers,
    };
    pub use crate::restarted::RestartedLeapfrog;
    pub use crate::tiled::{RowWeights, stepper_bytes};
}
