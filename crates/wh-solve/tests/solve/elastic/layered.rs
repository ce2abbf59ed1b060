//! Free surfaces and contacts against the exact fields of flat layers.

use std::f64::consts::{PI, TAU};

use wh_solve::{
    Boundary, Complex64, Grid, Medium, Options, Problem, Side, Solver, Source, Warning,
};

use super::exact::Stack;
use super::{ALUMINIUM, Material, ROCK, SEDIMENT, WATER, force, read, uniform};
use crate::{distance, solve};

/// Rayleigh's wave over the shear wave, for a Poisson ratio of 1/4.
const RAYLEIGH: f64 = 0.9194;

/// The largest error of the displacement on the surface, ten Rayleigh wavelengths from a force there.
fn lamb(points: f64, push: [f64; 2]) -> f64 {
    let omega = TAU * ROCK[1] * RAYLEIGH / points;
    let stack = Stack {
        materials: vec![None, Some(ROCK)],
        interfaces: vec![0.0],
        qualities: [f64::INFINITY; 2],
        omega,
    };
    let grid = Grid::new(
        &[12.0, 2.5].map(|length| (length * points) as usize),
        &[1.0; 2],
    )
    .unwrap();
    let grid = grid.with_origin(&[-points - 0.3, 0.0]).unwrap();
    let problem = Problem::on_grid(grid, uniform(ROCK)).boundary(Side::YMin, Boundary::Neumann);
    let solution = solve(
        &problem,
        omega,
        &Options::default(),
        force(&[0.0; 2], &push),
    );
    let receivers = [9.75, 10.0, 10.25].map(|range| [range * points, 0.0]);
    let found = read(&solution, &receivers);
    let exact = stack.point_force(0, push, &receivers);
    let errors = found
        .chunks(2)
        .zip(exact.chunks(2))
        .map(|(a, b)| distance(a, b));
    let error = errors.fold(0.0, f64::max);
    println!(
        "Lamb, {points} points, {push:?}: {error:.1e} in {} steps",
        solution.report().time_steps()
    );
    error
}

#[test]
fn lamb_s_problem_is_met_ten_wavelengths_away() {
    for push in [[0.0, 1.0], [1.0, 0.0]] {
        assert!(lamb(15.0, push) < 0.03);
        assert!(lamb(12.0, push) < 0.03);
        assert!(lamb(24.0, push) < 0.004);
    }
}

#[test]
fn a_coarse_free_surface_gets_a_warning() {
    let warnings = |points: f64| {
        let grid = Grid::new(
            &[10.0, 2.0].map(|length| (length * points) as usize),
            &[1.0; 2],
        )
        .unwrap();
        let problem = Problem::on_grid(grid, uniform(ROCK)).boundary(Side::YMin, Boundary::Neumann);
        let solver = Solver::new(&problem, TAU * ROCK[1] / points, &Options::default()).unwrap();
        solver.summary().warnings().to_vec()
    };
    assert!(matches!(
        warnings(6.0)[..],
        [Warning::CoarseSurface {
            side: Some(Side::YMin),
            ..
        }]
    ));
    assert_eq!(warnings(12.0), []);
}

#[test]
fn so_does_a_coarse_contact() {
    let warnings = |spacing: f64| {
        let stack = Stack {
            materials: vec![Some(WATER), Some(SEDIMENT)],
            interfaces: vec![103.0],
            qualities: [f64::INFINITY; 2],
            omega: TAU * 5.0,
        };
        let shape = [1000.0, 200.0].map(|length| (length / spacing) as usize + 1);
        let problem = Problem::on_grid(Grid::new(&shape, &[spacing; 2]).unwrap(), stack.medium());
        let solver = Solver::new(&problem, stack.omega, &Options::default()).unwrap();
        solver.summary().warnings().to_vec()
    };
    let [
        Warning::CoarseSurface {
            side: None,
            spacing,
            ..
        },
    ] = warnings(10.0)[..]
    else {
        panic!("there was no warning about the contact");
    };
    assert_eq!(warnings(0.99 * spacing), []);
}

#[test]
fn points_beside_a_strong_contrast_are_of_second_order_wherever_it_lies() {
    let omega = TAU * 5.0;
    let [above, below] = [SEDIMENT, ROCK].map(Some);
    // The worst place is a quarter of a cell past a node.
    for (spacing, share, most) in [
        (10.0, 0.0, 0.04),
        (10.0, 0.25, 0.12),
        (5.0, 0.25, 0.04),
        (10.0, 0.5, 0.04),
        (10.0, 0.75, 0.04),
    ] {
        let depth = 200.0 + share * spacing;
        let stack = Stack {
            materials: vec![None, above, above, below],
            interfaces: vec![0.0, 90.0, depth],
            qualities: [40.0; 2],
            omega,
        };
        let shape = [1000.0, 360.0].map(|length| (length / spacing) as usize + 1);
        let grid = Grid::new(&shape, &[spacing; 2]).unwrap();
        let problem = Problem::on_grid(grid.with_origin(&[-200.0, 0.0]).unwrap(), stack.medium());
        let problem = problem.boundary(Side::YMin, Boundary::Neumann);
        let options = Options::default().tolerance(1e-3);
        let solution = solve(&problem, omega, &options, force(&[0.0, 90.0], &[0.0, 1.0]));

        let line = |offset: f64| (0..8).map(move |i| [300.0 + 55.0 * f64::from(i), depth + offset]);
        let receivers: Vec<[f64; 2]> = [-12.0, 0.0, 4.0, 13.0].into_iter().flat_map(line).collect();
        let exact = stack.point_force(1, [0.0, 1.0], &receivers);
        let found = read(&solution, &receivers);
        let errors = found
            .chunks(16)
            .zip(exact.chunks(16))
            .map(|(a, b)| distance(a, b));
        let error = errors.fold(0.0, f64::max);
        println!("a contrast at {depth} in cells of {spacing}: {error:.1e}");
        assert!(error < most);
    }
}

/// The error of the pressure behind a plate that is 0.8 wavelengths of water thick, for a beam at each of the angles in
/// `degrees`. The exact beam is a sum of plane waves, each times its coefficient of transmission.
fn transmission_errors(material: Material, points: f64, offset: f64, degrees: &[f64]) -> Vec<f64> {
    const WAVES: i32 = 600;
    let k = TAU / points;
    let omega = k * WATER[0];
    let [source, top, receiver] = [0.25, 0.75, 2.0].map(|y| (y * points).round());
    let interfaces = vec![source, top + offset, top + offset + 0.8 * points];
    let stack = |plate: Material| Stack {
        materials: [WATER, WATER, plate, WATER].map(Some).to_vec(),
        interfaces: interfaces.clone(),
        qualities: [f64::INFINITY; 2],
        omega,
    };
    let width = 3.5 * points;
    let half = (2.8 * width) as i32;
    let grid = Grid::new(
        &[2 * half as usize + 1, (2.25 * points) as usize],
        &[1.0; 2],
    )
    .unwrap();
    let grid = grid.with_origin(&[-f64::from(half), 0.0]).unwrap();
    let problem = Problem::on_grid(grid, stack(material).medium());
    let mut solver = Solver::new(&problem, omega, &Options::default().tolerance(1e-3)).unwrap();
    let columns = || (-half..=half).map(f64::from);
    let receivers: Vec<[f64; 2]> = columns().step_by(7).map(|x| [x, receiver]).collect();

    let error = |degrees: &f64| {
        let centre = k * degrees.to_radians().sin();
        let amplitude = |x: f64| Complex64::cis(centre * x) * (-(x / width).powi(2)).exp();
        let beam: Vec<Source> = columns()
            .map(|x| Source::point(&[x, source], amplitude(x)))
            .collect();
        let solution = solver.solve(&beam).unwrap();
        assert!(solution.report().converged());

        let step = 6.0 / (width * f64::from(WAVES));
        let mut exact = vec![Complex64::ZERO; receivers.len()];
        for kx in (-WAVES..=WAVES).map(|wave| centre + step * f64::from(wave)) {
            let [with, without] = [material, WATER]
                .map(|plate| stack(plate).plane_wave(kx.into(), 0, [0.0, 1.0], &[receiver])[0][3]);
            let ky = (k * k - kx * kx).sqrt();
            let spectrum = width * PI.sqrt() * (-(0.5 * width * (kx - centre)).powi(2)).exp();
            let unhindered =
                WATER[2] * Complex64::cis(ky * (receiver - source)) / Complex64::new(0.0, 2.0 * ky);
            for (sum, [x, _]) in exact.iter_mut().zip(&receivers) {
                *sum +=
                    with / without * unhindered * spectrum * Complex64::cis(kx * x) * step / TAU;
            }
        }
        let error = distance(&read(&solution.pressure(), &receivers), &exact);
        println!("{material:?} at {points} points and {degrees}°: {error:.1e}");
        error
    };
    degrees.iter().map(error).collect()
}

#[test]
fn a_plate_in_water_transmits_as_the_formula_says() {
    // Aluminium's critical angles are 13.7° and 28.6°, and acrylic's is 33°.
    let acrylic = [2750.0, 1390.0, 1190.0];
    for (material, points, offset, degrees) in [
        (ALUMINIUM, 20.0, 0.3, &[5.0, 20.0][..]),
        (ALUMINIUM, 32.0, 0.5, &[35.0]),
        (acrylic, 16.0, 0.0, &[15.0, 42.0]),
    ] {
        let errors = transmission_errors(material, points, offset, degrees);
        assert!(errors.iter().all(|&error| error < 0.03));
    }
}

#[test]
fn a_sea_bed_is_of_second_order_wherever_it_lies() {
    let omega = TAU * 5.0;
    for floor in [200.0, 203.0, 207.0] {
        let stack = Stack {
            materials: vec![None, Some(WATER), Some(WATER), Some(SEDIMENT), Some(ROCK)],
            interfaces: vec![0.0, 90.0, floor, 433.0],
            qualities: [60.0, 30.0],
            omega,
        };
        let receivers: Vec<[f64; 2]> = (0..16)
            .map(|i| [300.0 + 55.0 * f64::from(i), [floor, 120.0][i as usize % 2]])
            .collect();
        let exact = stack.point_force(1, [0.0, 1.0], &receivers);
        let [coarse, fine] = [10.0, 5.0].map(|spacing: f64| {
            let grid = Grid::new(
                &[1400.0, 560.0].map(|length| (length / spacing) as usize + 1),
                &[spacing; 2],
            )
            .unwrap();
            let problem =
                Problem::on_grid(grid.with_origin(&[-200.0, 0.0]).unwrap(), stack.medium());
            let problem = problem.boundary(Side::YMin, Boundary::Neumann);
            let solution = solve(
                &problem,
                omega,
                &Options::default().tolerance(1e-4),
                force(&[0.0, 90.0], &[0.0, 1.0]),
            );
            distance(&read(&solution, &receivers), &exact)
        });
        println!("sea bed at {floor}: {coarse:.1e}, {fine:.1e}");
        assert!(coarse < 0.03 && fine < 0.008);
    }
}

#[test]
fn without_shear_the_pressure_is_the_acoustic_one() {
    let omega = TAU * 12.0;
    for shape in [&[81, 61][..], &[25, 21, 17]] {
        let dim = shape.len();
        let grid = Grid::new(shape, &vec![10.0; dim]).unwrap();
        let lens = |[x, y, z]: [f64; 3]| {
            (-((x - 150.0).powi(2) + (y - 120.0).powi(2) + (z - 40.0).powi(2)) / 3000.0).exp()
        };
        let speed = wh_solve::Field::function(move |at| 1500.0 + 500.0 * lens(at));
        let density = wh_solve::Field::function(move |at| 1000.0 + 800.0 * lens(at));
        let at = [53.0, 67.0, 81.0];
        let face = match dim {
            2 => wh_solve::Transducer::line(150.0)
                .at(&[30.0, 400.0])
                .facing(&[1.0, 0.2]),
            _ => wh_solve::Transducer::disc(100.0)
                .at(&[10.0, 100.0, 80.0])
                .facing(&[1.0, 0.0, 0.0]),
        };
        for source in [
            Source::point(&at[..dim], 1.0),
            Source::transducer(face, 1.0),
        ] {
            let [acoustic, elastic] = [
                (
                    Medium::acoustic(speed.clone(), density.clone()),
                    [Boundary::Dirichlet, Boundary::Neumann],
                ),
                (
                    Medium::elastic(speed.clone(), 0.0, density.clone()),
                    [Boundary::Neumann, Boundary::Dirichlet],
                ),
            ]
            .map(|(medium, [free, rigid])| {
                let problem = Problem::on_grid(grid.clone(), medium.with_quality(40.0));
                let problem = problem
                    .boundary(Side::YMin, free)
                    .boundary(Side::XMax, rigid);
                solve(
                    &problem,
                    omega,
                    &Options::default().tolerance(1e-4),
                    source.clone(),
                )
                .pressure()
            });
            let receivers: Vec<Vec<f64>> = (0..20)
                .map(|i| {
                    [140.0 + 5.0 * f64::from(i), 190.0 - 9.0 * f64::from(i), 75.0][..dim].to_vec()
                })
                .collect();
            let error = distance(&read(&elastic, &receivers), &read(&acoustic, &receivers));
            let whole = distance(elastic.field(), acoustic.field());
            println!(
                "{dim}D: {error:.1e}, {whole:.1e}, {} and {} steps",
                elastic.report().time_steps(),
                acoustic.report().time_steps()
            );
            assert!(error < 5e-3 && whole < 3e-2);
        }
    }
}
