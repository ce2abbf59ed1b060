//! The paper's iterations against the direct solve.

use wh_solve::{
    Boundary, Complex64, Error, Field, Grid, Medium, Method, Options, Problem, Side, Solver,
    Source, Stop,
};

use crate::{distance, solve};

fn problem(boundary: Boundary, eta: f64) -> Problem {
    let medium = Medium::acoustic(
        Field::function(|[x, y, _]| 1.0 + 0.3 * x * y),
        Field::function(|[x, ..]| 1.0 + x),
    );
    let grid = Grid::new(&[17, 13], &[1.0 / 16.0, 1.0 / 16.0]).unwrap();
    let data = Boundary::DirichletData(Field::function(|[x, ..]| Complex64::cis(x)));
    Problem::on_grid(grid, medium.with_damping(eta))
        .default_boundary(boundary)
        .boundary(Side::YMin, data)
}

fn options(method: Method) -> Options {
    Options::default()
        .method(method)
        .tolerance(1e-10)
        .max_iterations(20_000)
}

#[test]
fn each_iteration_reaches_the_true_residual() {
    let all = [Method::FixedPoint, Method::Gmres, Method::Cg];
    let cases = [
        (problem(Boundary::Neumann, 0.0), &all[..]),
        (problem(Boundary::Dirichlet, 1.0).order(4), &all[..2]),
        (problem(Boundary::Impedance(0.7), 0.0).order(2), &all[..2]),
        (problem(Boundary::Pml(6), 0.0), &all[..2]),
    ];
    for (problem, methods) in cases {
        let field = |method| {
            solve(
                &problem,
                7.0,
                &options(method),
                Source::point(&[0.4, 0.3], Complex64::new(1.0, 2.0)),
            )
            .into_field()
        };
        for &method in methods {
            assert!(
                distance(&field(method), &field(Method::Direct)) < 1e-7,
                "{method:?} on {problem:?}"
            );
        }
    }
}

#[test]
fn cg_is_refused_where_energy_is_lost() {
    for problem in [
        problem(Boundary::Neumann, 0.1),
        problem(Boundary::Impedance(1.0), 0.0),
        problem(Boundary::pml(), 0.0),
    ] {
        assert_eq!(
            Solver::new(&problem, 7.0, &options(Method::Cg)).err(),
            Some(Error::NotSymmetric)
        );
    }
}

#[test]
fn an_iteration_that_is_cut_short_says_so() {
    let mut solver = Solver::new(
        &problem(Boundary::Neumann, 0.0),
        7.0,
        &options(Method::Gmres).max_iterations(3),
    )
    .unwrap();
    let report = solver.solve(&[]).unwrap().report().clone();
    assert!(
        report.stop() == Stop::MaxIterations
            && report.iterations() == 3
            && report.residual() > 1e-10
    );
}
