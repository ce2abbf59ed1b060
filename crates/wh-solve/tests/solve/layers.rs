//! The PML where it is hardest, and the fitted stencil far away, against exact solutions.

use std::f64::consts::{PI, TAU};

use wh_solve::{
    Boundary, Complex64, Grid, Medium, Options, Problem, Side, Solution, Solver, Source, Stencil,
    Warning,
};

use crate::green::green;
use crate::solve;

/// The wavelength is one, so this is k as well.
const OMEGA: f64 = TAU;

fn uniform(shape: &[usize], spacing: f64) -> Problem {
    let grid = Grid::new(shape, &vec![spacing; shape.len()]).unwrap();
    Problem::on_grid(grid, Medium::acoustic(1.0, 1.0))
}

fn field(problem: &Problem, source: &[f64]) -> Solution {
    solve(
        problem,
        OMEGA,
        &Options::default(),
        Source::point(source, 1.0),
    )
}

/// The largest relative error among `receivers`.
fn worst(solution: &Solution, receivers: &[Vec<f64>], exact: impl Fn(&[f64]) -> Complex64) -> f64 {
    let error = |at: &Vec<f64>| (solution.sample(at).unwrap() / exact(at) - 1.0).norm();
    let worst = receivers.iter().map(error).fold(0.0, f64::max);
    println!("{worst:.1e} in {} steps", solution.report().time_steps());
    worst
}

#[test]
fn waves_graze_a_side_for_a_hundred_and_fifty_wavelengths() {
    let source = [2.0, 0.2];
    let receivers = [5.0, 20.0, 70.0, 150.0].map(|x| vec![x, 0.3]);
    for points in [6, 8, 20] {
        let solution = field(
            &uniform(&[152 * points, 2 * points], 1.0 / points as f64),
            &source,
        );
        assert!(
            worst(&solution, &receivers, |at| green(OMEGA, &source, at)) < 3e-3,
            "{points}"
        );
    }
}

#[test]
fn a_layer_too_narrow_for_grazing_waves_warns_with_a_width_that_cures_it() {
    let source = [2.0, 0.2];
    let receivers = [vec![100.0, 0.3]];
    let outcome = |cells| {
        let problem = uniform(&[612, 12], 1.0 / 6.0).default_boundary(Boundary::Pml(cells));
        let solver = Solver::new(&problem, OMEGA, &Options::default()).unwrap();
        let error = worst(&field(&problem, &source), &receivers, |at| {
            green(OMEGA, &source, at)
        });
        (solver.summary().warnings().to_vec(), error)
    };

    let (warnings, error) = outcome(10);
    let [Warning::NarrowLayer { side, wanted, .. }] = warnings[..] else {
        panic!("{warnings:?}");
    };
    assert!(side.axis() == 1 && error > 0.1);

    let (warnings, error) = outcome(wanted);
    assert!(warnings.is_empty() && error < 3e-3);
}

#[test]
fn waves_graze_an_edge_in_three_dimensions() {
    let source = [1.0, 0.2, 0.1];
    let receivers = [4.0, 12.0, 29.0].map(|x| vec![x, 0.3, 0.0]);
    let solution = field(&uniform(&[181, 9, 9], 1.0 / 6.0), &source);
    assert!(worst(&solution, &receivers, |at| green(OMEGA, &source, at)) < 3e-3);
}

#[test]
fn a_mode_leaves_a_duct_just_above_and_below_its_cut_off() {
    for width in [0.502, 0.498, 1.001] {
        let spacing = width / 12.0;
        let source = [20.0 * spacing, 0.1];
        let mode = |n: u32, at: &[f64]| {
            let across = f64::from(n) * PI / width;
            let along = Complex64::from(OMEGA * OMEGA - across * across).sqrt();
            let shape = (across * source[1]).cos()
                * (across * at[1]).cos()
                * if n == 0 { 1.0 } else { 2.0 };
            let i_along = Complex64::I * along;
            shape * (i_along * (at[0] - source[0]).abs()).exp() / (2.0 * i_along * width)
        };
        let duct = uniform(&[41, 13], spacing)
            .boundary(Side::YMin, Boundary::Neumann)
            .boundary(Side::YMax, Boundary::Neumann);
        let receivers = [vec![0.0, 0.0], vec![38.0 * spacing, 0.45]];
        let exact = |at: &[f64]| (0..50).map(|n| mode(n, at)).sum();
        assert!(
            worst(&field(&duct, &source), &receivers, exact) < 3e-3,
            "{width}"
        );
    }
}

#[test]
fn a_box_may_be_far_smaller_than_a_wavelength() {
    for (order, size) in [(8, 1e-1), (8, 1e-2), (4, 1e-2), (2, 3e-3)] {
        let source = [0.5 * size; 2];
        let receivers = [vec![0.9 * size, 0.5 * size], vec![size; 2]];
        let solution = field(&uniform(&[21, 21], size / 20.0).order(order), &source);
        assert!(
            worst(&solution, &receivers, |at| green(OMEGA, &source, at)) < 3e-3,
            "{order}, {size}"
        );
    }
}

#[test]
fn a_smaller_pml_error_takes_more_cells_and_is_met() {
    let source = [1.0, 0.5];
    let receivers = [vec![3.0, 0.0], vec![6.0, 3.0], vec![0.0, 3.0]];
    let mut unknowns = 0;
    for error in [1e-2, 1e-3, 1e-4] {
        let problem = uniform(&[61, 31], 0.1).pml_error(error);
        assert!(
            worst(&field(&problem, &source), &receivers, |at| green(
                OMEGA, &source, at
            )) < error
        );
        let more = Solver::new(&problem, OMEGA, &Options::default())
            .unwrap()
            .checkpoint_range()
            .len();
        assert!(std::mem::replace(&mut unknowns, more) < more);
    }
    assert!(
        Solver::new(
            &uniform(&[9], 0.1).pml_error(f64::NAN),
            OMEGA,
            &Options::default()
        )
        .is_err()
    );
}

#[test]
fn the_fitted_stencil_keeps_the_phase_where_taylors_loses_it_and_is_warned_of() {
    let source = [1.0];
    let receivers = [vec![10.0], vec![41.0]];
    let judge = |stencil| {
        let problem = uniform(&[169], 0.25).stencil(stencil);
        let summary = problem
            .check(OMEGA, &[Source::point(&source, 1.0)], &Options::default())
            .unwrap();
        (
            worst(&field(&problem, &source), &receivers, |at| {
                green(OMEGA, &source, at)
            }),
            summary.warnings().len(),
        )
    };
    assert!(matches!(judge(Stencil::Fitted), (..0.02, 0)));
    assert!(matches!(judge(Stencil::Taylor), (0.5.., 1)));
}
