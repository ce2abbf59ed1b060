//! The implicit stepper, on the regression case of CgWave.

use wh_disc::{
    Boundary, Complex64, Discretisation, Field, GridOperator, Helmholtz, Medium, Sides, Source,
};
use wh_filter::{Filter, Form, WaveHoltz};
use wh_mesh::Grid;
use wh_time::{Implicit, Period};

fn square(
    cells: usize,
    medium: Medium,
    side: Boundary,
    omega: f64,
) -> (GridOperator, Vec<Complex64>) {
    let grid = Grid::new(&[cells + 1; 2], &[1.0 / cells as f64; 2]).unwrap();
    let operator = GridOperator::new(&grid, 2, &medium, &Sides::all(side), omega).unwrap();
    let forcing = Field::function(|[x, y, _]| {
        (-1000.0 * (-400.0 * ((x - 0.5).powi(2) + (y - 0.5).powi(2))).exp()).into()
    });
    let load = operator.load(&[Source::distributed(forcing)]).unwrap();
    (operator, load)
}

fn iterate(
    iteration: &mut WaveHoltz<Implicit<&GridOperator>>,
    z: &mut [f64],
    load: &[Complex64],
    count: usize,
) -> Vec<Complex64> {
    for _ in 0..count {
        let before = z.to_vec();
        iteration.apply_pi(z, &before, load);
    }
    iteration.solution(z)
}

fn largest(values: impl IntoIterator<Item = Complex64>) -> f64 {
    values.into_iter().map(Complex64::norm).fold(0.0, f64::max)
}

fn residual(operator: &GridOperator, u: &[Complex64], load: &[Complex64]) -> f64 {
    let mut misfits = u.to_vec();
    operator.apply_with(&mut misfits, u, |i, product| load[i] - product);
    largest(misfits)
}

#[test]
fn fifty_iterations_leave_the_reference_error_and_residual() {
    let (operator, load) = square(64, Medium::divergence(1.0), Boundary::Dirichlet, 20.0);
    let stepper = Implicit::new(&operator, Period::new(20.0, 20).unwrap()).unwrap();
    let mut iteration = WaveHoltz::new(
        stepper,
        Form::Simplified,
        Filter::default().periods(2).peak_at_omega(),
    )
    .unwrap();
    let mut z = vec![0.0; iteration.size()];
    let found = iterate(&mut iteration, &mut z, &load, 50);
    let limit = iterate(&mut iteration, &mut z, &load, 130);
    assert!(residual(&operator, &limit, &load) < 1e-11);
    let error = largest(found.iter().zip(&limit).map(|(a, b)| a - b)) / largest(limit);
    let residual = 64.0 * 64.0 * residual(&operator, &found, &load);
    println!("error {error:.4e}, residual {residual:.4e}");
    assert!((error - 7.945e-5).abs() < 5e-9 && (residual - 4.697e-3).abs() < 5e-7);
}

#[test]
fn five_steps_a_period_leave_no_time_error_under_losses() {
    let (operator, load) = square(
        12,
        Medium::divergence(1.0).with_damping(4.0),
        Boundary::Impedance(1.0),
        6.0,
    );
    let stepper = Implicit::new(&operator, Period::new(6.0, 5).unwrap()).unwrap();
    let mut iteration = WaveHoltz::new(
        stepper,
        Form::General,
        Filter::default().periods(4).peak_at_omega(),
    )
    .unwrap();
    let mut z = vec![0.0; iteration.size()];
    assert!(
        residual(
            &operator,
            &iterate(&mut iteration, &mut z, &load, 300),
            &load
        ) < 1e-11 * largest(load)
    );
}
