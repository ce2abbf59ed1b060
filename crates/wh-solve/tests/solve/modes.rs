//! Eigenpairs against exact ones.

use std::f64::consts::{PI, TAU};

use wh_solve::{Boundary, Error, Medium, Options, Problem, Spectrum, Stepping, TriangleMesh};

use crate::cavities::closed;

/// The largest relative error against those of `exact` that are nearest `omega`.
fn error(spectrum: &Spectrum, omega: f64, mut exact: Vec<f64>) -> f64 {
    assert!(spectrum.converged());
    exact.sort_by(|a, b| (a - omega).abs().total_cmp(&(b - omega).abs()));
    exact.truncate(spectrum.modes().len());
    exact.sort_by(f64::total_cmp);
    let error = spectrum
        .modes()
        .iter()
        .zip(exact)
        .map(|(mode, exact)| (mode.omega() - exact).abs() / exact.max(omega))
        .fold(0.0, f64::max);
    println!("{error:e} in {} steps", spectrum.time_steps());
    error
}

/// The frequencies of a 2 × 1 rectangle, whose sines or cosines start at `first`.
fn rectangle(first: u32) -> Vec<f64> {
    (first..40)
        .flat_map(|k| (first..20).map(move |l| PI * (0.5 * f64::from(k)).hypot(l.into())))
        .collect()
}

#[test]
fn a_rectangle_has_its_exact_modes_with_their_multiplicities() {
    let grid = closed(&[81, 41], 0.025, Medium::divergence(1.0)).order(8);
    let mesh = Problem::on_mesh(
        TriangleMesh::rectangle([0.0, 2.0], [0.0, 1.0], [12, 6]).unwrap(),
        Medium::divergence(1.0),
    )
    .degree(5);
    for (problem, first, omega) in [
        (grid.clone(), 1, 13.0),
        (grid.clone().default_boundary(Boundary::Neumann), 0, 0.3),
        (grid.default_boundary(Boundary::Neumann), 0, 15.7),
        (mesh.default_boundary(Boundary::Dirichlet), 1, 13.0),
    ] {
        for stepping in [Stepping::Explicit, Stepping::Implicit] {
            let spectrum = problem
                .modes(omega, 9, &Options::default().stepping(stepping))
                .unwrap();
            assert!(
                spectrum.modes().len() == 9 && error(&spectrum, omega, rectangle(first)) < 1e-5
            );
        }
    }
}

#[test]
fn a_mode_is_its_normalised_sine() {
    let problem =
        closed(&[41, 21], 0.05, Medium::acoustic(2.0, 0.25)).boundary("x_min", Boundary::Dirichlet);
    let spectrum = problem
        .modes(
            2.0 * PI * 1.5f64.hypot(1.0),
            1,
            &Options::default().tolerance(1e-9),
        )
        .unwrap();
    let exact = |node: usize| {
        2f64.sqrt()
            * (1.5 * PI * 0.05 * (node / 21) as f64).sin()
            * (PI * 0.05 * (node % 21) as f64).sin()
    };
    let field = spectrum.modes()[0].field();
    let sign = (field[22] / exact(22)).signum();
    assert!(
        field
            .iter()
            .enumerate()
            .all(|(node, value)| (sign * value - exact(node)).abs() < 1e-7)
    );
}

/// A unit disc of `rings` rings, whose rim has `6 rings` edges.
fn disc(rings: usize) -> TriangleMesh {
    let first = |ring: usize| {
        if ring == 0 {
            0
        } else {
            1 + 3 * ring * (ring - 1)
        }
    };
    let index = |ring: usize, k: usize| first(ring) + k % (6 * ring).max(1);
    let mut points = vec![[0.0; 2]];
    let mut triangles = Vec::new();
    for ring in 1..=rings {
        for k in 0..6 * ring {
            let (sine, cosine) = (TAU * k as f64 / (6 * ring) as f64).sin_cos();
            points.push([cosine, sine].map(|x| x * ring as f64 / rings as f64));
            let inner = k - k / ring;
            triangles.push([index(ring, k), index(ring, k + 1), index(ring - 1, inner)]);
            if k % ring > 0 {
                triangles.push([
                    index(ring, k),
                    index(ring - 1, inner),
                    index(ring - 1, inner - 1),
                ]);
            }
        }
    }
    TriangleMesh::builder(points, triangles).build().unwrap()
}

#[test]
fn a_disc_has_the_zeros_of_the_bessel_functions() {
    let mut zeros = Vec::new();
    for order in 0..12 {
        for step in 10..1500 {
            let (x, bessel) = (0.01 * f64::from(step), |x| libm::jn(order, x));
            if bessel(x) * bessel(x + 0.01) < 0.0 {
                zeros.extend(vec![
                    x + 0.01 * bessel(x) / (bessel(x) - bessel(x + 0.01));
                    if order == 0 { 1 } else { 2 }
                ]);
            }
        }
    }
    let errors = [5, 10].map(|rings| {
        let problem = Problem::on_mesh(disc(rings), Medium::divergence(1.0))
            .degree(3)
            .default_boundary(Boundary::Dirichlet);
        error(
            &problem.modes(5.0, 8, &Options::default()).unwrap(),
            5.0,
            zeros.clone(),
        )
    });
    // The polygon is the error, so it falls with the square of the edges.
    assert!(errors[1] < 1e-3 && (3.7..4.3).contains(&(errors[0] / errors[1])));
}

#[test]
fn a_small_problem_gives_all_its_modes_and_an_open_one_none() {
    let problem = closed(&[5], 0.25, Medium::divergence(1.0));
    let exact = (1..4)
        .map(|k| 8.0 * (PI * f64::from(k) / 8.0).sin())
        .collect();
    let spectrum = problem.modes(3.0, 10, &Options::default()).unwrap();
    assert!(spectrum.modes().len() == 3 && error(&spectrum, 3.0, exact) < 1e-12);
    let open = problem.boundary("x_max", Boundary::Impedance(1.0));
    assert_eq!(
        open.modes(3.0, 1, &Options::default()).unwrap_err(),
        Error::NotClosed
    );
}
