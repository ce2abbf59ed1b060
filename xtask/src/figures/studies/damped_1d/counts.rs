//! The GMRES iterations of one problem, between each pair of ends.

use wh_krylov::{Gmres, Limits};

use super::banded::BandedFilter;
use super::problem::{End, Problem};
use super::projection::BLOCK;
use super::s_step::SStepGmres;
use crate::Result;
use crate::figures::fit::norm;

/// The paper's relative residual.
const TOLERANCE: f64 = 1e-10;
const MAX_ITERATIONS: usize = 5000;
/// Between reflecting ends a wave comes back, so a direction must be orthogonal to those of one crossing. A period
/// moves a wave by at least this many elements.
const ELEMENTS_IN_A_PERIOD: f64 = 2.5;
/// The factor on the window of GMRES after a solution has failed its check.
const WIDENING: usize = 3;

/// Each count is that of a solution which meets the tolerance on the plain stepper.
pub fn iterations(problem: &Problem, pairs: &[[End; 2]]) -> Result<Vec<usize>> {
    let banded = BandedFilter::new(problem)?;
    let mut gmres = SStepGmres::new(problem.state_len());
    let count = |&ends: &[End; 2]| {
        let fast = (banded.as_ref()).map(|banded| fast_count(problem, ends, banded, &mut gmres));
        match fast.transpose()?.flatten() {
            Some(count) => Ok(count),
            None => plain_count(problem, ends),
        }
    };
    pairs.iter().map(count).collect()
}

/// The count on the banded matrix, unless the stepper finds the residual too large.
fn fast_count(
    problem: &Problem,
    ends: [End; 2],
    banded: &BandedFilter,
    gmres: &mut SStepGmres,
) -> Result<Option<usize>> {
    let (mut iteration, right_side) = problem.equation(ends)?;
    let apply = |out: &mut [f64], z: &[f64]| banded.apply_a(out, z, ends);
    let mut residual = vec![0.0; right_side.len()];
    let mut is_solution = |z: &[f64]| {
        iteration.apply_a(&mut residual, z);
        for (residual, b) in residual.iter_mut().zip(&right_side) {
            *residual -= b;
        }
        norm(&residual) <= TOLERANCE * norm(&right_side)
    };

    let window = if ends.contains(&End::Impedance) {
        BLOCK
    } else {
        (problem.elements() as f64 / ELEMENTS_IN_A_PERIOD) as usize
    };
    let windows = [window, WIDENING * window, usize::MAX];
    Ok(windows.into_iter().find_map(|window| {
        let (z, count) = gmres.solve(&apply, &right_side, TOLERANCE, window)?;
        is_solution(&z).then_some(count)
    }))
}

/// The count of the library's GMRES on the stepper.
fn plain_count(problem: &Problem, ends: [End; 2]) -> Result<usize> {
    let (mut iteration, right_side) = problem.equation(ends)?;
    let mut z = vec![0.0; iteration.size()];
    let mut apply = |out: &mut [f64], z: &[f64]| iteration.apply_a(out, z);
    let mut gmres = Gmres::new();
    let limits = Limits::new(TOLERANCE).max_iterations(MAX_ITERATIONS);
    let statistics = gmres.solve(&mut z, &mut apply, &right_side, &limits, ());
    if !statistics.converged() {
        let stop = statistics.stop();
        return Err(format!("GMRES did not converge with the ends {ends:?}: {stop}").into());
    }
    Ok(statistics.iterations())
}

#[cfg(test)]
mod tests {
    use super::super::PAIRS;
    use super::super::problem::ends_of;
    use super::*;

    #[test]
    fn the_fast_counts_are_the_plain_ones() {
        let problem = Problem::new(7.5, 0.5).unwrap();
        let banded = BandedFilter::new(&problem).unwrap().unwrap();
        let mut gmres = SStepGmres::new(problem.state_len());
        for ends in PAIRS.map(ends_of) {
            let fast = fast_count(&problem, ends, &banded, &mut gmres).unwrap();
            assert_eq!(fast, Some(plain_count(&problem, ends).unwrap()), "{ends:?}");
        }
    }
}
