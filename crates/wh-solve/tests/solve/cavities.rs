//! Closed and nearly closed problems.

use std::f64::consts::PI;
use std::ops::ControlFlow;

use wh_solve::{
    Boundary, Complex64, Field, Grid, Medium, Method, Options, Problem, Side, Solution, Solver,
    Source, Stepping, TriangleMesh, Warning,
};

use crate::{distance, solve};

pub fn closed(shape: &[usize], spacing: f64, medium: Medium) -> Problem {
    Problem::on_grid(
        Grid::new(shape, &vec![spacing; shape.len()]).unwrap(),
        medium,
    )
    .order(2)
    .default_boundary(Boundary::Dirichlet)
}

/// The square of the frequency of sine `k` on so many cells of the unit interval.
fn eigenvalue(cells: usize, k: usize) -> f64 {
    (2.0 * cells as f64 * (0.5 * PI * k as f64 / cells as f64).sin()).powi(2)
}

/// The discrete field of a unit source on a node of the Dirichlet unit square.
fn sine_series(cells: usize, omega: f64, source: [usize; 2]) -> Vec<Complex64> {
    let sine = |k: usize, node: usize| (PI * (k * node % (2 * cells)) as f64 / cells as f64).sin();
    let coefficient = |k, l| {
        4.0 * sine(k, source[0]) * sine(l, source[1])
            / (omega * omega - eigenvalue(cells, k) - eigenvalue(cells, l))
    };
    let along_y: Vec<Vec<f64>> = (0..cells)
        .map(|k| {
            (0..=cells)
                .map(|j| (1..cells).map(|l| coefficient(k, l) * sine(l, j)).sum())
                .collect()
        })
        .collect();
    let value = |node: usize| {
        (1..cells)
            .map(|k| along_y[k][node % (cells + 1)] * sine(k, node / (cells + 1)))
            .sum::<f64>()
            .into()
    };
    (0..(cells + 1).pow(2)).map(value).collect()
}

#[test]
fn a_square_at_high_frequency_meets_its_sine_series_in_bounded_work() {
    let problem = closed(&[161, 161], 1.0 / 160.0, Medium::divergence(1.0));
    let resonance = (eigenvalue(160, 20) + eigenvalue(160, 25)).sqrt();
    for (omega, is_near) in [(100.0, false), (resonance * (1.0 + 1e-6), true)] {
        let solution = solve(
            &problem,
            omega,
            &Options::default().tolerance(1e-9),
            Source::point(&[37.0 / 160.0, 101.0 / 160.0], 1.0),
        );
        let report = solution.report();
        let error = distance(solution.field(), &sine_series(160, omega, [37, 101]));
        let updates = report.time_steps() * 161 * 161;
        println!(
            "ω = {omega}: {updates:e} updates in {} iterations, error {error:e}",
            report.iterations()
        );
        assert!(updates < 2_000_000_000 && error < 1e-7);
        if is_near {
            assert!(
                matches!(report.warnings(), [Warning::NearResonance { omega: eigenfrequency, .. }] if (eigenfrequency / resonance - 1.0).abs() < 1e-8),
                "{report:?}"
            );
        }
    }
}

fn against_direct(problem: &Problem, omega: f64, options: &Options, source: Source) -> Solution {
    let found = solve(
        problem,
        omega,
        &options.clone().tolerance(1e-9),
        source.clone(),
    );
    assert!(
        distance(
            found.field(),
            solve(
                problem,
                omega,
                &Options::default().method(Method::Direct),
                source
            )
            .field()
        ) < 1e-6
    );
    found
}

fn layered() -> Medium {
    Medium::acoustic(
        Field::function(|[x, y, _]| if y < 0.3 + 0.2 * x { 1.0 } else { 1.7 }),
        Field::function(|[x, ..]| 1.0 + x),
    )
}

fn mesh(medium: Medium) -> Problem {
    Problem::on_mesh(
        TriangleMesh::rectangle([0.0, 1.0], [0.0, 0.8], [10, 8]).unwrap(),
        medium,
    )
    .default_boundary(Boundary::Neumann)
}

#[test]
fn every_tool_gives_the_direct_solution_for_a_complex_load() {
    let source = Source::distributed(Field::function(|[x, y, _]| {
        Complex64::cis(9.0 * x) * (-50.0 * (y - 0.3).powi(2)).exp()
    }));
    let grid = closed(&[51, 41], 0.02, layered())
        .order(6)
        .boundary(Side::XMax, Boundary::NeumannData(1.0.into()));
    for problem in [grid, mesh(layered())] {
        for options in [
            Options::default(),
            Options::default().deflation(12),
            Options::default().stepping(Stepping::Implicit),
            Options::default()
                .stepping(Stepping::Implicit)
                .deflation(12),
        ] {
            against_direct(&problem, 23.0, &options, source.clone());
        }
    }
}

#[test]
fn nearly_closed_problems_do_not_stall() {
    let square = |medium| closed(&[81, 67], 0.0125, medium);
    let source = || Source::point(&[0.31, 0.47], 1.0);
    let sealed = against_direct(
        &square(Medium::divergence(1.0)),
        60.0,
        &Options::default(),
        source(),
    )
    .report()
    .time_steps();
    for problem in [
        square(Medium::divergence(1.0).with_quality(1e3)),
        square(Medium::divergence(1.0).with_quality(1e7)),
        square(Medium::divergence(1.0)).boundary(Side::XMax, Boundary::Impedance(1e-3)),
        square(
            Medium::divergence(1.0).with_damping(Field::function(|[x, y, _]| {
                if x + y < 0.1 { 30.0 } else { 0.0 }
            })),
        ),
    ] {
        let report = against_direct(&problem, 60.0, &Options::default(), source())
            .report()
            .clone();
        println!(
            "{} steps against {sealed}, {} iterations",
            report.time_steps(),
            report.iterations()
        );
        assert!(report.time_steps() < 8 * sealed);
    }
    against_direct(
        &mesh(layered()).boundary("x_max", Boundary::Impedance(1e-3)),
        23.0,
        &Options::default(),
        source(),
    );
}

#[test]
fn a_closed_solve_resumes_from_its_checkpoint() {
    let mut solver = Solver::new(
        &closed(&[51, 41], 0.02, layered()),
        23.0,
        &Options::default().tolerance(1e-10),
    )
    .unwrap();
    let sources = [Source::point(&[0.31, 0.47], Complex64::new(1.0, 2.0))];
    let mut kept = None;
    let mut interrupt = |progress: &wh_solve::Progress| {
        kept = progress
            .checkpoint()
            .map(|checkpoint| checkpoint.clone().into_owned());
        if progress.residual() < 1e-7 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    assert!(
        !solver
            .solve_observed(&sources, &mut interrupt)
            .unwrap()
            .report()
            .converged()
    );
    let done = kept.as_ref().unwrap().history().len();
    let resumed = solver
        .resume(&sources, kept.unwrap(), &mut |_| ControlFlow::Continue(()))
        .unwrap();
    assert!(resumed.report().converged() && resumed.report().history()[done] < 1e-7);
    assert!(distance(resumed.field(), solver.solve(&sources).unwrap().field()) < 1e-8);
}

#[test]
fn deflation_cuts_the_work_of_fifty_shots_in_a_box_to_a_third() {
    let problem = closed(&[31, 27, 23], 1.0 / 30.0, Medium::divergence(1.0));
    let place = |shot: usize, axis: usize| {
        (0.05 + 0.9 * (shot as f64 * [0.618, 0.414, 0.732][axis] + 0.3).fract())
            * [1.0, 0.86, 0.73][axis]
    };
    let shots: Vec<_> = (0..50)
        .map(|shot| vec![Source::point(&[0, 1, 2].map(|axis| place(shot, axis)), 1.0)])
        .collect();
    let [with, without] = [Options::default(), Options::default().deflation(0)]
        .map(|options| problem.survey(&[30.0], &shots, &options).unwrap().remove(0));
    assert!(
        with.iter()
            .zip(&without)
            .all(|(a, b)| a.report().converged() && distance(a.field(), b.field()) < 1e-3)
    );
    let [with, without] = [with, without].map(|solutions| {
        solutions
            .iter()
            .map(|solution| solution.report().time_steps())
            .sum::<u64>()
    });
    println!("{with} steps against {without}");
    assert!(3 * with <= without);
}

#[test]
fn implicit_iterations_stay_level_under_refinement() {
    let source = || {
        Source::distributed(Field::function(|[x, y, _]| {
            (-80.0 * ((x - 0.4).powi(2) + (y - 0.3).powi(2)))
                .exp()
                .into()
        }))
    };
    let options = Options::default().stepping(Stepping::Implicit);
    for (side, method) in [
        (Boundary::Dirichlet, Method::Auto),
        (Boundary::Dirichlet, Method::Cg),
        (Boundary::Impedance(1.0), Method::Auto),
    ] {
        let counts = [24, 48, 96, 192].map(|cells| {
            let problem = closed(&[cells + 1; 2], 1.0 / cells as f64, Medium::divergence(1.0))
                .default_boundary(side.clone());
            solve(&problem, 12.0, &options.clone().method(method), source())
                .report()
                .iterations()
        });
        println!("{method:?}: {counts:?}");
        assert!(counts[3] <= counts[0] + 1 + counts[0] / 5);
    }
}

#[test]
fn a_very_fine_grid_takes_implicit_steps_by_itself() {
    let problem = closed(&[20_001], 5e-5, Medium::divergence(1.0));
    let solution = solve(
        &problem,
        5.0,
        &Options::default(),
        Source::point(&[0.3], 1.0),
    );
    let exact = -(5.0f64 * 0.3).sin() * (5.0f64 * 0.4).sin() / (5.0 * 5f64.sin());
    assert!(
        solution.report().time_steps() < 2000
            && (solution.sample(&[0.6]).unwrap().re / exact - 1.0).abs() < 1e-5
    );
}
