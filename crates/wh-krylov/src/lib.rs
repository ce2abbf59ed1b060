//! Iterative solvers for `A x = b`, over any operator and inner product.
//!
//! | Method | Needs | Vectors kept |
//! | --- | --- | --- |
//! | [`FixedPoint`] | `I - A` has a spectral radius below 1 | 2 |
//! | [`Cg`] | A is self-adjoint and positive definite in the inner product | 5 |
//! | [`Minres`] | A is self-adjoint, with a positive definite preconditioner | 9 |
//! | [`Gmres`] | A is not singular | 3, and 1 for each iteration since a restart |
//! | [`Gcr`] | a preconditioner, which may vary | 1, and 2 for each direction |
//!
//! Each is a workspace that keeps its memory from one solve to the next. A solve has converged only
//! when the recomputed residual meets the tolerance. Whatever the reason for stopping, x is the best
//! finite iterate, and [`Statistics::residual`] is its true residual.

mod cg;
mod control;
mod cycles;
mod fixed_point;
mod gcr;
mod gmres;
mod hessenberg;
mod inner;
mod minres;
mod operator;
mod scalar;
mod vector;

pub use cg::Cg;
pub use control::{Limits, Observer, Progress, Statistics, Stop};
pub use fixed_point::FixedPoint;
pub use gcr::Gcr;
pub use gmres::Gmres;
pub use inner::{Euclidean, InnerProduct, Weighted};
pub use minres::Minres;
pub use operator::{Iterate, Operator, Preconditioner, System};
pub use scalar::{Scalar, Wide};
