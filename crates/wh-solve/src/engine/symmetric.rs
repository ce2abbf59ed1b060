//! One factorisation for many shots, where that beats the waves.
//!
//! faer's LU leaves room for any pivoting, which costs ten times the memory of a symmetric
//! factorisation, and its symmetric ones are Hermitian. So the complex symmetric `H = A + iB` is
//! factorised as the real symmetric `[[A, -B], [-B, -A]]`, with the two parts of an unknown side by side.

use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::perm::PermRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, IntranodeLbltRef, SymmetricOrdering, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMat, Triplet};
use faer::{Conj, MatMut, Par, Side};
use num_complex::Complex64;

use super::factorised::{self, Substitution};
use super::{Engine, Operator, cost};
use crate::Options;

/// An engine that has factorised H, if that is faster than `solves` wave solves that cost `waves` in all.
pub(super) fn engine_if_faster<O: Operator>(
    operator: &Arc<O>,
    options: &Options,
    solves: usize,
    waves: f64,
) -> Option<Box<dyn Engine>> {
    let size = operator.size();
    let budget = cost::spare_bytes(options);
    // Even the analysis is too much in 3D, or for a few shots.
    if options.names_a_tool()
        || operator.scales().dim > 2
        || solves < 2
        || waves < 3.0 * cost::analysis(&**operator)
        || 4.0 * cost::analysis_bytes(&**operator) > budget
    {
        return None;
    }
    let matrix = real_form(&**operator)?;
    let parameters = CholeskySymbolicParams {
        supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
        ..Default::default()
    };
    let symbolic = factorize_symbolic_cholesky(
        matrix.symbolic(),
        Side::Lower,
        SymmetricOrdering::Amd,
        parameters,
    )
    .ok()?;
    let fill = symbolic.len_val() as f64;
    if 9.0 * fill > budget
        || cost::elimination(fill, 2.0 * size as f64) + cost::SUBSTITUTION * fill * solves as f64
            > waves
    {
        return None;
    }

    // One thread keeps the result the same for every thread count.
    let mut values = vec![0.0; symbolic.len_val()];
    let mut subdiagonal = vec![0.0; 2 * size];
    let mut forward = vec![0; 2 * size];
    let mut inverse = vec![0; 2 * size];
    let mut scratch = MemBuffer::try_new(
        symbolic.factorize_numeric_intranode_lblt_scratch::<f64>(Par::Seq, Default::default()),
    )
    .ok()?;
    let stack = MemStack::new(&mut scratch);
    symbolic.factorize_numeric_intranode_lblt(
        &mut values,
        &mut subdiagonal,
        &mut forward,
        &mut inverse,
        matrix.as_ref(),
        Side::Lower,
        Par::Seq,
        stack,
        Default::default(),
    );
    let factors: Vec<Complex64> = (0..size)
        .map(|row| operator.symmetrising_factor(row))
        .collect();
    let substitute: Substitution = Arc::new(move |right: &mut [Complex64]| {
        right
            .iter_mut()
            .zip(&factors)
            .for_each(|(b, factor)| *b = (*b * factor).conj());
        let mut scratch = MemBuffer::new(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let factor = IntranodeLbltRef::new(
            &symbolic,
            &values,
            &subdiagonal,
            PermRef::new_checked(&forward, &inverse, 2 * size),
        );
        let parts =
            MatMut::from_column_major_slice_mut(bytemuck::cast_slice_mut(right), 2 * size, 1);
        factor.solve_in_place_with_conj(Conj::No, parts, Par::Seq, MemStack::new(&mut scratch));
    });
    is_accurate(&**operator, &substitute)
        .then(|| factorised::engine(operator.clone(), substitute, options))
}

/// The lower triangle. Zeros are kept, so that the ordering keeps the two parts of an unknown together.
fn real_form(operator: &impl Operator) -> Option<SparseColMat<usize, f64>> {
    let mut entries = Vec::new();
    operator.for_each_entry(&mut |row, column, value| {
        let Complex64 { re, im } = value * operator.symmetrising_factor(row);
        let block = [(0, 0, re), (1, 0, -im), (0, 1, -im), (1, 1, -re)]
            .map(|(i, j, value)| Triplet::new(2 * row + i, 2 * column + j, value));
        entries.extend(block.into_iter().filter(|entry| entry.row >= entry.col));
    });
    SparseColMat::try_new_from_triplets(2 * operator.size(), 2 * operator.size(), &entries).ok()
}

/// Pivots are sought only within blocks of columns, which can fail.
fn is_accurate(operator: &impl Operator, substitute: &Substitution) -> bool {
    let load: Vec<Complex64> = (0..operator.size())
        .map(|i| Complex64::cis((i * i % 1009) as f64))
        .collect();
    let mut solution = load.clone();
    let mut misfits = vec![0.0; load.len()];
    substitute(&mut solution);
    operator.apply_with(&mut misfits, &solution, |i, product| {
        (product - load[i]).norm_sqr()
    });
    misfits.iter().sum::<f64>() < 1e-6 * load.len() as f64
}
