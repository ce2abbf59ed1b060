//! Time filters that turn wave solves into Helmholtz solutions.

mod passes;
mod smooth;

pub use passes::PassPlanner;
pub use smooth::SmoothFilter;
