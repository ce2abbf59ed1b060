//! From a list of entries to a compressed matrix.

use faer::dyn_stack::{MemBuffer, StackReq};
use faer::sparse::{SparseColMat, Triplet};
use faer::traits::ComplexField;
use faer::traits::math_utils::is_finite;

use crate::DirectError;

/// A sparse matrix, as a function that calls `add(row, column, value)` for each entry. Repeated entries
/// add up. A symmetric matrix may give both triangles: only the lower one is read.
pub type Entries<'a, T> = dyn Fn(&mut dyn FnMut(usize, usize, T)) + 'a;

pub(crate) fn assemble<T: ComplexField>(
    size: usize,
    entries: &Entries<T>,
) -> Result<SparseColMat<usize, T>, DirectError> {
    let mut triplets = Vec::new();
    entries(&mut |row, column, value| triplets.push(Triplet::new(row, column, value)));

    let is_bad = |entry: &&Triplet<usize, usize, T>| {
        entry.row >= size || entry.col >= size || !is_finite(&entry.val)
    };
    if let Some(entry) = triplets.iter().find(is_bad) {
        return Err(DirectError::Entry {
            row: entry.row,
            column: entry.col,
        });
    }
    SparseColMat::try_new_from_triplets(size, size, &triplets).map_err(|_| DirectError::OutOfMemory)
}

pub(crate) fn lower_triangle(
    size: usize,
    entries: &Entries<f64>,
) -> Result<SparseColMat<usize, f64>, DirectError> {
    assemble(size, &|add| {
        entries(&mut |row, column, value| {
            if row >= column {
                add(row, column, value);
            }
        });
    })
}

/// Room for a factor. A failed allocation is an error, not an abort.
pub(crate) fn zeros<T: bytemuck::Zeroable>(len: usize) -> Result<Vec<T>, DirectError> {
    bytemuck::try_zeroed_vec(len).map_err(|()| DirectError::OutOfMemory)
}

pub(crate) fn scratch(needed: StackReq) -> Result<MemBuffer, DirectError> {
    MemBuffer::try_new(needed).map_err(|_| DirectError::OutOfMemory)
}
