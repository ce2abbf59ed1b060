//! Forces and moments in a uniform solid against Green's tensor, at 6 points a shear wavelength.

use std::f64::consts::TAU;

use wh_solve::{Complex64, Grid, Options, Problem, Source};

use super::exact::{green, wavenumbers};
use super::{ROCK, complex, force, read, uniform};
use crate::{distance, solve};

const SPACING: f64 = 10.0;
const WAVELENGTH: f64 = 6.0 * SPACING;
const OMEGA: f64 = TAU * ROCK[1] / WAVELENGTH;
const LOSSLESS: [f64; 2] = [f64::INFINITY; 2];

/// The largest error beyond a wavelength and a half, on the nodes and between them, relative to the field's envelope.
fn worst_error(
    shape: &[usize],
    qualities: [f64; 2],
    source: Source,
    exact: impl Fn(&[f64]) -> Vec<Complex64>,
) -> f64 {
    let dim = shape.len();
    let grid = Grid::new(shape, &vec![SPACING; dim]).unwrap();
    let medium = uniform(ROCK)
        .with_quality(qualities[0])
        .with_shear_quality(qualities[1]);
    let origin = source.position().unwrap().to_vec();
    let solution = solve(
        &Problem::on_grid(grid.clone(), medium),
        OMEGA,
        &Options::default().tolerance(1e-4),
        source,
    );

    let mut sizes = Vec::new();
    let mut worst = 0.0f64;
    for node in (0..grid.node_count()).step_by(7) {
        let on_node = grid.position(node)[..dim].to_vec();
        let between: Vec<f64> = on_node.iter().map(|x| 0.987 * x).collect();
        let sampled = read(&solution, &[&between]);
        for (at, found) in [
            (&on_node, &solution.field()[dim * node..][..dim]),
            (&between, &sampled),
        ] {
            let offset: Vec<f64> = at.iter().zip(&origin).map(|(a, b)| a - b).collect();
            let range = offset.iter().fold(0.0, |sum: f64, x| sum.hypot(*x));
            if range > 1.5 * WAVELENGTH {
                let exact = exact(&offset);
                let size = exact.iter().fold(0.0, |sum: f64, x| sum.hypot(x.norm()))
                    * range.powf(0.5 * (dim - 1) as f64);
                worst = worst.max(distance(found, &exact) * size);
                sizes.push(size * size);
            }
        }
    }
    let worst = worst / (sizes.iter().sum::<f64>() / sizes.len() as f64).sqrt();
    println!("{shape:?}, Q = {qualities:?}: {worst:.1e}");
    worst
}

fn of_force(qualities: [f64; 2], force: &[f64], offset: &[f64]) -> Vec<Complex64> {
    green(
        wavenumbers(ROCK, qualities, OMEGA),
        ROCK[2] * OMEGA * OMEGA,
        force,
        offset,
    )
}

/// `-M_jk ∂_k G_ij`.
fn of_moment(moment: &[f64], offset: &[f64]) -> Vec<Complex64> {
    let step = 1e-3;
    let mut sums = vec![Complex64::ZERO; offset.len()];
    for (axis, row) in moment.chunks(offset.len()).enumerate() {
        for sign in [-1.0, 1.0] {
            let mut at = offset.to_vec();
            at[axis] += sign * step;
            for (sum, value) in sums.iter_mut().zip(of_force(LOSSLESS, row, &at)) {
                *sum -= value * sign / (2.0 * step);
            }
        }
    }
    sums
}

#[test]
fn a_force_and_a_moment_in_2d() {
    let at = [313.0, 247.5];
    let push = [0.6, -0.8];
    assert!(
        worst_error(&[121, 71], LOSSLESS, force(&at, &push), |x| of_force(
            LOSSLESS, &push, x
        )) < 1e-2
    );
    let moment = [1.0, 0.7, 0.7, -0.4];
    let source = Source::moment(&at, &complex(&moment));
    assert!(worst_error(&[121, 71], LOSSLESS, source, |x| of_moment(&moment, x)) < 1e-2);
}

#[test]
fn a_force_and_a_moment_in_3d() {
    let at = [103.0, 117.5, 96.0];
    let push = [0.6, -0.8, 0.5];
    assert!(
        worst_error(&[35, 27, 21], LOSSLESS, force(&at, &push), |x| of_force(
            LOSSLESS, &push, x
        )) < 1e-2
    );
    let moment = [1.0, 0.7, -0.3, 0.7, -0.4, 0.2, -0.3, 0.2, 0.5];
    let source = Source::moment(&at, &complex(&moment));
    assert!(worst_error(&[35, 27, 21], LOSSLESS, source, |x| of_moment(&moment, x)) < 1e-2);
}

#[test]
fn each_wave_has_its_own_quality() {
    let push = [0.6, -0.8, 0.5];
    // The last would gain energy in compression.
    for qualities in [[20.0, 20.0], [15.0, 40.0], [100.0, 15.0]] {
        let source = force(&[63.0, 77.5, 66.0], &push);
        assert!(
            worst_error(&[31, 17, 17], qualities, source, |x| of_force(
                qualities, &push, x
            )) < 1e-2
        );
    }
}
