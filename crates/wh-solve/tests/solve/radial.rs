//! Radial problems against their exact solutions.

use std::f64::consts::PI;

use wh_solve::{
    AttenuationUnit, Boundary, Complex64, Grid, Medium, Method, Options, Problem, RadialGrid, Side,
    Source, Subject, Symmetry,
};

use crate::solve;

const K: f64 = 9.0;

fn problem(symmetry: Symmetry, inner: f64, cells: usize) -> Problem {
    let radii = Grid::new(&[cells + 1], &[(1.0 - inner) / cells as f64])
        .unwrap()
        .with_origin(&[inner])
        .unwrap();
    Problem::on_radial_grid(
        RadialGrid::new(radii, symmetry).unwrap(),
        Medium::acoustic(1.0, 1.0),
    )
}

fn green(symmetry: Symmetry, r: f64) -> Complex64 {
    match symmetry {
        Symmetry::Cylindrical => {
            Complex64::new(0.0, -0.25) * Complex64::new(libm::j0(K * r), libm::y0(K * r))
        }
        Symmetry::Spherical => -Complex64::cis(K * r) / (4.0 * PI * r),
    }
}

fn assert_second_order(symmetry: Symmetry, problem: impl Fn(usize) -> Problem, source: Source) {
    for method in [Method::Auto, Method::Gmres, Method::Direct] {
        let [coarse, fine] = [100, 200].map(|cells| {
            let solution = solve(
                &problem(cells),
                K,
                &Options::default().method(method).tolerance(1e-9),
                source.clone(),
            );
            [0.413, 0.77, 1.0]
                .map(|r| (solution.sample(&[r]).unwrap() / green(symmetry, r) - 1.0).norm())
                .into_iter()
                .fold(0.0, f64::max)
        });
        assert!(
            fine < 2e-3 && coarse / fine > 3.3,
            "{symmetry:?} {method:?}: {coarse} {fine}"
        );
    }
}

#[test]
fn a_source_at_the_centre_gives_the_green_function() {
    for symmetry in [Symmetry::Cylindrical, Symmetry::Spherical] {
        assert_second_order(
            symmetry,
            |cells| problem(symmetry, 0.0, cells),
            Source::point(&[0.0], 1.0),
        );
    }
}

#[test]
fn data_on_the_inner_radius_radiates() {
    for symmetry in [Symmetry::Cylindrical, Symmetry::Spherical] {
        let slope = (green(symmetry, 0.3 - 1e-6) - green(symmetry, 0.3 + 1e-6)) / 2e-6;
        for inner in [
            Boundary::DirichletData(green(symmetry, 0.3).into()),
            Boundary::NeumannData(slope.into()),
        ] {
            assert_second_order(
                symmetry,
                |cells| problem(symmetry, 0.3, cells).boundary(Side::XMin, inner.clone()),
                Source::distributed(0.0),
            );
        }
    }
}

#[test]
fn conditions_and_orders_that_make_no_sense_are_refused() {
    let ball = || problem(Symmetry::Spherical, 0.0, 50);
    let faults = [
        (
            ball().boundary(Side::XMin, Boundary::Dirichlet),
            Subject::Boundary,
        ),
        (problem(Symmetry::Spherical, 0.5, 50), Subject::Boundary),
        (ball().order(8), Subject::Order),
    ];
    for (problem, subject) in faults {
        assert_eq!(
            problem
                .check(K, &[Source::point(&[0.7], 1.0)], &Options::default())
                .unwrap_err()
                .subject(),
            subject
        );
    }
}

#[test]
fn an_attenuated_wave_leaves_without_an_echo() {
    const ALPHA: f64 = 2.0;
    let radii = RadialGrid::new(Grid::new(&[2001], &[5e-4]).unwrap(), Symmetry::Spherical);
    let medium =
        Medium::acoustic(1.0, 1.0).with_attenuation(ALPHA, AttenuationUnit::NepersPerMetre);
    let problem = Problem::on_radial_grid(radii.unwrap(), medium);
    let options = Options::default().method(Method::Direct);
    let solution = solve(&problem, K, &options, Source::point(&[0.0], 1.0));
    let exact = green(Symmetry::Spherical, 1.0) * (-ALPHA).exp();
    assert!((solution.sample(&[1.0]).unwrap() / exact - 1.0).norm() < 1e-3);
}
