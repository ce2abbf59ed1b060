//! `accuracy` and `verify`: which solves to make on which levels. What their differences mean is for
//! `wh-disc` to say.

mod admission;
mod estimates;
mod pilots;
mod refinement;
mod rung;
mod verification;

pub use self::estimates::{Estimates, conclude};
pub use self::pilots::Pilots;
pub use self::refinement::{first_level, refine};
pub use self::rung::StoredLevel;
