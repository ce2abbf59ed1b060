//! A plan says what will run, and a report says what did.

use std::ops::ControlFlow;

use wh_solve::{
    Algorithm, Boundary, Grid, Medium, Method, Options, Problem, Solver, Source, Sweep,
    TriangleMesh,
};

const OMEGA: f64 = 21.0;

fn square(medium: Medium, boundary: Boundary) -> Problem {
    let grid = Grid::new(&[41, 37], &[0.025; 2]).unwrap();
    Problem::on_grid(grid, medium)
        .order(2)
        .default_boundary(boundary)
}

fn shots(count: usize) -> Vec<Vec<Source>> {
    let shot = |k: usize| vec![Source::point(&[0.2 + 0.002 * k as f64, 0.31], 1.0)];
    (0..count).map(shot).collect()
}

#[test]
fn each_plan_is_the_one_that_runs() {
    let open = square(Medium::divergence(1.0), Boundary::Impedance(1.0));
    let closed = square(Medium::divergence(1.0), Boundary::Dirichlet);
    let auto = Options::default();
    let by = |method| auto.clone().method(method);
    let cases = [
        (&open, 1, auto.clone(), Algorithm::WavesGcr),
        (&closed, 200, auto.clone(), Algorithm::Lblt),
        (&closed, 1, auto.clone(), Algorithm::WavesMinres),
        (
            &closed,
            1,
            auto.clone().deflation(6),
            Algorithm::WavesMinresDeflated,
        ),
        (&open, 1, by(Method::Direct), Algorithm::Lblt),
        (&open, 1, by(Method::FixedPoint), Algorithm::FixedPoint),
        (&closed, 1, by(Method::Cg), Algorithm::Cg),
        (&open, 1, by(Method::Gmres), Algorithm::Gmres),
    ];
    for (problem, count, options, expected) in cases {
        let plan = problem.plan(OMEGA, count, &options).unwrap();
        assert_eq!(plan.algorithm(), expected, "{plan}");
        for solution in &problem.survey(&[OMEGA], &shots(count), &options).unwrap()[0] {
            assert!(solution.report().converged(), "{plan}");
            assert_eq!(solution.report().algorithm(), expected);
        }
    }
}

#[test]
fn a_sweep_plans_for_the_modes_that_it_shares() {
    let closed = square(Medium::divergence(1.0), Boundary::Dirichlet);
    let omegas: Vec<f64> = (0..40).map(|k| 50.0 + 0.01 * f64::from(k)).collect();
    let mut sweep = Sweep::new(&omegas, &Options::default(), |_| (closed.clone(), shots(1)));
    let plan = sweep.plan(3).unwrap();
    assert_eq!(plan.algorithm(), Algorithm::WavesMinresDeflated);
    assert_eq!(
        sweep
            .solver(3, &mut |_| ControlFlow::Continue(()))
            .unwrap()
            .plan(),
        &plan
    );
}

#[test]
fn trapped_waves_go_on_under_minres_and_the_report_says_so() {
    let nearly_closed = square(
        Medium::divergence(1.0).with_quality(1e6),
        Boundary::Dirichlet,
    );
    let mut solver = Solver::new(&nearly_closed, OMEGA, &Options::default()).unwrap();
    assert_eq!(solver.plan().algorithm(), Algorithm::WavesGcr);

    let solution = solver.solve(&shots(1)[0]).unwrap();
    assert!(solution.report().converged());
    assert_eq!(solution.report().algorithm(), Algorithm::WavesMinres);
}

#[test]
fn one_solve_on_a_mesh_takes_a_factor_only_where_waves_stay_long() {
    let mesh = TriangleMesh::rectangle([0.0, 1.0], [0.0, 1.0], [30, 30]).unwrap();
    let open = Problem::on_mesh(mesh, Medium::divergence(1.0).with_quality(3.0));
    let closed = Problem::on_mesh(
        TriangleMesh::rectangle([0.0, 1.0], [0.0, 1.0], [12, 12]).unwrap(),
        Medium::divergence(1.0),
    );
    let planned = |problem: Problem, omega| {
        problem
            .plan(omega, 1, &Options::default())
            .unwrap()
            .algorithm()
    };
    assert_eq!(planned(open, 90.0), Algorithm::WavesGcr);
    assert_eq!(
        planned(closed.default_boundary(Boundary::Neumann), OMEGA),
        Algorithm::Lblt
    );
}

#[test]
fn a_symmetric_factor_that_meets_a_singular_block_gives_way_to_lu() {
    // With `ωh = 2` the diagonal of H is zero, so any block of an odd number of inner nodes is singular.
    let grid = Grid::new(&[23, 34], &[1.0; 2]).unwrap();
    let problem = Problem::on_grid(grid, Medium::divergence(1.0))
        .order(2)
        .default_boundary(Boundary::Impedance(1.0));
    let solution = crate::solve(
        &problem,
        2.0,
        &Options::default().method(Method::Direct),
        Source::point(&[7.0, 9.0], 1.0),
    );
    assert_eq!(solution.report().algorithm(), Algorithm::Lu);
}
