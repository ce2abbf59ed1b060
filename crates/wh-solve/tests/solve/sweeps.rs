//! Frequencies that share their work.

use wh_solve::{Boundary, Field, Medium, Method, Options, Problem, Source, TriangleMesh};

use crate::cavities::closed;
use crate::{distance, solve};

/// The time steps of a sweep, each of whose fields is checked against a direct solve.
fn steps(problem: &Problem, omegas: &[f64], options: &Options) -> u64 {
    let source = Source::point(&[0.31, 0.47], 1.0);
    let solutions = problem
        .survey(
            omegas,
            &[vec![source.clone()]],
            &options.clone().tolerance(1e-8),
        )
        .unwrap();
    let checked = omegas
        .iter()
        .zip(solutions.concat())
        .map(|(&omega, found)| {
            let direct = solve(
                problem,
                omega,
                &Options::default().method(Method::Direct),
                source.clone(),
            );
            assert!(found.report().converged() && distance(found.field(), direct.field()) < 1e-5);
            found.report().time_steps()
        });
    checked.sum()
}

fn medium() -> Medium {
    Medium::divergence(Field::function(|[x, y, _]| 1.0 + 0.3 * x * y))
}

#[test]
fn frequencies_on_a_mesh_share_their_wave_solves() {
    let problem = Problem::on_mesh(
        TriangleMesh::rectangle([0.0, 1.0], [0.0, 1.0], [12, 12]).unwrap(),
        medium(),
    );
    let omegas = [36.0, 38.5, 40.0, 42.0, 44.0, 47.0];
    let [together, apart] = [
        Options::default(),
        Options::default().frequencies_at_once(1),
    ]
    .map(|options| steps(&problem, &omegas, &options));
    println!("{together} steps against {apart}");
    // Separate solves may raise masses, which shared ones may not.
    assert!(together < 7300 && 3 * together < 2 * apart);
}

#[test]
fn any_list_may_be_asked_to_share_on_a_grid() {
    let grid = |medium| closed(&[61, 61], 1.0 / 60.0, medium).order(4);
    for problem in [
        grid(medium()).default_boundary(Boundary::pml()),
        grid(medium().with_quality(20.0)),
        grid(medium()).default_boundary(Boundary::Impedance(1.0)),
    ] {
        assert!(
            steps(
                &problem,
                &[40.0, 36.0, 44.0, 20.0, 20.0, 60.0],
                &Options::default().frequencies_at_once(3)
            ) > 0
        );
    }
}

#[test]
fn a_closed_sweep_finds_its_modes_once() {
    let problem = closed(&[81, 67], 0.0125, medium());
    let omegas: Vec<f64> = (0..30).map(|k| 60.0 + 0.02 * f64::from(k)).collect();
    let [with, without] = [Options::default(), Options::default().deflation(0)]
        .map(|options| steps(&problem, &omegas, &options));
    println!("{with} steps against {without}");
    assert!(3 * with < 2 * without);
}
