//! Curved triangles, and the PML around a mesh.

use std::f64::consts::{PI, TAU};

use wh_solve::{
    Boundary, Complex64, DiscError, Error, Field, Grid, LagrangeNodes, LayeredMesh, Medium, Method,
    Options, Problem, Side, Solver, Source, Stepping, TriangleMesh,
};

use crate::green::green;
use crate::series::{Body, Cylinder};
use crate::{distance, solve};

/// A disc of so many rings, or its upper half. Its circle, and that of the ring `inner`, are polynomials of this `order`.
/// The regions are `core` and `shell`, and the lines `rim`.
pub fn disc(radius: f64, [inner, rings]: [usize; 2], order: usize, is_half: bool) -> TriangleMesh {
    let at = |ring: usize, step: f64| {
        let (sin, cos) = (PI / 3.0 * step / ring.max(1) as f64).sin_cos();
        [cos, sin].map(|x| x * radius * ring as f64 / rings as f64)
    };
    let number = |ring: usize, step: usize| match ring {
        0 => 0,
        _ => 1 + 3 * ring * (ring - 1) + step % (6 * ring),
    };
    let steps = |ring: usize| 0..ring * if is_half { 3 } else { 6 };
    let points =
        (0..=rings).flat_map(|ring| (0..(6 * ring).max(1)).map(move |step| at(ring, step as f64)));

    let mut triangles = Vec::new();
    for (ring, step) in (1..=rings).flat_map(|ring| steps(ring).map(move |step| (ring, step))) {
        let below = step - step / ring;
        triangles.push([
            number(ring, step),
            number(ring, step + 1),
            number(ring - 1, below),
        ]);
        if step % ring + 1 < ring {
            triangles.push([
                number(ring - 1, below),
                number(ring, step + 1),
                number(ring - 1, below + 1),
            ]);
        }
    }
    let core = steps(inner * inner).len();
    let all = triangles.len();
    let edge = |ring, step| [number(ring, step), number(ring, step + 1)];
    let mut builder = TriangleMesh::builder(points.collect(), triangles)
        .region(1, Some("core"), (0..core).collect())
        .region(2, Some("shell"), (core..all).collect())
        .lines(
            1,
            Some("rim"),
            steps(rings).map(|step| edge(rings, step)).collect(),
        );
    for (ring, step) in [inner, rings]
        .into_iter()
        .flat_map(|ring| steps(ring).map(move |step| (ring, step)))
    {
        let nodes = (1..order).map(|k| at(ring, step as f64 + k as f64 / order as f64));
        builder = builder.curve(edge(ring, step), &nodes.collect::<Vec<_>>());
    }
    builder.build().unwrap()
}

/// The errors of the scattered field outside a cylinder of radius 1, and of its far field. The wavelength is 1, and the
/// PML half of that away.
fn cylinder_errors(body: Body, fineness: usize, degree: usize) -> [f64; 2] {
    let ring = TriangleMesh::annulus([1.0, 1.5], 36).unwrap();
    let ring = (1..fineness).fold(ring, |mesh, _| mesh.refined());
    let lined = |wall| {
        (
            ring.clone(),
            Problem::on_mesh(ring.clone(), Medium::acoustic(1.0, 3.0)).boundary("inner", wall),
        )
    };
    let (mesh, problem) = match body {
        Body::Soft => lined(Boundary::Dirichlet),
        Body::Hard => lined(Boundary::Neumann),
        Body::Lined(impedance) => lined(Boundary::WallImpedance(impedance.into())),
        Body::Fluid { speed, density } => {
            let mesh = disc(1.5, [3 << fineness, 9 << (fineness - 1)], 7, false);
            let inside = |value| Field::regions([("core", value), ("shell", 1.0)]);
            (
                mesh.clone(),
                Problem::on_mesh(mesh, Medium::acoustic(inside(speed), inside(density))),
            )
        }
    };
    let angles: Vec<f64> = (0..24).map(|k| TAU * f64::from(k) / 24.0).collect();
    let directions: Vec<[f64; 2]> = angles
        .iter()
        .map(|angle| [angle.cos(), angle.sin()])
        .collect();
    let problem = problem
        .default_boundary(Boundary::pml())
        .degree(degree)
        .far_field(&directions);
    let found = solve(
        &problem,
        TAU,
        &Options::default(),
        Source::plane_wave(&[2.0, 0.0], 1.0),
    )
    .scattered();

    let exact = Cylinder::new(body, TAU);
    let nodes: Vec<_> = LagrangeNodes::new(degree).barycentric().collect();
    let position = |node: usize| mesh.position(node / nodes.len(), nodes[node % nodes.len()]);
    let outside = (0..found.field().len())
        .step_by(7)
        .filter(|&node| position(node).iter().map(|x| x * x).sum::<f64>() > 0.999);
    let (values, expected): (Vec<_>, Vec<_>) = outside
        .map(|node| (found.field()[node], exact.scattered(position(node))))
        .unzip();
    let far: Vec<_> = angles.iter().map(|&angle| exact.far_field(angle)).collect();
    [
        distance(&values, &expected),
        distance(found.far_field(), &far),
    ]
}

#[test]
fn four_cylinders_match_their_series_and_show_the_order_of_the_degree() {
    let fluid = Body::Fluid {
        speed: 1.3,
        density: 1.9,
    };
    for body in [
        Body::Soft,
        Body::Hard,
        Body::Lined(Complex64::new(2.0, -1.5)),
        fluid,
    ] {
        for degree in 2..=4 {
            let [coarse, fine] = [1, 2].map(|fineness| cylinder_errors(body, fineness, degree));
            let order = (coarse[0] / fine[0]).log2();
            println!(
                "{body:?}, degree {degree}: {:.1e}, far field {:.1e}, order {order:.2}",
                coarse[0], coarse[1]
            );
            assert!(order > degree as f64 + 0.7);
            assert!(degree < 4 || coarse.iter().all(|&error| error < 1e-3));
        }
    }
}

#[test]
fn the_lowest_modes_of_a_disc_are_the_zeros_of_bessel_functions() {
    let problem = Problem::on_mesh(disc(1.0, [0, 8], 3, false), Medium::divergence(1.0));
    let spectrum = problem
        .default_boundary(Boundary::Dirichlet)
        .modes(2.0, 6, &Options::default())
        .unwrap();
    assert!(spectrum.converged());
    for (mode, n) in spectrum.modes().iter().zip([0, 1, 1, 2, 2, 0]) {
        // One step of Newton's method.
        let x = mode.omega();
        let error = libm::jn(n, x) / libm::jn(n + 1, x) / x;
        println!("mode at {x}: {error:.1e}");
        assert!(error.abs() < 1e-6);
    }
}

#[test]
fn waves_and_a_factor_agree_on_curved_triangles_with_every_kind_of_side() {
    let medium = Medium::acoustic(
        Field::function(|[x, ..]| 1.0 + 0.1 * x),
        Field::function(|[_, y, _]| 2.0 + 0.3 * y),
    );
    let wall = Field::function(|[x, y, _]| Complex64::new(1.0 + x * x, 2.0 * y));
    for inner in [
        Boundary::WallImpedance(wall),
        Boundary::NeumannData(1.0.into()),
        Boundary::DirichletData(1.0.into()),
    ] {
        let problem = Problem::on_mesh(
            TriangleMesh::annulus([1.0, 2.0], 20).unwrap(),
            medium.clone(),
        )
        .boundary("inner", inner);
        let options = Options::default().tolerance(1e-9);
        let [waves, factor] = [
            options.clone().stepping(Stepping::Explicit),
            options.method(Method::Direct),
        ]
        .map(|options| solve(&problem, 4.0, &options, Source::point(&[1.2, 0.7], 1.0)));
        assert!(waves.report().time_steps() > 0 && distance(waves.field(), factor.field()) < 1e-6);
    }
}

/// The largest relative error of a point source's field at some `points`, against it and its image in `y = 0`.
fn green_error(problem: Problem, source: [f64; 2], image: f64, points: &[[f64; 2]]) -> f64 {
    let found = solve(
        &problem,
        TAU,
        &Options::default(),
        Source::point(&source, 1.0),
    );
    let error = |at: &[f64; 2]| {
        let direct = green(TAU, &source, at);
        let exact = direct + image * green(TAU, &[source[0], -source[1]], at);
        (found.sample(at).unwrap() - exact).norm() / direct.norm()
    };
    let worst = points.iter().map(error).fold(0.0, f64::max);
    println!("source at {source:?}: {worst:.1e}");
    worst
}

#[test]
fn a_layer_takes_grazing_waves_corners_polygons_and_walls() {
    let open = |mesh| {
        Problem::on_mesh(mesh, Medium::divergence(1.0))
            .degree(6)
            .default_boundary(Boundary::pml())
    };
    let strip = TriangleMesh::rectangle([0.0, 30.0], [0.0, 1.0], [100, 4]).unwrap();
    let far = [[30.0, 1.0], [29.0, 0.0], [14.2, 0.5], [0.0, 0.0]];
    assert!(green_error(open(strip.clone()), [1.03, 0.37], 0.0, &far) < 1e-4);
    assert!(
        green_error(
            open(strip).boundary("y_min", Boundary::Dirichlet),
            [1.03, 0.37],
            -1.0,
            &far
        ) < 1e-4
    );

    let near = [[1.3, 0.1], [-1.1, 0.7], [-1.45, 0.0]];
    assert!(green_error(open(disc(1.5, [0, 6], 1, false)), [0.31, 0.42], 0.0, &near) < 1e-4);
    for order in [1, 3] {
        let half = open(disc(1.5, [0, 6], order, true)).default_boundary(Boundary::Neumann);
        assert!(
            green_error(
                half.boundary("rim", Boundary::pml()),
                [0.31, 0.42],
                1.0,
                &near
            ) < 1e-4
        );
    }
}

#[test]
fn a_layer_takes_a_domain_far_smaller_than_the_wave() {
    let mesh = TriangleMesh::rectangle([0.0, 1e-3], [0.0, 1e-3], [8, 8]).unwrap();
    let problem = Problem::on_mesh(mesh, Medium::divergence(1.0)).default_boundary(Boundary::pml());
    assert!(green_error(problem, [4.1e-4, 5.3e-4], 0.0, &[[1e-3, 1e-3], [0.0, 2e-4]]) < 1e-4);
}

#[test]
fn layers_of_the_medium_and_a_lined_wall_run_into_the_layer_as_on_a_grid() {
    let [speed, density] =
        [1.7, 1.4].map(|lower| Field::function(move |[_, y, _]| if y < 1.0 { lower } else { 1.0 }));
    let medium = Medium::acoustic(speed, density);
    let mesh = LayeredMesh::new([0.0, 4.0], 16, |_| 0.0)
        .layer(4, |_| 1.0)
        .layer(4, |_| 2.0)
        .build()
        .unwrap();
    let grid = Grid::new(&[161, 81], &[0.025; 2]).unwrap();
    let [on_mesh, on_grid] = [
        Problem::on_mesh(mesh, medium.clone()),
        Problem::on_grid(grid, medium),
    ]
    .map(|problem| {
        let wall = Boundary::WallImpedance(Complex64::new(1.5, 1.0).into());
        let problem = problem
            .default_boundary(Boundary::pml())
            .boundary(Side::YMax, wall)
            .pml_error(1e-5);
        let found = solve(
            &problem,
            TAU,
            &Options::default(),
            Source::point(&[1.1, 1.4], 1.0),
        );
        [[4.0, 2.0], [3.9, 1.3], [3.5, 0.4], [0.0, 0.0]].map(|at| found.sample(&at).unwrap())
    });
    println!("{:.1e}", distance(&on_mesh, &on_grid));
    assert!(distance(&on_mesh, &on_grid) < 2e-3);
}

#[test]
fn a_layer_is_refused_on_a_hole_in_a_bay_and_under_wave_solves() {
    let refusal = |mesh, options: &Options, part: &str| {
        let problem =
            Problem::on_mesh(mesh, Medium::divergence(1.0)).boundary(part, Boundary::pml());
        Solver::new(&problem, 2.0, options).unwrap_err()
    };
    let ring = TriangleMesh::annulus([1.0, 2.0], 12).unwrap();
    let bay = LayeredMesh::new([-1.0, 1.0], 6, |_| 0.0)
        .layer(2, |x| 1.0 + 0.2 * x * x)
        .build()
        .unwrap();
    let auto = Options::default();
    assert!(
        refusal(ring.clone(), &auto, "inner")
            .to_string()
            .contains("hole")
    );
    assert!(
        refusal(bay, &auto, "y_max")
            .to_string()
            .contains("bends inwards")
    );
    for options in [
        auto.clone().method(Method::Gmres),
        auto.stepping(Stepping::Explicit),
    ] {
        assert_eq!(
            refusal(ring.clone(), &options, "outer"),
            Error::Discretisation(DiscError::PmlOnMesh)
        );
    }
}
