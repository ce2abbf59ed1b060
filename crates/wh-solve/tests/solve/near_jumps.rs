//! Sources and receivers beside a jump in density, against exact solutions.

use std::f64::consts::TAU;

use wh_solve::{Complex64, Field, Grid, Medium, Options, Problem, Source};

use crate::green::green;
use crate::solve;

/// Density and speed.
type Material = [f64; 2];
const AIR: Material = [1.2, 343.0];
const WATER: Material = [1000.0, 1500.0];
const BONE: Material = [1850.0, 2800.0];

/// `materials[0]` where `level` is negative, on cells of unit size.
fn halves(
    shape: &[usize],
    materials: [Material; 2],
    level: impl Fn([f64; 3]) -> f64 + Copy + Send + Sync + 'static,
) -> Problem {
    let field =
        |part: usize| Field::function(move |at| materials[usize::from(level(at) >= 0.0)][part]);
    Problem::on_grid(
        Grid::new(shape, &vec![1.0; shape.len()]).unwrap(),
        Medium::acoustic(field(1), field(0)),
    )
}

/// The exact field in one dimension, with the interface at zero, and its envelope there.
fn plane_waves(materials: [Material; 2], omega: f64, source: f64, at: f64) -> (Complex64, f64) {
    let [own, other] = if source < 0.0 {
        materials
    } else {
        [materials[1], materials[0]]
    };
    let [k, k_other] = [own, other].map(|[_, speed]| omega / speed);
    let reflection =
        (other[0] * other[1] - own[0] * own[1]) / (other[0] * other[1] + own[0] * own[1]);
    let size = own[0] / Complex64::new(0.0, 2.0 * k);
    if (source < 0.0) == (at < 0.0) {
        let waves = Complex64::cis(k * (at - source).abs())
            + reflection * Complex64::cis(k * (at + source).abs());
        (size * waves, size.norm() * (1.0 + reflection.abs()))
    } else {
        let wave =
            size * (1.0 + reflection) * Complex64::cis(k * source.abs() + k_other * at.abs());
        (wave, wave.norm())
    }
}

#[test]
fn points_on_either_side_of_a_plane_meet_its_waves() {
    // The scheme itself passes waves from air to water at order 2, and is 5% off at 14 points a wavelength.
    for (materials, points, within) in [
        ([AIR, WATER], 14.0, 0.07),
        ([AIR, WATER], 28.0, 0.02),
        ([WATER, BONE], 14.0, 0.015),
    ] {
        let omega = TAU * materials[0][1] / points;
        let mut worst = 0.0f64;
        for plane in [20.1, 20.5, 20.85] {
            let problem = halves(&[41], materials, move |[x, ..]| x - plane);
            for source in [-12.0, 12.0] {
                let solution = solve(
                    &problem,
                    omega,
                    &Options::default(),
                    Source::point(&[plane + source], 1.0),
                );
                for at in (-20..=20).map(|k| 0.27 * f64::from(k) + 0.01) {
                    let (exact, envelope) = plane_waves(materials, omega, source, at);
                    worst = worst
                        .max((solution.sample(&[plane + at]).unwrap() - exact).norm() / envelope);
                }
            }
        }
        println!("{materials:?}: {worst:.1e}");
        assert!(worst < within, "{materials:?}");
    }
}

/// Where only the density jumps, every angle reflects alike, and the field is that of an image.
#[test]
fn points_beside_a_tilted_plane_meet_the_field_of_an_image() {
    let k = TAU / 12.0;
    for (shape, normal, ratio, within) in [
        (&[49, 49][..], [0.0, 1.0, 0.0], 800.0, 0.03),
        (&[49, 49], [0.28, 0.96, 0.0], 2.0, 0.02),
        (&[49, 49], [0.6, 0.8, 0.0], 2.0, 0.02),
        // To the light side this is a rigid wall across the cells, which the scheme has only to first order.
        (&[49, 49], [0.28, 0.96, 0.0], 800.0, 0.18),
        (&[25, 25, 25], [0.36, 0.48, 0.8], 2.0, 0.02),
    ] {
        let dim = shape.len();
        let centre = 0.5 * shape[0] as f64 - 0.23;
        let level = move |at: [f64; 3]| {
            (0..dim)
                .map(|axis| normal[axis] * (at[axis] - centre))
                .sum::<f64>()
        };
        let point = |along: f64, height: f64| -> Vec<f64> {
            let tangent = [normal[1], -normal[0], 0.0];
            (0..dim)
                .map(|axis| centre + along * tangent[axis] + height * normal[axis])
                .collect()
        };
        let densities = [1.0, ratio];
        let problem = halves(shape, densities.map(|density| [density, 1.0]), level);

        let mut worst = 0.0f64;
        for height in [-5.0, -0.3, 0.4, 5.0] {
            let source = point(-4.0, height);
            let solution = solve(
                &problem,
                k,
                &Options::default(),
                Source::point(&source, 1.0),
            );
            let own = densities[usize::from(height > 0.0)];
            let reflection = (1.0 + ratio - 2.0 * own) / (1.0 + ratio);
            for (step, other_height) in [-2.2, -0.9, -0.4, -0.02, 0.02, 0.6, 1.3]
                .into_iter()
                .enumerate()
            {
                let at = point(4.0 + 0.37 * step as f64, other_height);
                let direct = own * green(k, &source, &at);
                let (exact, envelope) = if height * other_height > 0.0 {
                    (
                        direct + reflection * own * green(k, &point(-4.0, -height), &at),
                        1.0 + reflection.abs(),
                    )
                } else {
                    (direct * (1.0 + reflection), 1.0 + reflection)
                };
                worst = worst.max(
                    (solution.sample(&at).unwrap() - exact).norm() / (envelope * direct.norm()),
                );
            }
        }
        println!("{normal:?}, {ratio}: {worst:.1e}");
        assert!(worst < within, "{normal:?}, {ratio}");
    }
}

#[test]
fn points_beside_a_jump_are_reciprocal() {
    let problem = halves(&[41, 37], [AIR, WATER], |[x, y, _]| y - 15.3 - 0.2 * x);
    let points = [[10.2, 17.1], [30.6, 21.6]];
    let options = Options::default().tolerance(1e-10);
    let [there, back] = [0, 1].map(|k| {
        solve(&problem, 200.0, &options, Source::point(&points[k], 1.0))
            .sample(&points[1 - k])
            .unwrap()
    });
    assert!((there / back - 1.0).norm() < 1e-6, "{there} against {back}");
}
