//! The small dense matrices of elements and of interpolation.

mod factor;
mod jacobi;
mod matrix;

pub(crate) use self::factor::{
    FactorError, eigenvalue_bound, orthonormal_basis, solve, solve_positive_definite,
};
pub(crate) use self::jacobi::eigenvectors;
pub(crate) use self::matrix::Matrix;
