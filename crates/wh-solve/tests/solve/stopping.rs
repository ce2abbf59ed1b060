//! Loads that make a residual look small, and receivers that lie under the noise floor. Wavelengths are near 1.

use std::f64::consts::TAU;

use wh_solve::{
    Boundary, Complex64, Field, Grid, LayeredMesh, Medium, Method, Options, Problem, Side,
    Solution, Solver, Source, Warning,
};

use crate::by_waves;
use crate::ranks::on_ranks;
use crate::{distance, solve};

fn unit_data() -> Boundary {
    Boundary::DirichletData(Complex64::ONE.into())
}

/// Solves for the boundary data alone.
fn driven(problem: &Problem, options: &Options) -> Solution {
    let mut solver = Solver::new(problem, TAU, options).unwrap();
    let solution = solver.solve(&[]).unwrap();
    assert!(solution.report().converged(), "{:?}", solution.report());
    assert!(solution.report().residual() <= 1e-6);
    solution
}

/// A duct with the field `exp(iky)`, whose first rows of triangles end at these `depths`.
fn duct(depths: &[f64]) -> Problem {
    let mut mesh = LayeredMesh::new([0.0, 0.3], 2, |_| 0.0);
    for &depth in depths {
        mesh = mesh.layer(1, move |_| depth);
    }
    let mesh = mesh.layer(80, |_| 12.0).build().unwrap();
    Problem::on_mesh(mesh, Medium::acoustic(1.0, 1.0))
        .default_boundary(Boundary::Neumann)
        .boundary("y_min", unit_data())
        .boundary("y_max", Boundary::Impedance(1.0))
}

fn error_in_the_duct(solution: &Solution) -> f64 {
    (solution.sample(&[0.1, 11.3]).unwrap() - Complex64::cis(TAU * 11.3)).norm()
}

#[test]
fn a_dirichlet_penalty_on_thin_rows_does_not_end_the_solve_early() {
    for depths in [&[1e-4][..], &[1e-6], &[1e-4, 1e-3, 1e-2]] {
        let solution = driven(&duct(depths), &by_waves());
        let error = error_in_the_duct(&solution);
        assert!(error < 2e-4, "{depths:?}: {error}");
        assert_eq!(solution.report().warnings(), []);
    }
}

#[test]
fn a_solve_that_is_stopped_short_says_so() {
    let out_of_iterations = driven(&duct(&[1e-6]), &by_waves().max_iterations(1));
    let [warning @ Warning::Unsettled { ran_out: true, .. }] =
        out_of_iterations.report().warnings()
    else {
        panic!("{:?}", out_of_iterations.report());
    };
    assert!(warning.to_string().contains("raise max_iterations"));

    // Here the rounding of b is larger than the residual that is needed.
    let at_round_off = driven(&duct(&[1e-9]), &by_waves().tolerance(1e-9));
    let warnings = at_round_off.report().warnings();
    assert!(
        matches!(warnings, [Warning::Unsettled { ran_out: false, .. }]),
        "{:?}",
        at_round_off.report()
    );
}

#[test]
fn every_method_goes_on_under_dirichlet_data_on_a_fine_grid() {
    let grid = Grid::new(&[2001], &[0.001]).unwrap();
    let problem = Problem::on_grid(grid, Medium::acoustic(1.0, 1.0))
        .order(4)
        .boundary(Side::XMin, unit_data())
        .boundary(Side::XMax, Boundary::Impedance(1.0));
    let exact: Vec<_> = (0..=2000)
        .map(|node| Complex64::cis(TAU * 0.001 * f64::from(node)))
        .collect();
    for method in [Method::Auto, Method::Gmres, Method::Direct] {
        let mut solver = Solver::new(
            &problem,
            TAU,
            &Options::default().method(method).tolerance(1e-4),
        )
        .unwrap();
        let solution = solver.solve(&[]).unwrap();
        let error = distance(solution.field(), &exact);
        assert!(
            solution.report().converged() && error < 1e-3,
            "{method:?}: {error}"
        );
        assert_eq!(solution.report().warnings(), []);
    }
}

/// Air up to `x = 2`, and then water down to a rigid bed. Waves ring on in the water, where the rows are small.
fn air_over_water() -> Problem {
    let by_fluid =
        |air: f64, water: f64| Field::function(move |[x, ..]| if x < 2.06 { air } else { water });
    let grid = Grid::new(&[241, 65], &[0.125; 2]).unwrap();
    let medium = Medium::acoustic(by_fluid(1.0, 4.37), by_fluid(1.2, 1000.0));
    Problem::on_grid(grid, medium).boundary(Side::XMax, Boundary::Neumann)
}

#[test]
fn the_water_beside_a_source_in_air_is_solved_too_on_any_ranks() {
    let receivers = [[5.0, 4.0], [12.0, 4.5], [20.0, 5.0], [29.0, 6.0]];
    let heard = |problem: Problem, options: Options| {
        let solution = solve(&problem, TAU, &options, Source::point(&[1.0, 4.0], 1.0));
        assert_eq!(solution.noise_warning(&receivers).unwrap(), None);
        receivers.map(|at| solution.sample(&at).unwrap())
    };
    let exact = heard(air_over_water(), Options::default().tolerance(1e-11));
    let mut found = on_ranks(2, |ranks| {
        heard(air_over_water().split_over(ranks), Options::default())
    });
    found.push(heard(air_over_water(), Options::default()));
    for found in found {
        let error = distance(&found, &exact);
        assert!(error < 3e-3, "{error}");
    }
}

#[test]
fn each_receiver_in_a_lossy_medium_is_right_or_named_and_the_cure_works() {
    const QUALITY: f64 = 10.0;
    let grid = Grid::new(&[551], &[0.1]).unwrap();
    let problem = Problem::on_grid(grid, Medium::acoustic(1.0, 1.0).with_quality(QUALITY));
    let solved = |options| solve(&problem, TAU, &options, Source::point(&[1.0], 1.0));
    let ik = Complex64::I * TAU * Complex64::new(1.0, 1.0 / QUALITY).sqrt();
    let error = |solution: &Solution, x: f64| {
        let exact = (ik * (x - 1.0)).exp() / (2.0 * ik);
        (solution.sample(&[x]).unwrap() / exact - 1.0).norm()
    };

    let solution = solved(Options::default());
    for x in (2..55).map(f64::from) {
        let is_named = solution.noise_warning(&[[x]]).unwrap().is_some();
        assert!(is_named || error(&solution, x) < 0.01, "{x}");
        // Up to here the field is under 60 dB down.
        assert!(!is_named || x > 23.0, "{x}");
    }

    assert!(error(&solution, 54.0) > 0.1);
    let warning = solution
        .noise_warning(&[[5.0], [54.0], [50.0]])
        .unwrap()
        .unwrap();
    let Warning::UnderNoiseFloor {
        receivers: 2,
        tolerance: Some(tolerance),
        ..
    } = warning
    else {
        panic!("{warning:?}");
    };
    assert!(warning.to_string().contains("at [54.0]"), "{warning}");
    let cured = solved(Options::default().tolerance(tolerance));
    assert!(error(&cured, 54.0) < 0.01);
    assert_eq!(cured.noise_warning(&[[54.0]]).unwrap(), None);
}

#[test]
fn a_zero_of_the_field_or_a_long_range_raises_no_alarm() {
    let water = |shape: &[usize]| {
        let grid = Grid::new(shape, &vec![0.2; shape.len()]).unwrap();
        Problem::on_grid(grid, Medium::acoustic(1.0, 1.0))
    };
    let free = |problem: Problem, side| problem.boundary(side, Boundary::Dirichlet);
    let cases: [(_, &[_], &[&[_]]); 3] = [
        // The nodes of a standing wave.
        (
            free(water(&[51]), Side::XMin),
            &[7.3],
            &[&[0.0], &[0.5], &[3.0]],
        ),
        // On a free surface, in its corner, and just under it, a hundred wavelengths from a shallow source.
        (
            free(free(water(&[516, 21]), Side::YMin), Side::XMin),
            &[1.3, 0.1],
            &[&[0.0, 0.0], &[102.0, 0.0], &[102.0, 0.05]],
        ),
        (
            water(&[511, 4, 4])
                .order(4)
                .default_boundary(Boundary::Pml(6)),
            &[1.0, 0.3, 0.3],
            &[&[101.0, 0.3, 0.3]],
        ),
    ];
    for (problem, source, receivers) in cases {
        let solution = solve(
            &problem,
            TAU,
            &Options::default(),
            Source::point(source, 1.0),
        );
        assert_eq!(solution.noise_warning(receivers).unwrap(), None);
    }
}
