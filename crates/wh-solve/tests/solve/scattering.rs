//! Plane waves and far fields on grids, and beside walls that run on for ever.

use std::f64::consts::{PI, TAU};

use wh_solve::{
    Boundary, Complex64, Field, Grid, Medium, Options, Point, Problem, Side, Solver, Source,
    TriangleMesh,
};

use crate::ranks::on_ranks;
use crate::series::{Body, Cylinder, sphere};
use crate::{distance, solve};

/// A box of about this `width` in so many `cells`, a little off the point zero.
fn grid(dim: usize, width: f64, cells: usize) -> Grid {
    let origin = [-0.503, -0.489, -0.497].map(|share| share * width);
    let grid = Grid::new(&vec![cells + 1; dim], &vec![width / cells as f64; dim]).unwrap();
    grid.with_origin(&origin[..dim]).unwrap()
}

/// A ball about the point zero, with a speed and a density inside it and outside.
fn ball(radius: f64, speeds: [f64; 2], densities: [f64; 2]) -> Medium {
    let field = |values: [f64; 2]| {
        Field::function(move |[x, y, z]: Point| values[usize::from(x.hypot(y).hypot(z) > radius)])
    };
    Medium::acoustic(field(speeds), field(densities))
}

fn lit(problem: &Problem, omega: f64, direction: &[f64]) -> wh_solve::Solution {
    solve(
        problem,
        omega,
        &Options::default(),
        Source::plane_wave(direction, 1.0),
    )
}

#[test]
fn a_fluid_sphere_matches_its_series_and_the_optical_theorem() {
    // Clenshaw and Curtis's rule in the cosine of the angle from the incident wave, whose direction is the last.
    const INTERVALS: i32 = 24;
    let angle = |j: i32| PI * f64::from(j) / f64::from(INTERVALS);
    let weight = |j: i32| {
        let halved = |is_end: bool| if is_end { 0.5 } else { 1.0 };
        let term = |m: i32| {
            halved(m % (INTERVALS / 2) == 0) * (2.0 * f64::from(m) * angle(j)).cos()
                / f64::from(1 - 4 * m * m)
        };
        halved(j % INTERVALS == 0) * 4.0 / f64::from(INTERVALS)
            * (0..=INTERVALS / 2).map(term).sum::<f64>()
    };
    let direction = |j: i32| {
        [1.0, 2.0, 2.0]
            .iter()
            .zip([2.0, 1.0, -2.0])
            .map(|(along, across)| across * angle(j).sin() - along * angle(j).cos())
            .collect()
    };
    let directions: Vec<Vec<f64>> = (0..=INTERVALS).map(direction).collect();

    let problem = Problem::on_grid(grid(3, 2.0, 24), ball(0.55, [1.15, 1.0], [1.3, 1.0]))
        .far_field(&directions);
    let solution = lit(&problem, TAU, &[1.0, 2.0, 2.0]);
    let far = solution.far_field();
    let exact = sphere(
        Body::Fluid {
            speed: 1.15,
            density: 1.3,
        },
        TAU,
        0.55,
    );
    let errors =
        [far[0] / exact[0], far[far.len() - 1] / exact[1]].map(|ratio| (ratio - 1.0).norm());

    let scattered: f64 = far
        .iter()
        .zip(0..)
        .map(|(f, j)| TAU * weight(j) * f.norm_sqr())
        .sum();
    let removed = 4.0 * PI / TAU * far[far.len() - 1].im;
    println!(
        "backwards and forwards {errors:.4?}, power {:.5}",
        scattered / removed
    );
    assert!(errors.iter().all(|&error| error < 0.03) && (scattered / removed - 1.0).abs() < 3e-3);
}

#[test]
fn the_published_weak_sphere_has_its_target_strength_and_a_fainter_one_is_as_accurate() {
    let omega = TAU * 38e3;
    for (faintness, cells) in [(1.0, 16), (1.0, 21), (1e-3, 16)] {
        let speed = 1477.3 + 3.0 * faintness;
        let density = 1026.8 + 2.1 * faintness;
        let medium = ball(0.01, [speed, 1477.3], [density, 1026.8]);
        let problem = Problem::on_grid(grid(3, 0.05, cells), medium).far_field(&[[0.0, 0.0, -1.0]]);
        let echo = lit(&problem, omega, &[0.0, 0.0, 1.0]).far_field()[0];
        let body = Body::Fluid {
            speed: speed / 1477.3,
            density: density / 1026.8,
        };
        let level = 20.0 * echo.norm().log10();
        let error = (echo / sphere(body, omega / 1477.3, 0.01)[0] - 1.0).norm();
        println!("{level:.3} dB, {error:.1e} off");
        assert!(error < 0.01 && (faintness < 1.0 || (level + 94.13).abs() < 0.3));
    }
}

#[test]
fn a_cylinder_on_a_grid_is_right_between_the_nodes_and_far_away() {
    let exact = Cylinder::new(
        Body::Fluid {
            speed: 1.3,
            density: 1.2,
        },
        TAU,
    );
    let angles = [0.0, 0.7, 2.0, PI];
    let problem = Problem::on_grid(grid(2, 3.5, 42), ball(1.0, [1.3, 1.0], [1.2, 1.0]));
    let total = lit(
        &problem.far_field(&angles.map(|angle: f64| [angle.cos(), angle.sin()])),
        TAU,
        &[1.0, 0.0],
    );
    let scattered = total.clone().scattered();

    let points = [[1.53, 0.31], [-1.27, 0.9], [0.03, 1.02], [1.7, -1.7]];
    let found = points.map(|at| scattered.sample(&at).unwrap());
    assert!(distance(&found, &points.map(|at| exact.scattered(at))) < 3e-3);
    assert!(
        distance(
            total.far_field(),
            &angles.map(|angle| exact.far_field(angle))
        ) < 3e-3
    );
    for (at, found) in points.iter().zip(found) {
        assert!((total.sample(at).unwrap() - found - Complex64::cis(TAU * at[0])).norm() < 1e-12);
        assert!(
            (total.clone().conjugated().scattered().sample(at).unwrap() - found.conj()).norm()
                < 1e-12
        );
    }
}

/// The box `[-2, 2] × [0, 2]` as a grid and as a mesh, with a PML all round.
fn boxes(medium: &Medium) -> [Problem; 2] {
    let grid = Grid::new(&[81, 41], &[0.05; 2])
        .unwrap()
        .with_origin(&[-2.0, 0.0])
        .unwrap();
    let mesh = TriangleMesh::rectangle([-2.0, 2.0], [0.0, 2.0], [20, 10]).unwrap();
    [
        Problem::on_grid(grid, medium.clone()),
        Problem::on_mesh(mesh, medium.clone()).default_boundary(Boundary::pml()),
    ]
}

#[test]
fn an_empty_domain_has_the_incident_wave_alone() {
    let medium = Medium::acoustic(1.0, 2.0).with_damping(0.4);
    let k = Complex64::new(TAU * TAU, 0.4 * TAU).sqrt();
    for problem in boxes(&medium) {
        for side in [Boundary::pml(), Boundary::Impedance(1.0)] {
            let solution = lit(&problem.clone().default_boundary(side), TAU, &[3.0, -4.0]);
            let exact = (Complex64::I * k * (0.6 * 0.33 - 0.8 * 1.71)).exp();
            assert!((solution.sample(&[0.33, 1.71]).unwrap() - exact).norm() < 1e-12);
            assert_eq!(solution.report().time_steps(), 0);
            assert!(
                solution
                    .scattered()
                    .field()
                    .iter()
                    .all(|value| value.norm() < 1e-14)
            );
        }
    }
}

#[test]
fn a_ground_reflects_the_wave_and_a_lump_on_it_scatters_alike_on_a_grid_and_a_mesh() {
    let lump = Field::function(|[x, y, _]| 1.0 + 0.2 * (-12.0 * (x * x + (y - 0.5).powi(2))).exp());
    let impedance = Complex64::new(2.0, 1.0);
    let grounds = [
        (Boundary::Neumann, Complex64::ONE),
        (Boundary::Dirichlet, -Complex64::ONE),
        (
            Boundary::WallImpedance(impedance.into()),
            (0.8 * impedance - 1.0) / (0.8 * impedance + 1.0),
        ),
    ];
    let points = [[-1.93, 0.02], [0.4, 0.0], [1.9, 1.3], [0.13, 0.61]];
    for (ground, reflection) in grounds {
        let readings = |problem: Problem| {
            let problem = problem.boundary(Side::YMin, ground.clone()).far_field(&[
                [1.0, 0.0],
                [1.0, 1.0],
                [-1.0, 3.0],
            ]);
            let solution = lit(&problem, TAU, &[0.6, -0.8]).scattered();
            (
                points.map(|at| solution.sample(&at).unwrap()),
                solution.far_field().to_vec(),
            )
        };
        let mirrored = points.map(|[x, y]| reflection * Complex64::cis(TAU * (0.6 * x + 0.8 * y)));
        for (near, _) in boxes(&Medium::acoustic(1.0, 1.0)).map(readings) {
            assert!(distance(&near, &mirrored) < 1e-3);
        }
        let [on_grid, on_mesh] = boxes(&Medium::acoustic(lump.clone(), lump.clone())).map(readings);
        assert!(distance(&on_grid.0, &on_mesh.0) < 2e-3 && distance(&on_grid.1, &on_mesh.1) < 2e-3);
    }
}

#[test]
fn the_far_field_of_a_source_has_its_image_in_a_baffle() {
    let source = [0.31, 0.42];
    let directions = [[1.0, 0.0], [0.6, 0.8], [-0.8, 0.6]];
    let exact = directions.map(|[x, y]: [f64; 2]| {
        let both = 2.0 * (TAU * y * source[1]).cos() * Complex64::cis(-TAU * x * source[0]);
        -both * Complex64::cis(PI / 4.0) / (8.0 * PI * TAU).sqrt() * 2.0
    });
    for problem in boxes(&Medium::acoustic(1.0, 2.0)) {
        for side in [Boundary::pml(), Boundary::Impedance(1.0)] {
            let problem = problem
                .clone()
                .default_boundary(side)
                .boundary(Side::YMin, Boundary::Neumann)
                .far_field(&directions);
            let solution = solve(
                &problem,
                TAU,
                &Options::default(),
                Source::point(&source, 1.0),
            );
            assert!(distance(solution.far_field(), &exact) < 1e-4);
        }
    }
}

#[test]
fn ranks_give_the_unsplit_field_and_far_field() {
    let wall = Boundary::WallImpedance(Complex64::new(1.0, -1.0).into());
    let problem = Problem::on_grid(grid(2, 12.0, 120), ball(1.0, [1.3, 1.0], [1.2, 1.0]))
        .boundary(Side::XMax, Boundary::Impedance(1.0))
        .boundary(Side::YMin, wall)
        .far_field(&[[1.0, 0.2], [-1.0, 1.0]]);
    let readings = |problem: &Problem| {
        let solution = lit(problem, TAU, &[1.0, -1.0]).scattered();
        let near = [[-5.9, 1.0], [0.03, 1.04], [5.2, -5.8]].map(|at| solution.sample(&at).unwrap());
        [&near, solution.far_field()].concat()
    };
    let whole = readings(&problem);
    for split in on_ranks(3, |ranks| readings(&problem.clone().split_over(ranks))) {
        assert!(distance(&split, &whole) < 1e-4);
    }
}

#[test]
fn surroundings_that_no_plane_wave_fits_are_refused_with_the_place() {
    let refusal = |problem: Problem, direction: [f64; 2]| {
        let solver = Solver::new(&problem, TAU, &Options::default());
        let refused =
            solver.and_then(|solver| solver.check(&[Source::plane_wave(&direction, 1.0)]));
        refused.unwrap_err().to_string()
    };
    let layered = Medium::acoustic(
        Field::function(|[_, y, _]| if y > 1.0 { 1.001 } else { 1.0 }),
        1.0,
    );
    for problem in boxes(&layered) {
        assert!(refusal(problem, [1.0, 0.0]).contains("uniform along the open sides, but at ["));
    }
    for problem in boxes(&Medium::acoustic(1.0, 1.0)) {
        let ground = problem.clone().boundary(Side::YMin, Boundary::Neumann);
        let duct = ground.clone().boundary(Side::YMax, Boundary::Neumann);
        assert!(refusal(ground.clone(), [1.0, 1.0]).contains("must head for such a wall"));
        assert!(refusal(duct.clone(), [1.0, -1.0]).contains("must head for such a wall"));
        assert!(
            refusal(ground.far_field(&[[0.0, -1.0]]), [1.0, 0.0]).contains("leads into the wall")
        );
        assert!(
            refusal(duct.far_field(&[[1.0, 0.0]]), [1.0, 0.0]).contains("a duct has no far field")
        );
        assert!(
            refusal(
                problem.clone().default_boundary(Boundary::Neumann),
                [1.0, 0.0]
            )
            .contains("needs an open side")
        );
        assert!(refusal(problem, [0.0, 0.0]).contains("no direction"));
    }
}

#[test]
fn a_scatterer_at_the_nodes_may_come_within_a_cell_of_a_pml() {
    let far_field = |margin: usize| {
        let nodes = 9 + 2 * margin;
        let inside = |index: usize| (margin..margin + 9).contains(&index);
        let density = (0..nodes * nodes).map(|node| {
            if inside(node / nodes) && inside(node % nodes) {
                2.0
            } else {
                1.0
            }
        });
        let origin = [-0.05 * margin as f64; 2];
        let grid = Grid::new(&[nodes; 2], &[0.05; 2])
            .unwrap()
            .with_origin(&origin)
            .unwrap();
        let problem = Problem::on_grid(grid, Medium::acoustic(1.0, density.collect::<Vec<f64>>()));
        lit(
            &problem.far_field(&[[1.0, 0.0], [-1.0, 0.3]]),
            TAU,
            &[1.0, 0.2],
        )
        .far_field()
        .to_vec()
    };
    assert!(distance(&far_field(1), &far_field(12)) < 3e-3);
}
