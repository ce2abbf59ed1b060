//! faer's sparse LU, refined until the true residual meets the tolerance.

use std::ops::ControlFlow;
use std::sync::Arc;

use faer::MatMut;
use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Lu;
use faer::sparse::{SparseColMat, Triplet};
use num_complex::Complex64;
use wh_krylov::{Gcr, Limits};

use super::system::Scaled;
use super::{Built, Engine, Load, Observer, Operator};
use crate::{Error, Options, Progress, Report};

struct Direct<O> {
    operator: Arc<O>,
    factors: Lu<usize, Complex64>,
    limits: Limits,
}

pub(super) fn engine<O: Operator>(operator: Arc<O>, options: &Options) -> Built {
    let mut entries = Vec::new();
    operator
        .for_each_entry(&mut |row, column, value| entries.push(Triplet::new(row, column, value)));
    let failed = |error: &dyn std::fmt::Display| Error::Factorisation(error.to_string());
    let matrix = SparseColMat::try_new_from_triplets(operator.size(), operator.size(), &entries)
        .map_err(|e| failed(&e))?;
    drop(entries);
    let limits = Limits::new(options.tolerance)
        .max_iterations(options.max_iterations)
        .patience(2);
    Ok(Box::new(Direct {
        operator,
        factors: matrix.sp_lu().map_err(|e| failed(&e))?,
        limits,
    }))
}

/// The fill of a nested dissection with separators as thick as the stencil, with room for pivoting.
pub(super) fn bytes_an_unknown(shape: &[usize], order: usize) -> f64 {
    let unknowns: f64 = shape.iter().map(|&nodes| nodes as f64).product();
    let thinnest = shape.iter().copied().min().unwrap_or(1) as f64;
    let fill = match shape.len() {
        1 => 10.0,
        2 => 25.0 * thinnest.log2(),
        _ => 40.0 * unknowns.cbrt(),
    };
    16.0 * fill * (order as f64 / 2.0).powi(2) + 60.0 * (1 + order * shape.len()) as f64
}

impl<O: Operator> Engine for Direct<O> {
    fn solve(&mut self, load: &Load, observer: Observer) -> (Vec<Complex64>, Report) {
        let mut substitute = |out: &mut [Complex64], at: &wh_krylov::Iterate<Complex64>| {
            let residual = at.residual();
            out.copy_from_slice(residual);
            self.factors
                .solve_in_place(MatMut::from_column_major_slice_mut(out, residual.len(), 1));
            ControlFlow::Continue(())
        };
        let tell = |at: &wh_krylov::Progress| {
            observer(&Progress {
                iteration: at.iteration(),
                residual: at.residual(),
                time_steps: 0,
            })
        };
        let (mut system, mut gcr) = (
            Scaled {
                operator: &*self.operator,
                load,
                unit: 1.0,
            },
            Gcr::new(4),
        );
        let mut x = system.zero_guess();
        let report = Report::new(
            gcr.solve(&mut x, &mut system, &mut substitute, &self.limits, tell),
            0,
        );
        (system.unscale(x), report)
    }
}
