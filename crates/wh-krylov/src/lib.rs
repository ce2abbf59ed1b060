#![doc = include_str!("../README.md")]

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
mod real_form;
mod refine;
mod scalar;
mod vector;

pub use cg::Cg;
pub use control::{Limits, Observer, Progress, Statistics, Stop};
pub use fixed_point::FixedPoint;
pub use gcr::Gcr;
pub use gmres::Gmres;
pub use inner::{Euclidean, InnerProduct, Weighted};
pub use minres::Minres;
pub use num_complex::{Complex32, Complex64};
pub use operator::{Iterate, Operator, Preconditioner, System};
pub use scalar::{Scalar, Wide};

/// For the workspace's other crates. It is no part of the API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::real_form::RealForm;
    pub use crate::refine::{Round, refine};
}
