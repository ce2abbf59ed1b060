//! How far a field is from the true one, and which discretisation would bring it near enough.
//!
//! Nothing here solves. The caller solves on each [`Level`] that is proposed, and measures the
//! difference between two fields with a [`Gauge`].

mod cells;
mod extrapolation;
mod gauge;
mod ladder;
mod level;

pub use self::cells::Cells;
pub use self::gauge::Gauge;
pub use self::ladder::{Ladder, Step};
pub use self::level::Level;
