//! The time steps of a few solves, so that a slower algorithm fails without a clock.

use wh_solve::{Boundary, Field, Grid, Medium, Options, Problem, Side, Source, TriangleMesh};

use crate::solve;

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
            1704,
        ),
    ];
    for (name, problem, dim, pinned) in cases {
        let solution = solve(
            &problem,
            0.6,
            &Options::default(),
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
