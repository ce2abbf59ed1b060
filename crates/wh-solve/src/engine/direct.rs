//! The direct method: faer's sparse LU.

use std::sync::Arc;

use faer::MatMut;
use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};

use super::{Built, Operator, factorised};
use crate::{Error, Options};

pub(super) fn engine<O: Operator>(operator: Arc<O>, options: &Options) -> Built {
    let size = operator.size();
    let mut entries = Vec::new();
    operator
        .for_each_entry(&mut |row, column, value| entries.push(Triplet::new(row, column, value)));
    let failed = |error: &dyn std::fmt::Display| Error::Factorisation(error.to_string());
    let matrix =
        SparseColMat::try_new_from_triplets(size, size, &entries).map_err(|e| failed(&e))?;
    drop(entries);
    let factors = matrix.sp_lu().map_err(|e| failed(&e))?;
    let substitute = Arc::new(move |values: &mut [_]| {
        factors.solve_in_place(MatMut::from_column_major_slice_mut(values, size, 1))
    });
    Ok(factorised::engine(operator, substitute, options))
}

/// The fill of a nested dissection with separators as thick as the stencil, with room for pivoting.
pub(super) fn bytes_an_unknown(shape: &[usize], order: usize) -> f64 {
    let unknowns: f64 = shape.iter().map(|&nodes| nodes as f64).product();
    let thinnest = shape.iter().copied().min().unwrap_or(1) as f64;
    let fill = match shape.len() {
        1 => 10.0,
        2 => 32.0 * thinnest.log2(),
        _ => 70.0 * unknowns.cbrt(),
    };
    16.0 * fill * (order as f64 / 2.0).powi(2) + 60.0 * (1 + order * shape.len()) as f64
}
