//! The action of S, measured by wave solves, against the theory.

use proptest::prelude::*;
use wh_disc::{
    Boundary, Complex64, Discretisation, Field, FirstOrderForm, GridOperator, Medium, Sides, Source,
};
use wh_filter::{ComplexWaveHoltz, Filter, Form, Quadrature, WaveHoltz, bounds, transfer};
use wh_mesh::Grid;
use wh_time::{Correction, ModifiedEquation, Period, Taylor};

use crate::{Modes, seeded};

fn accurate(modes: Modes, omega: f64) -> Taylor<FirstOrderForm<Modes>> {
    Taylor::new(
        FirstOrderForm::new(modes),
        8,
        Period::new(omega, 3000).unwrap(),
        Correction::None,
    )
    .unwrap()
}

/// The eigenvalues of the complex filter's S on one damped mode.
fn damped_eigenvalues(lambda: f64, eta: f64) -> [Complex64; 2] {
    let mut iteration =
        ComplexWaveHoltz::new(accurate(Modes::new(&[lambda], eta), 1.0), 1).unwrap();
    let [a, b] = [[1.0, 0.0], [0.0, 1.0]].map(|unit| {
        let mut column = [Complex64::ZERO; 2];
        iteration.apply_s(&mut column, &unit.map(Complex64::from));
        column
    });
    let mean = 0.5 * (a[0] + b[1]);
    let determinant = a[0] * b[1] - a[1] * b[0];
    [1.0, -1.0].map(|sign| mean + sign * (mean * mean - determinant).sqrt())
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn s_acts_on_each_mode_by_the_matrix_b(r in prop_oneof![Just(0.0), 0.0..4.0], omega in 0.5..3.0) {
        let mut iteration = WaveHoltz::new(accurate(Modes::new(&[r * omega], 0.0), omega), Form::General, Filter::default()).unwrap();
        let expected = transfer::mode_matrix(r * omega, omega);
        for (j, unit) in [[1.0, 0.0], [0.0, 1.0]].iter().enumerate() {
            let mut column = [0.0; 2];
            iteration.apply_s(&mut column, unit);
            prop_assert!((0..2).all(|i| (column[i] - expected[i][j]).abs() < 1e-5));
        }
    }

    #[test]
    fn the_discrete_rate_holds(frequencies in prop::collection::vec(0.01..8.0f64, 1..12), m in 1usize..4) {
        let gap = frequencies.iter().map(|lambda| (lambda - 1.0).abs()).fold(f64::INFINITY, f64::min);
        let longest = bounds::longest_step(frequencies.iter().copied().fold(0.0, f64::max), 1.0, gap);
        let period = Period::new(1.0, (std::f64::consts::TAU / longest) as usize + 1).unwrap();
        let stepper = ModifiedEquation::new(Modes::new(&frequencies, 0.0), 2 * m, period, Correction::None).unwrap();
        let mut factors = frequencies.clone();
        WaveHoltz::new(stepper, Form::Simplified, Filter::default()).unwrap().apply_s(&mut factors, &vec![1.0; frequencies.len()]);
        prop_assert!(factors.iter().all(|beta| beta.abs() <= bounds::discrete_rate(gap)), "{factors:?}");
    }

    #[test]
    fn the_damped_rate_holds_unless_the_mode_is_overdamped(eta in 0.01..4.0, excess in 0.01..4.0) {
        let lambda = 0.5 * eta + excess;
        let measured = damped_eigenvalues(lambda, eta);
        let closed = transfer::damped_mu(lambda, 1.0, eta);
        for eigenvalue in measured {
            prop_assert!(closed.iter().any(|mu| (mu - eigenvalue).norm() < 1e-4));
            prop_assert!(eigenvalue.norm() <= bounds::damped_rate(1.0, eta) + 1e-6);
        }
    }
}

#[test]
fn overdamped_modes_exceed_the_damped_rate() {
    let worst = (1..40)
        .flat_map(|k| damped_eigenvalues(0.05 * f64::from(k), 4.0))
        .map(|mu| mu.norm())
        .fold(0.0, f64::max);
    assert!(
        (worst - 0.137).abs() < 1e-3 && (bounds::damped_rate(1.0, 4.0) - 0.080).abs() < 1e-3,
        "{worst}"
    );
}

#[test]
fn the_modified_quadrature_can_exceed_one() {
    let frequencies: Vec<f64> = (1..220).map(|k| 0.01 * f64::from(k)).collect();
    let stepper = ModifiedEquation::with_modified_forcing(
        Modes::new(&frequencies, 0.0),
        2,
        Period::new(1.0, 7).unwrap(),
    )
    .unwrap();
    let mut factors = frequencies.clone();
    let filter = Filter::default().quadrature(Quadrature::Modified);
    WaveHoltz::new(stepper, Form::Simplified, filter)
        .unwrap()
        .apply_s(&mut factors, &vec![1.0; frequencies.len()]);
    let worst = factors
        .iter()
        .fold(0.0, |worst, beta| beta.abs().max(worst));
    assert!((worst - 1.21).abs() < 0.01, "{worst}");
}

/// The largest entry of `(Π - PΠ̃E) z` on `[0, 1]`, where Π̃ has Neumann ends `margin` further out.
fn extension_error(cells: usize, z: f64, omega: f64, shift: f64) -> f64 {
    let h = 1.0 / cells as f64;
    let margin = cells;
    let bump = move |x: f64| (-200.0 * (x.clamp(0.0, 1.0) - 0.5 - shift).powi(2)).exp();
    let apply = |margin: usize, boundary: Boundary| {
        let grid = Grid::new(&[cells + 2 * margin + 1], &[h])
            .unwrap()
            .with_origin(&[-(margin as f64) * h])
            .unwrap();
        let speed = Field::function(move |[x, ..]| {
            if (-1e-9..=1.0 + 1e-9).contains(&x) {
                1.0 + 0.3 * bump(x)
            } else {
                z
            }
        });
        let operator = GridOperator::new(
            &grid,
            2,
            &Medium::divergence(speed),
            &Sides::all(boundary),
            omega,
        )
        .unwrap();
        let load = operator
            .load(&[Source::distributed(Field::function(move |[x, ..]| {
                (30.0 * bump(x)).into()
            }))])
            .unwrap();
        let nodes = || (0..grid.node_count()).map(|node| grid.coordinate(0, node));
        let state: Vec<f64> = nodes()
            .map(|x| 1.0 + bump(x))
            .chain(nodes().map(|x| 3.0 * bump(x)))
            .collect();
        let stepper = Taylor::new(
            FirstOrderForm::new(&operator),
            4,
            Period::new(omega, 3 * cells).unwrap(),
            Correction::Exact,
        )
        .unwrap();
        let mut out = state.clone();
        WaveHoltz::new(stepper, Form::General, Filter::default())
            .unwrap()
            .apply_pi(&mut out, &state, &load);
        let (wave, velocity) = out.split_at(grid.node_count());
        let velocity = velocity[margin..=margin + cells].iter().map(|v| v / omega);
        wave[margin..=margin + cells]
            .iter()
            .copied()
            .chain(velocity)
            .collect::<Vec<_>>()
    };
    let direct = apply(0, Boundary::from_alpha_beta(z, 1.0));
    let extended = apply(margin, Boundary::Neumann);
    direct
        .iter()
        .zip(&extended)
        .map(|(a, b)| (a - b).abs())
        .fold(0.0, f64::max)
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn impedance_ends_act_as_an_extended_neumann_problem(z in prop_oneof![Just(1.0), 0.4..1.5], omega in 6.0..9.0, shift in -0.1..0.1) {
        // The jump in speed that stands for z ≠ 1 lies half a cell out, which costs an order.
        let coarse = extension_error(200, z, omega, shift);
        let fine = extension_error(400, z, omega, shift);
        prop_assert!(fine < 5e-3 && fine < coarse / if z == 1.0 { 3.5 } else { 1.7 }, "{coarse} {fine}");
    }
}
