//! What holds for any medium: reciprocity, and one field by every method and number of ranks.

use wh_disc::kernel::Sweepable;
use wh_disc::{Discretisation, ElasticOperator, GridScheme, Helmholtz, Sides, WaveOperator};
use wh_solve::{
    Boundary, Complex64, DiscError, Error, Field, Grid, Medium, Method, Options, Problem, Quantity,
    Ranks, Side, Solver, Source, Stepping, Transducer,
};

use super::{Material, ROCK, SEDIMENT, WATER, complex, force, medium_of, read, uniform};
use crate::ranks::on_ranks;
use crate::{distance, solve};

pub const OMEGA: f64 = 50.0;

/// Water over a tilted bed, with a boulder.
pub fn coast([x, y, z]: [f64; 3]) -> Material {
    match y - 42.0 - 0.2 * x + 0.1 * z {
        _ if (x - 95.0).hypot(y - 70.0).hypot(z - 20.0) < 32.0 => ROCK,
        ..0.0 => WATER,
        depth => SEDIMENT.map(|value| value * (1.0 + 0.002 * depth)),
    }
}

/// Each kind of side, loss and order, in 2D and 3D.
fn cases() -> impl Iterator<Item = (Grid, usize, Medium, [Boundary; 6])> {
    (0..8).map(|case: usize| {
        let shape = if case % 3 == 2 {
            &[27, 12, 9][..]
        } else {
            &[41, 19]
        };
        let grid = Grid::new(shape, &[10.0, 9.0, 11.0][..shape.len()]).unwrap();
        let medium = medium_of([true; 3], coast).with_quality(10.0);
        let medium = match case % 2 {
            0 => medium,
            _ => medium.with_shear_quality(Field::function(|[x, ..]| 7.0 + 0.01 * x)),
        };
        let kinds = [
            Boundary::Pml(6),
            Boundary::Neumann,
            Boundary::Dirichlet,
            Boundary::Pml(5),
            Boundary::Neumann,
        ];
        let sides = std::array::from_fn(|side| kinds[(case + side) % kinds.len()].clone());
        (grid, 8 - 2 * (case / 2), medium, sides)
    })
}

pub fn operators() -> impl Iterator<Item = ElasticOperator> {
    cases().map(|(grid, order, medium, kinds)| {
        let sides = Side::ALL.into_iter().zip(kinds).take(2 * grid.dim());
        let sides = sides.fold(Sides::default(), |sides, (side, kind)| {
            sides.with(side, kind)
        });
        ElasticOperator::new(
            &grid,
            GridScheme::new(order),
            &medium,
            &sides,
            OMEGA,
            &Ranks::ALONE,
        )
        .unwrap()
    })
}

fn problems() -> impl Iterator<Item = (usize, Problem)> {
    cases().map(|(grid, order, medium, sides)| {
        let dim = grid.dim();
        let sides = Side::ALL.into_iter().zip(sides).take(2 * dim);
        let problem = Problem::on_grid(grid, medium).order(order);
        (
            dim,
            sides.fold(problem, |problem, (side, kind)| {
                problem.boundary(side, kind)
            }),
        )
    })
}

fn sources(dim: usize) -> Vec<Source> {
    let moment: Vec<f64> = (0..dim * dim)
        .map(|k| 20.0 - 9.0 * (k / dim + k % dim) as f64)
        .collect();
    vec![
        force(&[3.0, 88.0, 41.0][..dim], &[0.3, -1.0, 0.5][..dim]),
        Source::moment(&[135.0, 68.0, 12.0][..dim], &complex(&moment)),
        Source::point(&[201.0, 23.0, 50.0][..dim], 1e-5),
    ]
}

pub fn noise(len: usize, seed: f64) -> Vec<f64> {
    (0..len)
        .map(|i| (seed * (i * i % 1009) as f64 + i as f64).sin())
        .collect()
}

#[test]
fn k_is_symmetric_semi_definite_and_bounded_and_h_has_its_entries() {
    for operator in operators() {
        let size = operator.size();
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let times = |w: &[f64]| {
            let mut out = vec![0.0; size];
            operator.apply_stiffness(&mut out, w);
            out
        };
        let [u, v] = [1.3, 2.9].map(|seed| noise(size, seed));
        assert!((dot(&u, &times(&v)) - dot(&v, &times(&u))).abs() < 1e-12 * dot(&u, &times(&u)));

        // The eigenvalues of `I - B⁻¹K` lie in [0, 1], so its powers cannot grow, and the energy stays positive.
        let bounds = operator.stiffness_bounds();
        let mut w = u.clone();
        let mut last = f64::INFINITY;
        for _ in 0..60 {
            let force = times(&w);
            let energy = dot(&w, &force);
            assert!(energy > 0.0 && energy < last);
            assert!(energy < w.iter().zip(&bounds).map(|(w, bound)| bound * w * w).sum());
            last = energy;
            (0..size).for_each(|i| w[i] -= 1.99 * force[i] / bounds[i]);
        }

        let z: Vec<Complex64> = u
            .iter()
            .zip(&v)
            .map(|(&re, &im)| Complex64::new(re, im))
            .collect();
        let [mut product, mut sums, mut transposed] = [(); 3].map(|()| vec![Complex64::ZERO; size]);
        operator.apply(&mut product, &z);
        let factors: Vec<Complex64> = (0..size)
            .map(|row| operator.symmetrising_factor(row))
            .collect();
        operator.for_each_entry(&mut |row, column, value| {
            sums[row] += value * z[column];
            transposed[column] += value * z[row] * factors[row] / factors[column];
        });
        assert!(distance(&sums, &product) < 1e-12 && distance(&transposed, &product) < 1e-12);
    }
}

#[test]
fn every_method_gives_one_field() {
    let grid = Grid::new(&[15, 12], &[10.0; 2]).unwrap();
    let source = force(&[63.0, 88.0], &[0.3, -1.0]);
    let lossless = medium_of(
        [true; 3],
        |[x, y, _]| if y > 40.0 + 0.1 * x { ROCK } else { SEDIMENT },
    );
    let on = |medium: Medium, side: Boundary| {
        Problem::on_grid(grid.clone(), medium)
            .order(4)
            .default_boundary(side)
    };
    let options = |method| Options::default().method(method).tolerance(1e-8);
    for (problem, options) in [
        (
            on(lossless.clone(), Boundary::Dirichlet),
            options(Method::Auto),
        ),
        (
            on(lossless.clone(), Boundary::Dirichlet),
            options(Method::Cg),
        ),
        (
            on(lossless.clone(), Boundary::Neumann),
            options(Method::Auto),
        ),
        (
            on(lossless.clone().with_quality(8.0), Boundary::Neumann),
            options(Method::Auto).stepping(Stepping::Implicit),
        ),
        (
            on(lossless.clone().with_quality(8.0), Boundary::Dirichlet),
            options(Method::FixedPoint),
        ),
        (
            on(
                lossless.with_quality(8.0).with_shear_quality(5.0),
                Boundary::Dirichlet,
            ),
            options(Method::Gmres),
        ),
        (on(uniform(ROCK), Boundary::Pml(5)), options(Method::Gmres)),
    ] {
        let omega = 2.0 * OMEGA;
        let expected = solve(
            &problem,
            omega,
            &Options::default().method(Method::Direct),
            source.clone(),
        );
        assert!(
            distance(
                solve(&problem, omega, &options, source.clone()).field(),
                expected.field()
            ) < 1e-5
        );
    }
}

#[test]
fn sources_and_receivers_are_reciprocal() {
    for (case, (dim, problem)) in problems().enumerate() {
        // A factor leaves only round-off, and waves leave some hundred times their tolerance at so weak a receiver.
        let (method, most) = if case < 3 {
            (Method::Auto, 1e-6)
        } else {
            (Method::Direct, 1e-9)
        };
        let options = Options::default().method(method).tolerance(1e-9);
        let mut solver = Solver::new(&problem, OMEGA, &options).unwrap();
        let [a, b] = [[3.0, 44.0, 0.0], [187.0, 93.5, 61.0]].map(|at| at[..dim].to_vec());
        let [f, g] = [[0.3, -1.0, 0.5], [1.0, 0.4, -0.2]].map(|push| push[..dim].to_vec());
        let [of_f, of_g] =
            [force(&a, &f), force(&b, &g)].map(|source| solver.solve(&[source]).unwrap());
        let of_point = solver.solve(&[Source::point(&a, OMEGA * OMEGA)]).unwrap();
        let work = |solution, at: &Vec<f64>, push: &[f64]| {
            read(solution, &[at])
                .iter()
                .zip(push)
                .map(|(u, f)| u * f)
                .sum::<Complex64>()
        };
        let of_forces = distance(&[work(&of_f, &b, &g)], &[work(&of_g, &a, &f)]);
        let pressure = of_g.pressure().sample(&a).unwrap();
        let of_pressure = distance(&[-work(&of_point, &b, &g)], &[pressure]);
        println!("{dim}D: {of_forces:.0e}, {of_pressure:.0e}");
        assert!(of_forces < most && of_pressure < most);
    }
}

#[test]
fn ranks_give_the_unsplit_field() {
    // One of each order. The second has three axes.
    for (case, (dim, problem)) in [1, 2, 4, 7]
        .map(|case| problems().nth(case).unwrap())
        .into_iter()
        .enumerate()
    {
        let receivers: Vec<Vec<f64>> = (0..12)
            .map(|i| [21.0 * f64::from(i), 55.0, 30.0][..dim].to_vec())
            .collect();
        let results = |ranks: &Ranks| {
            let mut solver = Solver::new(
                &problem.clone().split_over(ranks),
                OMEGA,
                &Options::default().tolerance(1e-8),
            )
            .unwrap();
            let solution = solver.solve(&sources(dim)).unwrap();
            let pressure = solution.pressure();
            let values = [
                solution.field().to_vec(),
                pressure.field().to_vec(),
                read(&solution, &receivers),
                read(&pressure, &receivers),
            ];
            (values, solution.report().time_steps())
        };
        let (whole, steps) = results(&Ranks::ALONE);
        let parts = on_ranks(2 + case % 2, results);
        for (k, expected) in whole.iter().enumerate() {
            let joined = parts
                .iter()
                .take(if k < 2 { parts.len() } else { 1 })
                .flat_map(|part| part.0[k].clone());
            assert!(
                distance(&joined.collect::<Vec<_>>(), expected) < 1e-6,
                "{case} {k}"
            );
        }
        assert!(
            parts[0].1.abs_diff(steps) <= steps / 10,
            "{case} {} {steps}",
            parts[0].1
        );
    }
}

#[test]
fn what_does_not_fit_is_refused() {
    let grid = Grid::new(&[21, 15], &[10.0; 2]).unwrap();
    let on = |medium: Medium| Problem::on_grid(grid.clone(), medium);
    let push = force(&[50.0, 50.0], &[0.0, 1.0]);
    let fault = |problem: Problem, source: &Source| {
        problem
            .check(OMEGA, std::slice::from_ref(source), &Options::default())
            .unwrap_err()
    };

    let soft_spot = Field::function(|[x, y, _]| {
        if x > 125.0 && y > 65.0 {
            1800.0
        } else {
            1000.0
        }
    });
    let Error::Discretisation(DiscError::Value {
        quantity, position, ..
    }) = fault(on(Medium::elastic(2000.0, soft_spot, 1.0)), &push)
    else {
        panic!("a negative bulk modulus was let through");
    };
    assert!(quantity == Quantity::ShearSpeed && position[0] > 125.0 && position[1] > 65.0);

    let face = Transducer::line(40.0).at(&[50.0, 50.0]).facing(&[1.0, 0.0]);
    for (problem, source, words) in [
        (
            on(uniform(ROCK)).default_boundary(Boundary::Impedance(1.0)),
            &push,
            "free, rigid or a PML",
        ),
        (
            on(uniform(ROCK).with_damping(1.0)),
            &push,
            "quality factors",
        ),
        (
            on(uniform(ROCK)).far_field(&[[1.0, 0.0]]),
            &push,
            "far fields",
        ),
        (
            on(uniform(ROCK)),
            &Source::plane_wave(&[1.0, 0.0], 1.0),
            "plane waves",
        ),
        (on(uniform(ROCK)), &Source::distributed(1.0), "distributed"),
        (on(uniform(ROCK)), &force(&[50.0, 50.0], &[1.0]), "needs 2"),
        (
            on(uniform(ROCK)),
            &Source::moment(&[50.0, 50.0], &complex(&[0.0, 1.0, 0.0, 0.0])),
            "symmetric",
        ),
        (
            on(uniform(ROCK)),
            &Source::transducer(face, 1.0),
            "in a solid",
        ),
        (
            on(Medium::acoustic(1500.0, 1.0)),
            &push,
            "needs an elastic medium",
        ),
        (
            Problem::on_grid(Grid::new(&[21], &[10.0]).unwrap(), uniform(ROCK)),
            &push,
            "2D or 3D",
        ),
    ] {
        let message = fault(problem, source).to_string();
        assert!(message.contains(words), "{message}");
    }
    let solution = solve(&on(uniform(ROCK)), OMEGA, &Options::default(), push);
    assert!(matches!(
        solution.sample(&[10.0, 10.0]),
        Err(Error::NotScalar)
    ));
}
