//! Stability limits, modified frequencies, and the steps that are refused.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wh_disc::{Boundary, FirstOrderForm, GridOperator, Medium, Sides};
use wh_mesh::Grid;
use wh_time::{
    Correction, Leapfrog, MeSymbol, ModifiedEquation, Period, Stepper, Taylor, TaylorSymbol,
    TimeError,
};

fn string(boundary: Boundary) -> GridOperator {
    GridOperator::new(
        &Grid::new(&[41], &[0.025]).unwrap(),
        2,
        &Medium::divergence(1.0),
        &Sides::all(boundary),
        2.0,
    )
    .unwrap()
}

#[test]
fn the_limits_are_the_known_ones() {
    let me = |order| MeSymbol::new(order).unwrap().stability_limit().powi(2);
    assert!(
        (me(2) - 4.0).abs() < 1e-12
            && (me(4) - 12.0).abs() < 1e-12
            && (me(6) - 7.5719).abs() < 1e-4
            && (me(8) - 21.4812).abs() < 1e-4
    );
    let taylor = |terms| TaylorSymbol::new(terms).unwrap();
    assert!(
        (taylor(3).imaginary_limit().powi(2) - 3.0).abs() < 1e-10
            && (taylor(4).imaginary_limit().powi(2) - 8.0).abs() < 1e-10
    );
    assert!(taylor(6).imaginary_limit() == 0.0 && (taylor(4).real_limit() - 2.7853).abs() < 1e-4);
}

#[test]
fn the_fewest_stable_steps_are_stable_and_fewer_are_refused() {
    let operator = string(Boundary::Neumann);
    let largest_after_a_period = |mut stepper: Box<dyn Stepper + '_>| {
        let state: Vec<f64> = (0..82)
            .map(|i| if i < 41 { f64::from(i % 2) } else { 0.0 })
            .collect();
        let mut largest = 0.0;
        let steps = stepper.period().steps();
        stepper.evolve(&state, None, steps, &mut |_, state| {
            largest = state[..41].iter().fold(largest, |m: f64, w| m.max(w.abs()))
        });
        largest
    };
    for (order, correction) in [
        (2, Correction::None),
        (4, Correction::Exact),
        (6, Correction::None),
        (10, Correction::Exact),
    ] {
        let period = ModifiedEquation::stable_period(&&operator, order, 2.0, correction).unwrap();
        assert!(
            largest_after_a_period(Box::new(
                ModifiedEquation::new(&operator, order, period, correction).unwrap()
            )) < 1.0 + 1e-9
        );
        let steps = period.steps() - 1;
        let needed = period.steps();
        let refused = ModifiedEquation::new(
            &operator,
            order,
            Period::new(2.0, steps).unwrap(),
            correction,
        );
        assert_eq!(
            refused.err(),
            Some(TimeError::TooFewSteps { steps, needed })
        );

        let system = FirstOrderForm::new(&operator);
        let period = Taylor::stable_period(&system, order, 2.0, correction).unwrap();
        assert!(
            largest_after_a_period(Box::new(
                Taylor::new(system, order, period, correction).unwrap()
            )) < 1.02
        );
    }
}

#[test]
fn unsuitable_problems_and_singular_steps_are_refused() {
    let period = |steps| Period::new(2.0, steps).unwrap();
    let modified = |steps| {
        ModifiedEquation::with_modified_forcing(string(Boundary::Dirichlet), 2, period(steps)).err()
    };
    assert_eq!(
        (modified(200), modified(201)),
        (Some(TimeError::SingularQuadrature(200)), None)
    );
    assert_eq!(
        ModifiedEquation::new(
            string(Boundary::Impedance(1.0)),
            4,
            period(200),
            Correction::Exact
        )
        .err(),
        Some(TimeError::Damped)
    );
    assert_eq!(
        Leapfrog::new(string(Boundary::pml()), period(200), Correction::Exact).err(),
        Some(TimeError::Memory)
    );
    assert_eq!(
        (MeSymbol::new(3).err(), TaylorSymbol::new(0).err()),
        (Some(TimeError::Order(3)), Some(TimeError::Terms(0)))
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_frequency_lemma_holds(m in 1usize..7, omega in 0.1..100.0, phase in 0.01..=1.0) {
        let symbol = MeSymbol::new(2 * m).unwrap();
        let dt = phase / omega;
        let tilde = symbol.omega_tilde(omega, dt).unwrap();
        prop_assert!((tilde - omega).abs() <= symbol.frequency_error_bound(omega, dt) + 1e-15 * omega);
        prop_assert!((symbol.omega_bar(tilde, dt).unwrap() / omega - 1.0).abs() < 1e-14);
    }
}
