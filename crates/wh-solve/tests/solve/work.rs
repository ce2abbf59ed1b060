//! The time steps of a few solves, so that a slower algorithm fails without a clock.

use wh_solve::{
    Boundary, Field, Grid, Medium, Options, Problem, Side, Solution, Source, TriangleMesh,
};

use crate::ranks::on_ranks;
use crate::{by_waves, distance, solve};

#[test]
fn solves_take_no_more_time_steps_than_they_did() {
    let layers = || Field::function(|[x, y, z]| if y + z < 15.0 + 0.2 * x { 1.0 } else { 2.2 });
    let on = |shape: &[usize], medium| {
        Problem::on_grid(Grid::new(shape, &vec![1.0; shape.len()]).unwrap(), medium)
    };
    let open = on(&[161, 81], Medium::acoustic(layers(), 1.0));
    let mesh = TriangleMesh::rectangle([0.0, 40.0], [0.0, 40.0], [10, 10]).unwrap();
    let cases = [
        ("open", open.clone(), 2, 1666),
        (
            "free surface",
            open.boundary(Side::YMin, Boundary::Dirichlet),
            2,
            3280,
        ),
        (
            "damped",
            on(&[161, 81], Medium::divergence(layers()).with_quality(20.0)),
            2,
            1462,
        ),
        (
            "3D",
            on(&[33; 3], Medium::acoustic(layers(), 1.0))
                .order(2)
                .default_boundary(Boundary::Impedance(1.0)),
            3,
            780,
        ),
        (
            "mesh",
            Problem::on_mesh(mesh, Medium::divergence(1.0)),
            2,
            1144,
        ),
    ];
    for (name, problem, dim, pinned) in cases {
        let solution = solve(
            &problem,
            0.6,
            &by_waves(),
            Source::point(&[21.3, 4.6, 5.2][..dim], 1.0),
        );
        // Rounding differs between processors, and can move the end of a pass.
        let steps = solution.report().time_steps();
        assert!(
            steps <= pinned + pinned / 10,
            "{name}: {steps} steps, against {pinned}"
        );
    }
}

/// Two layers, 57 by 8 shortest wavelengths at `ω = 1.2`.
fn strip() -> Problem {
    let speed = Field::function(|[x, y, _]| if y < 15.0 + 0.03 * x { 1.0 } else { 1.6 });
    let grid = Grid::new(&[301, 41], &[1.0; 2]).unwrap();
    Problem::on_grid(grid, Medium::acoustic(speed, 1.0))
}

fn solve_at(problem: &Problem, x: f64, tolerance: f64) -> Solution {
    let options = Options::default().tolerance(tolerance);
    solve(problem, 1.2, &options, Source::point(&[x, 5.0], 1.0))
}

#[test]
fn a_looser_tolerance_takes_fewer_steps_and_still_reaches_the_far_end() {
    let exact = solve_at(&strip(), 20.0, 1e-11);
    let far_end = exact.field().len() - 10 * 41;
    let mut before = (0, f64::INFINITY);
    for tolerance in [0.5, 3e-3, 3e-4, 1e-8] {
        let solution = solve_at(&strip(), 20.0, tolerance);
        let steps = solution.report().time_steps();
        let error = distance(&solution.field()[far_end..], &exact.field()[far_end..]);
        assert!(
            steps > before.0 && error < before.1.min(0.8),
            "{tolerance}: {steps}, {error}"
        );
        before = (steps, error);
    }
}

#[test]
fn a_source_in_the_middle_takes_fewer_steps_than_one_at_an_end_on_any_ranks() {
    let steps = |problem: &Problem, x| solve_at(problem, x, 0.1).report().time_steps();
    let [middle, end] = [150.0, 290.0].map(|x| steps(&strip(), x));
    assert!(3 * middle < 2 * end, "{middle}, {end}");
    for split in on_ranks(3, |ranks| steps(&strip().split_over(ranks), 290.0)) {
        assert_eq!(split, end);
    }
}
