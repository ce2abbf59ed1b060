//! Loads and operators that the caller brings.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use wh_disc::{Discretisation, GridOperator, GridScheme, Ranks, Sides};
use wh_solve::{
    Algorithm, Boundary, Complex64, Damping, Error, Grid, Medium, Method, Options, Problem,
    Progress, Scales, Solver, Source, Stepping, WaveOperator,
};

use crate::{distance, solve};

const MASSES: usize = 60;
const OMEGA: f64 = 0.47;

fn go_on(_: &Progress) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

/// Masses and unit springs in a ring.
struct Ring(Vec<f64>, Damping);

impl WaveOperator for Ring {
    fn mass(&self) -> &[f64] {
        &self.0
    }

    fn apply_stiffness(&self, out: &mut [f64], w: &[f64]) {
        for j in 0..MASSES {
            out[j] = 2.0 * w[j] - w[(j + 1) % MASSES] - w[(j + MASSES - 1) % MASSES];
        }
    }

    fn damping(&self) -> &Damping {
        &self.1
    }
}

fn ring_solver(mass: f64, eta: f64, options: &Options) -> Result<Solver, Error> {
    let ring = Ring(
        vec![mass; MASSES],
        Damping::from_diagonal(vec![eta; MASSES]),
    );
    let scales = Scales::guess(&ring, OMEGA, 1, 0.5 * MASSES as f64);
    Solver::from_operator(ring, OMEGA, scales, options)
}

#[test]
fn a_ring_meets_its_fourier_series_by_every_method() {
    let precise = Options::default().tolerance(1e-10);
    let mut load = vec![Complex64::ZERO; MASSES];
    load[0] = Complex64::ONE;
    let cases = [
        (0.05, precise.clone(), Algorithm::WavesGcr),
        (0.0, precise.clone(), Algorithm::WavesMinres),
        (
            0.0,
            precise.clone().deflation(4),
            Algorithm::WavesMinresDeflated,
        ),
        (
            0.05,
            precise.clone().stepping(Stepping::Implicit),
            Algorithm::WavesGcr,
        ),
        (
            0.05,
            precise.clone().method(Method::Direct),
            Algorithm::Lblt,
        ),
        (
            0.05,
            precise.clone().method(Method::Gmres),
            Algorithm::Gmres,
        ),
    ];
    for (eta, options, algorithm) in cases {
        let term = |j: usize, k: usize| {
            let angle = TAU * k as f64 / MASSES as f64;
            Complex64::cis(angle * j as f64)
                / Complex64::new(OMEGA * OMEGA - 2.0 + 2.0 * angle.cos(), eta * OMEGA)
        };
        let value = |j| (0..MASSES).map(|k| term(j, k)).sum::<Complex64>() / MASSES as f64;
        let exact: Vec<_> = (0..MASSES).map(value).collect();

        let solution = ring_solver(1.0, eta, &options)
            .unwrap()
            .solve_load(&load, &mut go_on)
            .unwrap();
        assert_eq!(solution.report().algorithm(), algorithm);
        assert!(distance(solution.field(), &exact) < 1e-8, "{options:?}");
    }
}

#[test]
fn a_tuned_operator_and_a_load_repeat_the_built_in_solve() {
    let grid = Grid::new(&[61, 47], &[1.0; 2]).unwrap();
    let medium = Medium::divergence(1.0);
    let side = Boundary::Impedance(1.0);
    let source = Source::point(&[20.3, 11.1], 1.0);
    let options = Options::default();
    let problem = Problem::on_grid(grid.clone(), medium.clone()).default_boundary(side.clone());
    let built_in = solve(&problem, OMEGA, &options, source.clone());

    let operator = GridOperator::with_scheme(
        &grid,
        GridScheme::new(8),
        &medium,
        &Sides::all(side),
        OMEGA,
        &Ranks::ALONE,
    )
    .unwrap();
    let load = operator.load(&[source]).unwrap();
    let scales = operator.scales();
    let solvers = [
        Solver::new(&problem, OMEGA, &options),
        Solver::from_sweepable(operator, OMEGA, scales, &options),
    ];
    for solver in solvers {
        let solution = solver.unwrap().solve_load(&load, &mut go_on).unwrap();
        assert!(distance(solution.field(), built_in.field()) < 1e-5);
        assert_eq!(
            solution.report().time_steps(),
            built_in.report().time_steps()
        );
    }
}

#[test]
fn bad_operators_and_loads_are_refused() {
    let options = Options::default();
    for (mass, eta) in [(0.0, 0.0), (f64::NAN, 0.0), (1.0, -1.0)] {
        assert!(matches!(
            ring_solver(mass, eta, &options),
            Err(Error::Operator(_))
        ));
    }

    let mut solver = ring_solver(1.0, 0.05, &options).unwrap();
    let mut fault = |value: f64, len: usize| {
        solver
            .solve_load(&vec![value.into(); len], &mut go_on)
            .err()
    };
    assert!(matches!(
        fault(1.0, MASSES - 1),
        Some(Error::LoadLength { needed: MASSES, .. })
    ));
    assert_eq!(fault(0.0, MASSES), Some(Error::NoSource));
    assert_eq!(fault(f64::NAN, MASSES), Some(Error::SourceRange));
    assert_eq!(
        solver.check(&[Source::point(&[0.0], 1.0)]),
        Err(Error::NoPositions)
    );
}
