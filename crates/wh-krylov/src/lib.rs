//! Iterative solvers for `A x = b`, over any operator and inner product.

mod control;
mod gcr;
mod inner;
mod operator;
mod scalar;
mod vector;

pub use control::{Limits, Observer, Progress, Statistics, Stop};
pub use gcr::Gcr;
pub use inner::{Euclidean, InnerProduct};
pub use operator::{Operator, Preconditioner, System};
pub use scalar::{Scalar, Wide};
