//! Adjoint solves, and derivatives on threads and ranks. `wh-survey` has the Taylor tests.

use std::f64::consts::TAU;

use wh_solve::{
    Boundary, Complex64, Error, Field, Grid, Jacobian, Medium, Options, Problem, Quantity, Side,
    Solver, Source, Transducer,
};

use crate::ranks::on_ranks;
use crate::{distance, solve};

const OMEGA: f64 = TAU * 14.0;
const SHAPE: [usize; 2] = [61, 23];
const NODES: usize = SHAPE[0] * SHAPE[1];
const RECEIVERS: [[f64; 2]; 3] = [[20.0, 33.0], [303.0, 104.0], [571.0, 15.0]];
const QUANTITIES: [Quantity; 2] = [Quantity::Speed, Quantity::Density];

fn rough(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(|index| ((index * index) as f64).sin())
}

fn problem() -> Problem {
    let layers = |upper: f64, lower: f64| {
        let level = |node| if node % SHAPE[1] < 11 { upper } else { lower };
        let values = rough(NODES).enumerate();
        Field::values(
            values
                .map(|(node, noise)| level(node) * (1.0 + 0.02 * noise))
                .collect(),
        )
    };
    let medium = Medium::acoustic(layers(1500.0, 2100.0), layers(1.0, 2.0));
    Problem::on_grid(Grid::new(&SHAPE, &[10.0; 2]).unwrap(), medium)
        .boundary(Side::YMin, Boundary::Dirichlet)
}

fn shots() -> Vec<Vec<Source>> {
    let shot = |x| vec![Source::point(&[x, 96.0], 1.0)];
    let line = Transducer::line(300.0)
        .at(&[300.0, 50.0])
        .facing(&[0.1, 1.0]);
    let points = [55.0, 200.0, 298.0, 590.0].map(shot).into_iter();
    points
        .chain([vec![Source::transducer(line, 0.01)]])
        .collect()
}

fn weights(count: usize) -> Vec<Complex64> {
    rough(count)
        .map(|turn| Complex64::cis(3.0 * turn))
        .collect()
}

fn jacobian(problem: &Problem) -> Jacobian {
    let options = Options::default().tolerance(1e-9);
    Jacobian::new(problem, OMEGA, &options, &shots(), &RECEIVERS, &QUANTITIES).unwrap()
}

#[test]
fn the_adjoint_field_weighs_the_data_of_a_source_anywhere() {
    let options = Options::default().tolerance(1e-9);
    let weights = weights(RECEIVERS.len());
    let mut solver = Solver::new(&problem(), OMEGA, &options).unwrap();
    let v = solver.solve_adjoint(&RECEIVERS, &weights).unwrap();
    for position in [[100.0, 50.0], [433.0, 107.5]] {
        let u = solve(&problem(), OMEGA, &options, Source::point(&position, 1.0));
        let terms = RECEIVERS.iter().zip(&weights);
        let sum = terms.map(|(at, weight)| weight.conj() * u.sample(at).unwrap());
        assert!(distance(&[sum.sum()], &[v.sample(&position).unwrap().conj()]) < 1e-6);
    }
}

#[test]
fn ranks_give_the_derivatives_of_one_process() {
    let change: Vec<f64> = rough(NODES).collect();
    let products = |problem: &Problem| {
        let mut jacobian = jacobian(problem);
        let born = jacobian.apply(&[&change, &change]).unwrap();
        let gradient = jacobian.transpose(&weights(born.values().len())).unwrap();
        assert!(born.converged() && gradient.converged());
        let complex = |values: &Vec<f64>| values.iter().map(Complex64::from).collect();
        let mut products: Vec<Vec<_>> = gradient.values().iter().map(complex).collect();
        products.extend([born.values().to_vec(), vec![gradient.misfit().into()]]);
        products
    };
    let alone = products(&problem());
    for size in [2, 3] {
        for found in on_ranks(size, |ranks| products(&problem().split_over(ranks))) {
            for (found, expected) in found.iter().zip(&alone) {
                assert!(distance(found, expected) < 1e-6);
            }
        }
    }
}

#[test]
fn shots_side_by_side_give_the_same_bits_each_time() {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    let gradient = || {
        let gradient = jacobian(&problem()).transpose(&weights(15)).unwrap();
        gradient.into_values()
    };
    assert_eq!(pool.install(gradient), pool.install(gradient));
}

#[test]
fn arrays_of_the_wrong_length_or_not_finite_are_refused() {
    let mut jacobian = jacobian(&problem());
    let short = [0.0; 3];
    assert!(matches!(
        jacobian.transpose(&weights(14)),
        Err(Error::Length { .. })
    ));
    assert!(matches!(
        jacobian.apply(&[&short, &short]),
        Err(Error::Length { .. })
    ));
    let infinite = jacobian.gradient(|_, _| (0.0, vec![f64::INFINITY.into(); 3]));
    assert!(matches!(infinite, Err(Error::NotFinite(_))));
}
