/// Why a matrix could not be factorised.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DirectError {
    /// An entry lies outside the matrix, or is not finite.
    #[error(
        "the entry in row {row} and column {column} is outside the matrix or not finite; check the size and the values"
    )]
    #[non_exhaustive]
    Entry {
        /// Its row.
        row: usize,
        /// Its column.
        column: usize,
    },
    /// The matrix or its factor could not be allocated.
    #[error("the factor does not fit in memory; use an iterative method")]
    OutOfMemory,
    /// A Cholesky factorisation met a pivot that is not positive.
    #[error("the matrix is not positive definite; use an indefinite factorisation")]
    NotPositiveDefinite,
    /// No pivot was found, or none that gives an accurate solution.
    #[error("the matrix is singular, or needs pivots that this factorisation cannot reach")]
    Singular,
}
