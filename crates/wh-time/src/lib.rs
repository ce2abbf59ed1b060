//! Time steppers for `M w'' + C w' + K w = -Re(b exp(-iωt))`.
//!
//! With N steps a period and `θ = 2π/N`, a stepper with no time error has the periodic solution
//! `wⁿ = Re(u exp(-iθn))` with `H u = b` exactly. N is then set by stability alone.

mod centred;
mod cholesky;
mod driven;
mod error;
mod forcing;
mod implicit;
mod leapfrog;
mod modified_equation;
mod period;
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
pub use wh_disc::{Real, WaveOperator};
