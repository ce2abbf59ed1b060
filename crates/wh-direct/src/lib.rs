#![doc = include_str!("../README.md")]

mod assemble;
mod cholesky;
// The tuning of `wh-solve`'s plans. It is no part of the API, and may change in any release.
#[doc(hidden)]
pub mod cost;
mod error;
mod lblt;
mod lu;

pub use assemble::Entries;
pub use cholesky::{Cholesky, CholeskyAnalysis};
pub use error::DirectError;
pub use lblt::{Lblt, LbltAnalysis};
pub use lu::Lu;
pub use num_complex::Complex64;
