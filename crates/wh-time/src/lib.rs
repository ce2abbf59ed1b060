//! Time steppers for `M w'' + C w' + K w = -Re(b exp(-iωt))`.
//!
//! With N steps a period and `θ = 2π/N`, a stepper with no time error has the periodic solution
//! `wⁿ = Re(u exp(-iθn))` with `H u = b` exactly. N is then set by stability alone.

mod driven;
mod error;
mod period;
mod tiled;

pub use driven::{DrivenStepper, Step};
pub use error::TimeError;
pub use period::Period;
pub use tiled::{StepPlan, TiledLeapfrog, Tiling};
pub use wh_disc::Real;
