//! Point sources against Green's functions, with the defaults at 8 points a wavelength.

use std::f64::consts::{PI, TAU};

use wh_solve::{Boundary, Complex64, Grid, Medium, Options, Problem, Side, Source};

use crate::solve;

const WAVELENGTH: f64 = 80.0;

fn separation(a: &[f64], b: &[f64]) -> f64 {
    a.iter()
        .zip(b)
        .map(|(a, b)| (a - b).powi(2))
        .sum::<f64>()
        .sqrt()
}

/// The field of a unit source in free space, at the wavenumber `k`.
pub fn green(k: f64, source: &[f64], at: &[f64]) -> Complex64 {
    let r = separation(source, at);
    match source.len() {
        1 => Complex64::cis(k * r) / Complex64::new(0.0, 2.0 * k),
        2 => Complex64::new(0.0, -0.25) * Complex64::new(libm::j0(k * r), libm::y0(k * r)),
        _ => -Complex64::cis(k * r) / (4.0 * PI * r),
    }
}

/// The largest error at nodes and between them, beyond one wavelength, relative to the field's
/// envelope there. `image` is the sign of the source's image in the low side of the last axis.
fn worst_error(shape: &[usize], source: &[f64], image: f64) -> f64 {
    let dim = shape.len();
    let grid = Grid::new(shape, &vec![10.0; shape.len()]).unwrap();
    let mut problem = Problem::on_grid(grid.clone(), Medium::acoustic(1500.0, 1.0));
    if image != 0.0 {
        problem = problem.boundary(
            Side::ALL[2 * dim - 2],
            if image < 0.0 {
                Boundary::Dirichlet
            } else {
                Boundary::Neumann
            },
        );
    }
    let solution = solve(
        &problem,
        TAU * 1500.0 / WAVELENGTH,
        &Options::default(),
        Source::point(source, 1.0),
    );
    let mut mirrored = source.to_vec();
    mirrored[dim - 1] *= -1.0;
    let green = |source: &[f64], at: &[f64]| green(TAU / WAVELENGTH, source, at);
    let error = |at: &[f64], found: Complex64| {
        let exact = green(source, at) + image * green(&mirrored, at);
        let envelope = green(source, at).norm() + (image * green(&mirrored, at)).norm();
        if separation(source, at) > WAVELENGTH {
            (found - exact).norm() / envelope
        } else {
            0.0
        }
    };
    let on_nodes = (0..grid.node_count())
        .map(|node| error(&grid.position(node)[..dim], solution.field()[node]));
    let between = (0..grid.node_count()).step_by(7).filter_map(|node| {
        let at: Vec<f64> = grid
            .position(node)
            .iter()
            .zip([3.7, 5.0, 8.1])
            .map(|(x, shift)| x + shift)
            .take(dim)
            .collect();
        Some(error(&at, solution.sample(&at).ok()?))
    });
    let worst = on_nodes.chain(between).fold(0.0, f64::max);
    println!("{shape:?}, source at {source:?}, image {image}: {worst:.1e}");
    worst
}

#[test]
fn an_off_grid_source_gives_the_free_space_field() {
    assert!(worst_error(&[81], &[333.3], 0.0) < 1e-3);
    assert!(worst_error(&[81, 81], &[403.7, 395.2], 0.0) < 1e-3);
    assert!(worst_error(&[41, 41, 41], &[203.7, 195.0, 211.9], 0.0) < 1e-3);
}

#[test]
fn a_source_next_to_a_mirror_has_its_image() {
    assert!(worst_error(&[61, 61], &[303.7, 4.2], -1.0) < 1e-3);
    assert!(worst_error(&[61, 61], &[303.7, 13.0], 1.0) < 1e-3);
    assert!(worst_error(&[61, 61], &[300.0, 0.0], 1.0) < 1e-3);
    assert!(worst_error(&[33, 33, 33], &[163.7, 155.0, 7.0], -1.0) < 1e-3);
}

#[test]
fn a_source_next_to_a_pml_is_still_accurate() {
    assert!(worst_error(&[41, 41], &[203.7, 14.0], 0.0) < 1e-3);
}
