//! What a factorisation takes: rough times on one core in nanoseconds, and bytes.
//!
//! The times were fitted on 2D grids and meshes. Those at the top are for the Cholesky factor and for LU.
//! Only their ratios to the cost of a time step
//! matter, and a factor of two in one moves a choice only where both ways are about as fast.

pub use crate::lblt::LbltCost;

/// Assembling and ordering, for each entry of the matrix.
const ANALYSIS_TIME: f64 = 400.0;

/// The list of entries, the compressed matrix and the ordering's graph, for each entry of the matrix.
const ANALYSIS_BYTES: f64 = 50.0;

/// One multiplication and addition in the dense blocks of an elimination.
const ELIMINATION_TIME: f64 = 0.06;

/// Reading one entry of a factor forward and back. Memory sets the pace.
const SUBSTITUTION_TIME: f64 = 2.5;

/// One entry of a factor, with its share of the indices.
const FACTOR_BYTES: f64 = 9.0;

/// What is still held of the analysis while the factor is made, for each entry of the matrix.
const MATRIX_BYTES: f64 = 16.0;

/// The scratch of an elimination, for each entry of the factor.
const SCRATCH_BYTES: f64 = 2.0;

/// The entries of the LU factors for each unknown of a three-, five- or seven-point stencil. The second is
/// times `log₂` of the shortest side, and the third times the cube root of the unknowns.
const LU_FILL: [f64; 3] = [10.0, 34.0, 80.0];

/// The same in bytes on a DG mesh, times the unknowns of a triangle and `log₂` of all unknowns.
const LU_MESH_BYTES: f64 = 330.0;

/// One complex entry of the LU factors, and one of the matrix while it is assembled.
const LU_FACTOR_BYTES: f64 = 16.0;
const LU_MATRIX_BYTES: f64 = 60.0;

/// The time to analyse a real matrix of so many entries.
pub fn analysis_time(entries: f64) -> f64 {
    ANALYSIS_TIME * entries
}

/// The memory of that analysis.
pub fn analysis_bytes(entries: f64) -> f64 {
    ANALYSIS_BYTES * entries
}

/// The time to find a factor of `fill` entries for `size` real unknowns.
pub fn elimination_time(fill: f64, size: f64) -> f64 {
    // Each entry is updated about as often as the top separators are long.
    let updates = 3.0 * size.sqrt().min(2.0 * fill / size);
    ELIMINATION_TIME * fill * updates
}

/// The time of one solve with that factor.
pub fn substitution_time(fill: f64) -> f64 {
    SUBSTITUTION_TIME * fill
}

/// The memory of that factor.
pub fn factor_bytes(fill: f64) -> f64 {
    FACTOR_BYTES * fill
}

/// The peak memory while that factor is made from a matrix of so many `entries`.
pub fn factorisation_bytes(entries: f64, fill: f64) -> f64 {
    analysis_bytes(entries).max(MATRIX_BYTES * entries + SCRATCH_BYTES * fill + factor_bytes(fill))
}

/// The LU factorisation's memory for each unknown of a grid, whose separators are half the order thick.
pub fn lu_bytes_on_grid(shape: &[usize], order: usize) -> f64 {
    let unknowns: f64 = shape.iter().map(|&nodes| nodes as f64).product();
    let thinnest = shape.iter().copied().min().unwrap_or(1) as f64;
    let fill = match shape.len() {
        1 => LU_FILL[0],
        2 => LU_FILL[1] * thinnest.log2(),
        _ => LU_FILL[2] * unknowns.cbrt(),
    };
    let entries_in_a_row = (1 + order * shape.len()) as f64;
    LU_FACTOR_BYTES * fill * (order as f64 / 2.0).powi(2) + LU_MATRIX_BYTES * entries_in_a_row
}

/// The same on a mesh of so many `unknowns`, of which each triangle has `in_a_triangle`.
pub fn lu_bytes_on_mesh(unknowns: f64, in_a_triangle: f64) -> f64 {
    LU_MESH_BYTES * in_a_triangle * unknowns.log2()
}
