//! Many shots, checkpoints, and problems that are hard to finish.

use std::f64::consts::{PI, TAU};
use std::ops::ControlFlow;

use wh_solve::{
    Boundary, Checkpoint, Complex64, Field, Grid, Medium, Method, Options, Problem, Side, Solver,
    Source, TriangleMesh, Warning,
};

use crate::{distance, solve};

fn square(medium: Medium) -> Problem {
    Problem::on_grid(Grid::new(&[65, 65], &[10.0, 10.0]).unwrap(), medium)
}

fn marine() -> Problem {
    let speed = Field::function(|[x, y, _]| if y < 200.0 + 0.1 * x { 1500.0 } else { 2600.0 });
    square(Medium::acoustic(
        speed,
        Field::function(|[_, y, _]| 1.0 + 1e-3 * y),
    ))
    .boundary(Side::YMin, Boundary::Dirichlet)
}

fn shots(count: usize) -> Vec<Vec<Source>> {
    (0..count)
        .map(|shot| {
            vec![Source::point(
                &[20.0 + 600.0 * shot as f64 / count as f64, 33.0],
                1.0,
            )]
        })
        .collect()
}

#[test]
fn a_survey_gives_the_separate_solves_whether_or_not_it_factorises() {
    let mesh = Problem::on_mesh(
        TriangleMesh::rectangle([0.0, 640.0], [0.0, 640.0], [10, 10]).unwrap(),
        Medium::divergence(1500.0),
    );
    let omegas = [60.0, 90.0];
    let options = Options::default().tolerance(1e-9);
    for (problem, count, factorises) in [
        (marine(), 3, false),
        (marine().order(4), 100, true),
        (mesh, 30, true),
    ] {
        let shots = shots(count);
        for (omega, solutions) in omegas
            .iter()
            .zip(problem.survey(&omegas, &shots, &options).unwrap())
        {
            assert_eq!(solutions.len(), count);
            assert!(
                solutions
                    .iter()
                    .all(|solution| solution.report().converged()
                        && (solution.report().time_steps() == 0) == factorises),
                "{count}"
            );
            let alone = solve(&problem, *omega, &options, shots[count - 1][0].clone());
            assert!(distance(solutions[count - 1].field(), alone.field()) < 1e-7);
        }
    }
}

#[test]
fn a_factor_that_would_not_fit_is_not_made() {
    let solutions = marine()
        .order(2)
        .survey(
            &[60.0],
            &shots(40),
            &Options::default().memory_limit(10_000_000),
        )
        .unwrap();
    assert!(
        solutions[0]
            .iter()
            .all(|solution| solution.report().time_steps() > 0)
    );
}

#[test]
fn a_resumed_solve_keeps_its_work_and_a_bad_checkpoint_is_ignored() {
    let sources = &shots(1)[0];
    let go_on = &mut |_: &wh_solve::Progress| ControlFlow::Continue(());
    let mut solver = Solver::new(&marine(), 60.0, &Options::default().tolerance(1e-10)).unwrap();
    let whole = solver.solve(sources).unwrap();
    let mut kept = None;
    let mut interrupt = |progress: &wh_solve::Progress| {
        kept = progress
            .checkpoint()
            .map(|checkpoint| checkpoint.clone().into_owned());
        if progress.residual() < 1e-6 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    assert!(
        !solver
            .solve_observed(sources, &mut interrupt)
            .unwrap()
            .report()
            .converged()
    );
    let kept = kept.unwrap();
    let resumed = solver.resume(sources, kept.clone(), go_on).unwrap();
    assert!(resumed.report().converged() && distance(resumed.field(), whole.field()) < 1e-8);
    assert!(
        resumed.report().history().starts_with(kept.history())
            && resumed.report().history()[kept.history().len()] < 1e-6
    );
    assert!(
        resumed.report().time_steps() - kept.time_steps() < whole.report().time_steps() * 2 / 3
    );
    for values in [
        vec![Complex64::ONE; 5],
        vec![f64::NAN.into(); kept.values().len()],
    ] {
        assert_eq!(
            solver
                .resume(sources, Checkpoint::new(values, 1.0, vec![1.0], 9), go_on)
                .unwrap()
                .field(),
            whole.field()
        );
    }
}

#[test]
fn a_small_inclusion_of_very_different_density_converges() {
    for (density, order) in [(1e-4, 8), (1e4, 8), (1e-3, 2), (1e3, 4)] {
        let inclusion = Field::function(move |[x, y, _]| {
            if (x - 400.0).hypot(y - 350.0) < 35.0 {
                density
            } else {
                1.0
            }
        });
        let problem = square(Medium::acoustic(1500.0, inclusion)).order(order);
        let field = |method| {
            solve(
                &problem,
                TAU * 10.0,
                &Options::default().tolerance(1e-9).method(method),
                Source::point(&[300.0, 300.0], 1.0),
            )
            .into_field()
        };
        assert!(
            distance(&field(Method::Auto), &field(Method::Direct)) < 1e-5,
            "{density}"
        );
    }
}

#[test]
fn a_solve_on_an_eigenfrequency_gives_up_and_names_it() {
    let problem = square(Medium::acoustic(1500.0, 1.0))
        .order(2)
        .default_boundary(Boundary::Dirichlet);
    let omega = 300.0 * (5.0 * PI / 128.0).sin().hypot((7.0 * PI / 128.0).sin());
    for method in [Method::Auto, Method::Direct] {
        let solution = Solver::new(&problem, omega, &Options::default().method(method))
            .unwrap()
            .solve(&[Source::point(&[300.0, 300.0], 1.0)])
            .unwrap();
        let report = solution.report();
        let [
            Warning::NearResonance {
                omega: eigenfrequency,
                ..
            },
        ] = report.warnings()
        else {
            panic!(
                "{method:?}: {:?} after {} iterations",
                report.warnings(),
                report.iterations()
            )
        };
        assert!(
            !report.converged()
                && report.time_steps() < 1_000_000
                && (eigenfrequency / omega - 1.0).abs() < 1e-8,
            "{report:?}"
        );
    }
}
