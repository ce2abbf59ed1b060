//! SIPDG against exact solutions and reference values.

use std::f64::consts::PI;

use wh_mesh::LayeredMesh;
use wh_solve::{
    Boundary, Complex64, Field, LagrangeNodes, Medium, Method, Options, Penalty, Point, Problem,
    SimdLevel, Solution, Source, TriangleMesh,
};

use crate::{by_waves, distance, solve};

/// The unit square with an interface along `y = ½`. Its inner points are shaken, and its diagonals mixed.
fn unstructured(cells: usize, moved: impl Fn(usize, [f64; 2]) -> [f64; 2]) -> TriangleMesh {
    let shake = |k: usize| {
        let i = k % (cells + 1);
        let j = k / (cells + 1);
        let noise = |salt: f64| 0.25 * (salt * (k * k + 1) as f64).sin();
        let free = [i, 2 * j].map(|index| f64::from(!index.is_multiple_of(cells)));
        moved(
            k,
            [
                (i as f64 + free[0] * noise(1.0)) / cells as f64,
                (j as f64 + free[1] * noise(2.0)) / cells as f64,
            ],
        )
    };
    let cell = |k: usize| {
        let a = k + k / cells;
        let d = k + k / cells + cells + 1;
        if (k * k) % 7 < 2 {
            [[a, a + 1, d + 1], [a, d + 1, d]]
        } else {
            [[a, a + 1, d], [a + 1, d + 1, d]]
        }
    };
    let half = cells * cells;
    TriangleMesh::builder(
        (0..(cells + 1).pow(2)).map(shake).collect(),
        (0..half).flat_map(cell).collect(),
    )
    .region(1, Some("lower"), (0..half).collect())
    .region(2, Some("upper"), (half..2 * half).collect())
    .lines(1, Some("floor"), (0..cells).map(|i| [i, i + 1]).collect())
    .lines(
        2,
        Some("interface"),
        (0..cells)
            .map(|i| [0, 1].map(|end| cells / 2 * (cells + 1) + i + end))
            .collect(),
    )
    .build()
    .unwrap()
}

fn error(
    solution: &Solution,
    mesh: &TriangleMesh,
    degree: usize,
    exact: impl Fn(Point) -> Complex64,
) -> f64 {
    let nodes: Vec<_> = LagrangeNodes::new(degree).barycentric().collect();
    let positions = (0..mesh.triangles().len())
        .flat_map(|triangle| nodes.iter().map(move |&node| mesh.position(triangle, node)));
    distance(
        solution.field(),
        &positions
            .map(|[x, y]| exact([x, y, 0.0]))
            .collect::<Vec<_>>(),
    )
}

fn assert_orders(
    omega: f64,
    problem: impl Fn(TriangleMesh) -> Problem,
    source: Source,
    exact: fn(Point) -> Complex64,
) {
    for degree in 1..=8 {
        let coarse = unstructured([32, 12, 8, 6, 6, 4, 4, 4][degree - 1], |_, point| point);
        let [coarse, fine] = [coarse.clone(), coarse.refined()].map(|mesh| {
            let options = by_waves().tolerance(1e-12).method(if degree == 3 {
                Method::Auto
            } else {
                Method::Direct
            });
            error(
                &solve(
                    &problem(mesh.clone()).degree(degree),
                    omega,
                    &options,
                    source.clone(),
                ),
                &mesh,
                degree,
                exact,
            )
        });
        println!(
            "degree {degree}: errors {coarse:.1e} and {fine:.1e}, order {:.2}",
            (coarse / fine).log2()
        );
        assert!((coarse / fine).log2() > degree as f64 + 0.7);
    }
}

#[test]
fn a_refracted_wave_shows_order_p_plus_one_across_a_jump() {
    // ω = 10, with c = 1 below and 1.25 above, so that the normal wavenumbers are 8 and √28.
    fn exact([x, y, _]: Point) -> Complex64 {
        let depth = y - 0.5;
        let upper = 28f64.sqrt();
        let reflected = (8.0 - 1.5625 * upper) / (8.0 + 1.5625 * upper);
        let across = if depth < 0.0 {
            Complex64::cis(8.0 * depth) + reflected * Complex64::cis(-8.0 * depth)
        } else {
            (1.0 + reflected) * Complex64::cis(upper * depth)
        };
        across * Complex64::cis(6.0 * x)
    }
    let medium =
        Medium::divergence(Field::regions([("lower", 1.0), ("upper", 1.25)])).with_damping(2.0);
    let problem = |mesh| {
        Problem::on_mesh(mesh, medium.clone())
            .default_boundary(Boundary::DirichletData(Field::function(exact)))
    };
    assert_orders(
        10.0,
        problem,
        Source::distributed(Field::function(|at| Complex64::new(0.0, 20.0) * exact(at))),
        exact,
    );
}

#[test]
fn a_smoothly_varying_medium_keeps_the_order() {
    fn exact([x, y, _]: Point) -> Complex64 {
        Complex64::cis(6.0 * x + 5.0 * y)
    }
    // 1/ρ = exp(x + y/2) and c = 1 + xy/2, with η = 3y.
    let forcing = |at @ [x, y, _]: Point| {
        let inertia = Complex64::new(49.0, 21.0 * y) / (1.0 + 0.5 * x * y).powi(2);
        (x + 0.5 * y).exp() * (Complex64::new(-61.0, 8.5) + inertia) * exact(at)
    };
    let medium = Medium::acoustic(
        Field::function(|[x, y, _]| 1.0 + 0.5 * x * y),
        Field::function(|[x, y, _]| (-x - 0.5 * y).exp()),
    );
    let problem = |mesh| {
        Problem::on_mesh(
            mesh,
            medium
                .clone()
                .with_damping(Field::function(|[_, y, _]| 3.0 * y)),
        )
        .default_boundary(Boundary::DirichletData(Field::function(exact)))
        .boundary(
            "floor",
            Boundary::NeumannData(Field::function(|at| Complex64::new(0.0, -5.0) * exact(at))),
        )
    };
    assert_orders(
        7.0,
        problem,
        Source::distributed(Field::function(forcing)),
        exact,
    );
}

#[test]
fn the_wedge_has_the_reference_values() {
    let mesh = LayeredMesh::new([0.0, 600.0], 48, |_| 0.0)
        .layer(28, |x| 400.0 + x / 6.0)
        .layer(32, |x| 800.0 - x / 3.0)
        .layer(20, |_| 1000.0);
    let mesh = mesh.build().unwrap();
    let omega = 40.0 * PI;
    // From NGSolve at degree 8, good to 4e-6.
    let undamped = [
        (-3.012441e-5, 1.585816e-4),
        (7.890962e-5, -1.720424e-4),
        (3.301762e-5, 1.166019e-4),
        (-8.803348e-5, 1.018897e-5),
    ];
    let damped = [
        (-1.975971e-6, 1.394094e-6),
        (1.000383e-6, -5.925873e-7),
        (-2.378221e-9, 8.704186e-9),
    ];
    for (eta, values) in [(0.0, &undamped[..]), (0.5 * omega, &damped)] {
        let medium = Medium::divergence(Field::regions([
            ("1", 2100.0),
            ("2", 1000.0),
            ("3", 2900.0),
        ]))
        .with_damping(eta);
        let solution = solve(
            &Problem::on_mesh(mesh.clone(), medium),
            omega,
            &by_waves().tolerance(1e-10),
            Source::point(&[300.0, 0.0], omega * omega),
        );
        assert_eq!(solution.field().len(), 115_200);
        for (position, &(re, im)) in [
            [100.0, 200.0],
            [450.0, 300.0],
            [300.0, 560.0],
            [150.0, 900.0],
        ]
        .iter()
        .zip(values)
        {
            let error = (solution.sample(position).unwrap() / Complex64::new(re, im) - 1.0).norm();
            println!("eta {eta:.1} at {position:?}: {error:.1e}");
            assert!(error < 2e-3);
        }
    }
}

/// The wave that a soft unit disc scatters from `exp(ikx)`, inside an impedance circle of radius 3.
fn scattered(k: f64, [x, y, _]: Point) -> Complex64 {
    let term = |n: i32| {
        let radial = |bessel: fn(i32, f64) -> f64| {
            Complex64::new(
                0.5 * (bessel(n - 1, 3.0 * k) - bessel(n + 1, 3.0 * k)),
                -bessel(n, 3.0 * k),
            )
        };
        let mode =
            |r: f64| radial(libm::yn) * libm::jn(n, k * r) - radial(libm::jn) * libm::yn(n, k * r);
        -Complex64::I.powi(n) * libm::jn(n, k) * mode(x.hypot(y)) / mode(1.0)
            * (f64::from(n) * y.atan2(x)).cos()
            * if n == 0 { 1.0 } else { 2.0 }
    };
    (0..25).map(term).sum()
}

#[test]
fn scattering_from_a_disc_has_the_error_of_the_polygon() {
    let [coarse, fine] = [32, 64].map(|sectors| {
        let mesh = TriangleMesh::annulus([1.0, 3.0], sectors).unwrap();
        let soft = Boundary::DirichletData(Field::function(|[x, ..]| -Complex64::cis(4.0 * x)));
        let problem =
            Problem::on_mesh(mesh.clone(), Medium::divergence(1.0)).boundary("inner", soft);
        error(
            &solve(&problem, 4.0, &by_waves(), Source::distributed(0.0)),
            &mesh,
            4,
            |at| scattered(4.0, at),
        )
    });
    // The edges lie, on average, (2π/sectors)²/12 inside the circle, and the wave goes there and back.
    println!("errors {coarse:.1e} and {fine:.1e}");
    assert!(fine < 2.0 * 4.0 * (2.0 * PI / 64.0).powi(2) / 12.0 && coarse / fine > 3.7);
}

#[test]
fn a_tiny_edge_costs_few_steps_and_no_accuracy() {
    let run = |mesh| {
        let problem = Problem::on_mesh(mesh, Medium::acoustic(1.0, 1.0));
        let solution = solve(
            &problem,
            20.0,
            &by_waves(),
            Source::point(&[0.71, 0.77], 1.0),
        );
        (
            solution.report().time_steps(),
            [[0.1, 0.2], [0.4, 0.0], [0.33, 0.3]].map(|at| solution.sample(&at).unwrap()),
        )
    };
    let plain = unstructured(16, |_, point| point);
    let (steps, values) = run(plain.clone());
    // An inner edge, an edge of the boundary, and one that leaves a sliver along the boundary.
    for (moved, fixed) in [(90, 91), (5, 6), (23, 6)] {
        let to = plain.points()[fixed];
        let (more_steps, changed) = run(unstructured(16, |k, from| {
            if k == moved {
                [0, 1].map(|i| to[i] + 0.01 * (from[i] - to[i]))
            } else {
                from
            }
        }));
        println!(
            "{steps} steps become {more_steps}; change {:.1e}",
            distance(&changed, &values)
        );
        assert!(more_steps <= 2 * steps && distance(&changed, &values) < 1e-3);
    }
}

#[test]
fn every_method_level_and_penalty_gives_the_direct_solution() {
    let sliver = LayeredMesh::new([0.0, 1.0], 6, |_| 0.0)
        .layer(1, |_| 0.004)
        .layer(5, |_| 1.0)
        .build()
        .unwrap();
    let medium = Medium::divergence(Field::function(|[x, ..]| 1.0 + 0.3 * x)).with_damping(1.0);
    let field = |problem: &Problem, options: Options| {
        solve(
            problem,
            8.0,
            &options.tolerance(1e-10),
            Source::point(&[0.5, 0.5], 1.0),
        )
        .into_field()
    };
    let problem = Problem::on_mesh(sliver, medium.clone()).degree(2);
    let direct = field(&problem, Options::default().method(Method::Direct));
    for options in SimdLevel::available()
        .map(|level| by_waves().simd(level))
        .chain([
            by_waves().steps_per_period(400),
            by_waves().method(Method::Gmres),
        ])
    {
        assert!(
            distance(&field(&problem, options.clone()), &direct) < 1e-8,
            "{options:?}"
        );
    }
    let square = Problem::on_mesh(
        TriangleMesh::rectangle([0.0, 1.0], [0.0, 1.0], [8, 8]).unwrap(),
        medium,
    )
    .penalty(Penalty::Paper);
    assert!(
        distance(
            &field(&square, by_waves()),
            &field(&square, Options::default().method(Method::Direct))
        ) < 1e-8
    );
}

#[test]
fn a_missing_group_or_region_lists_the_groups() {
    let mesh = unstructured(4, |_, point| point);
    let with = |speed: Field<f64>| Problem::on_mesh(mesh.clone(), Medium::divergence(speed));
    let faults = [
        (
            with(1.0.into()).boundary("roof", Boundary::Neumann),
            "no line group `roof`",
        ),
        (
            with(1.0.into()).boundary("interface", Boundary::Neumann),
            "no line on the mesh's boundary",
        ),
        (
            with(Field::regions([("lower", 1.0)])),
            "no value for region 2 \"upper\"",
        ),
        (
            with(Field::regions([("lower", 1.0), ("rock", 2.0)])),
            "`rock`",
        ),
    ];
    for (problem, words) in faults {
        let message = problem
            .check(1.0, &[Source::point(&[0.5, 0.5], 1.0)], &by_waves())
            .unwrap_err()
            .to_string();
        assert!(
            message.contains(words)
                && message.contains("region 1 \"lower\", region 2 \"upper\", lines 1 \"floor\""),
            "{message}"
        );
    }
}
