//! What must not change the answer.

use std::ops::ControlFlow;

use wh_solve::{
    Boundary, Field, Grid, Medium, Method, Options, Problem, Side, SimdLevel, Solver, Source, Stop,
    TriangleMesh,
};

use crate::{distance, solve};

const OMEGA: f64 = 70.0;

/// Layers with a dense lens, in the length unit `metre`, under a free surface.
fn layered(metre: f64) -> Problem {
    let speed = Field::function(move |[x, y, _]| {
        metre
            * if y < 150.0 * metre + 0.2 * x {
                1500.0
            } else {
                3200.0
            }
    });
    let density = Field::function(move |[x, y, _]| {
        if (x / metre - 400.0).hypot(y / metre - 250.0) < 70.0 {
            7800.0
        } else {
            1000.0 + y / metre
        }
    });
    let grid = Grid::new(&[71, 48], &[10.0 * metre; 2]).unwrap();
    Problem::on_grid(grid, Medium::acoustic(speed, density))
        .boundary(Side::YMin, Boundary::Dirichlet)
        .boundary(Side::XMax, Boundary::Impedance(0.7))
}

fn precise() -> Options {
    Options::default().tolerance(1e-10)
}

#[test]
fn steps_and_simd_levels_give_the_direct_solution() {
    let field = |options: Options| {
        solve(
            &layered(1.0),
            OMEGA,
            &options,
            Source::point(&[222.0, 17.0], 1.0),
        )
        .into_field()
    };
    let direct = field(precise().method(Method::Direct));
    let steps = [7, 12, 31, 64, 400].map(|steps| precise().steps_per_period(steps));
    for options in steps
        .into_iter()
        .chain(SimdLevel::available().map(|level| precise().simd(level)))
    {
        assert!(
            distance(&field(options.clone()), &direct) < 1e-8,
            "{options:?}"
        );
    }
}

/// Each problem has over 32,768 unknowns, so that the tiles, the products and the sums are all split.
#[test]
fn the_thread_count_changes_no_bit() {
    let density = || Field::function(|[x, y, z]| 2.0 + (0.2 * x + 0.1 * y + 0.3 * z).sin());
    let on_grid = |shape: &[usize]| {
        let grid = Grid::new(shape, &vec![1.0; shape.len()]).unwrap();
        Problem::on_grid(grid, Medium::acoustic(1.0, density()))
    };
    let mesh = TriangleMesh::rectangle([0.0, 80.0], [0.0, 80.0], [44, 44]).unwrap();
    let cases = [
        (on_grid(&[230, 190]), 2),
        (
            on_grid(&[36, 35, 34])
                .order(4)
                .default_boundary(Boundary::Impedance(1.0)),
            3,
        ),
        (
            on_grid(&[230, 190])
                .order(2)
                .default_boundary(Boundary::Dirichlet),
            2,
        ),
        (Problem::on_mesh(mesh, Medium::divergence(1.0)).degree(3), 2),
    ];
    for (problem, dim) in cases {
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(threads)
                .build()
                .unwrap();
            pool.install(|| {
                let mut solver =
                    Solver::new(&problem, 0.7, &Options::default().max_iterations(3)).unwrap();
                assert!(solver.summary().unknowns() > 1 << 15);
                solver
                    .solve(&[Source::point(&[21.3, 14.6, 15.2][..dim], 1.0)])
                    .unwrap()
            })
        };
        let alone = on(1);
        assert!(alone.report().residual() < 1.0);
        assert!(alone.field() == on(3).field(), "{dim}D");
    }
}

#[test]
fn source_and_receiver_can_swap_places_with_variable_density() {
    let points = [[123.4, 6.0], [410.0, 255.5], [697.0, 466.0], [0.0, 300.0]];
    for order in [2, 4, 6, 8] {
        let fields = points.map(|point| {
            solve(
                &layered(1.0).order(order),
                OMEGA,
                &precise(),
                Source::point(&point, 1.0),
            )
        });
        for (i, j) in [(0, 1), (0, 2), (1, 2), (1, 3)] {
            let there = fields[i].sample(&points[j]).unwrap();
            let back = fields[j].sample(&points[i]).unwrap();
            assert!(
                (there - back).norm() < 1e-7 * there.norm(),
                "order {order}: {there} against {back}"
            );
        }
    }
}

#[test]
fn the_length_unit_does_not_matter() {
    let field = |metre: f64| {
        solve(
            &layered(metre),
            OMEGA,
            &precise(),
            Source::point(&[222.0 * metre, 17.0 * metre], 1.0),
        )
        .into_field()
    };
    for metre in [2f64.powi(-40), 2f64.powi(40)] {
        assert!(distance(&field(metre), &field(1.0)) < 1e-8);
    }
}

#[test]
fn a_closed_box_converges_too() {
    let problem = layered(1.0)
        .default_boundary(Boundary::Neumann)
        .boundary(Side::XMax, Boundary::Dirichlet);
    let field = |options: Options| {
        solve(
            &problem,
            OMEGA,
            &options,
            Source::point(&[222.0, 17.0], 1.0),
        )
        .into_field()
    };
    assert!(distance(&field(precise()), &field(precise().method(Method::Direct))) < 1e-7);
}

#[test]
fn an_unfinished_solve_keeps_its_best_field_and_says_why() {
    let sources = [Source::point(&[222.0, 17.0], 1.0)];
    let solver = |options: Options| Solver::new(&layered(1.0), OMEGA, &options).unwrap();
    let exact = solver(precise()).solve(&sources).unwrap();
    let short = solver(precise().max_iterations(3)).solve(&sources).unwrap();
    let mut cancel = |at: &wh_solve::Progress| {
        if at.iteration() < 3 {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let cancelled = solver(precise())
        .solve_observed(&sources, &mut cancel)
        .unwrap();
    let stalled = solver(precise().tolerance(1e-30)).solve(&sources).unwrap();
    for (solution, stop) in [
        (short, Stop::MaxIterations),
        (cancelled, Stop::Cancelled),
        (stalled, Stop::Stagnated),
    ] {
        assert_eq!(
            (solution.report().stop(), solution.report().converged()),
            (stop, false)
        );
        assert!(distance(solution.field(), exact.field()) < 0.1);
    }
}
