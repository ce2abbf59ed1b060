//! What each stepper's iteration converges to, against `u = b/(ω² + iηω - λ²)` mode by mode.

use wh_disc::{Complex64, FirstOrderForm};
use wh_filter::{ComplexWaveHoltz, Filter, FilterError, Form, Quadrature, WaveHoltz};
use wh_time::{Correction, Leapfrog, MeSymbol, ModifiedEquation, Period, Stepper, Taylor};

use crate::Modes;

const FREQUENCIES: [f64; 4] = [0.0, 0.55, 1.4, 2.3];

fn period(steps: usize) -> Period {
    Period::new(1.0, steps).unwrap()
}

fn error(u: &[Complex64], load: Complex64, omega: f64, eta: f64) -> f64 {
    let exact = |lambda: f64| load / Complex64::new(omega * omega - lambda * lambda, omega * eta);
    u.iter()
        .zip(FREQUENCIES)
        .map(|(u, lambda)| (u - exact(lambda)).norm())
        .fold(0.0, f64::max)
}

fn limit(stepper: impl Stepper, form: Form, filter: Filter, load: Complex64) -> Vec<Complex64> {
    let mut iteration = WaveHoltz::new(stepper, form, filter).unwrap();
    let mut z = vec![0.0; iteration.size()];
    for _ in 0..300 {
        let old = z.clone();
        iteration.apply_pi(&mut z, &old, &[load; 4]);
    }
    iteration.solution(&z)
}

fn me_limit(order: usize, steps: usize, correction: Correction) -> Vec<Complex64> {
    let stepper = ModifiedEquation::new(
        Modes::new(&FREQUENCIES, 0.0),
        order,
        period(steps),
        correction,
    )
    .unwrap();
    limit(stepper, Form::Simplified, Filter::default(), Complex64::ONE)
}

#[test]
fn me_steppers_have_their_order_until_they_are_corrected() {
    for order in [2, 4, 6, 8] {
        let [coarse, fine] = [15, 30].map(|steps| {
            error(
                &me_limit(order, steps, Correction::None),
                Complex64::ONE,
                1.0,
                0.0,
            )
        });
        assert!(
            ((coarse / fine).log2() - order as f64).abs() < 0.15,
            "order {order}: {coarse} {fine}"
        );
        assert!(
            error(
                &me_limit(order, 11, Correction::Exact),
                Complex64::ONE,
                1.0,
                0.0
            ) < 1e-13
        );
        let stepper = ModifiedEquation::with_modified_forcing(
            Modes::new(&FREQUENCIES, 0.0),
            order,
            period(22),
        )
        .unwrap();
        let u = limit(
            stepper,
            Form::Simplified,
            Filter::default().quadrature(Quadrature::Modified),
            Complex64::ONE,
        );
        assert!(error(&u, Complex64::ONE, 1.0, 0.0) < 1e-13);
    }
}

#[test]
fn only_the_second_order_limit_solves_the_problem_at_omega_tilde() {
    let miss = |order| {
        let omega_tilde = MeSymbol::new(order)
            .unwrap()
            .omega_tilde(1.0, std::f64::consts::TAU / 12.0)
            .unwrap();
        error(
            &me_limit(order, 12, Correction::None),
            Complex64::ONE,
            omega_tilde,
            0.0,
        )
    };
    assert!(miss(2) < 1e-13 && miss(4) > 1e-6);
}

#[test]
fn the_general_iteration_finds_complex_damped_solutions() {
    let load = Complex64::new(0.7, -1.1);
    let eta = 0.3;
    let check = |stepper: &dyn Fn(usize, Correction) -> Box<dyn Stepper>, order: usize| {
        let miss = |steps, correction, filter| {
            error(
                &limit(stepper(steps, correction), Form::General, filter, load),
                load,
                1.0,
                eta,
            )
        };
        let [coarse, fine] = [40, 80].map(|steps| miss(steps, Correction::None, Filter::default()));
        assert!(
            ((coarse / fine).log2() - order as f64).abs() < 0.2,
            "order {order}: {coarse} {fine}"
        );
        assert!(miss(30, Correction::Exact, Filter::default()) < 1e-13);
        assert!(
            miss(
                31,
                Correction::Exact,
                Filter::default().periods(3).peak_at_omega()
            ) < 1e-13
        );
    };
    let modes = || Modes::new(&FREQUENCIES, eta);
    check(
        &|steps, correction| Box::new(Leapfrog::new(modes(), period(steps), correction).unwrap()),
        2,
    );
    for terms in 2..=6 {
        check(
            &|steps, correction| {
                Box::new(
                    Taylor::new(
                        FirstOrderForm::new(modes()),
                        terms,
                        period(steps),
                        correction,
                    )
                    .unwrap(),
                )
            },
            terms,
        );
    }
}

#[test]
fn the_complex_filter_converges_to_u_and_minus_i_omega_u() {
    let load = Complex64::new(0.7, -1.1);
    let stepper =
        Leapfrog::new(Modes::new(&FREQUENCIES, 0.5), period(12), Correction::Exact).unwrap();
    let mut iteration = ComplexWaveHoltz::new(stepper, 1).unwrap();
    let right = iteration.right_side(&[load; 4]);
    let mut z = vec![Complex64::ZERO; 8];
    let mut product = vec![Complex64::ZERO; 8];
    for _ in 0..60 {
        iteration.apply_a(&mut product, &z);
        (0..8).for_each(|i| z[i] += right[i] - product[i]);
    }
    assert!(error(&iteration.solution(&z), load, 1.0, 0.5) < 1e-13);
    assert!(error(&z[4..], -Complex64::I * load, 1.0, 0.5) < 1e-13);
}

#[test]
fn the_modified_forcing_is_refused_with_any_other_filter() {
    let stepper = || {
        ModifiedEquation::with_modified_forcing(Modes::new(&FREQUENCIES, 0.0), 2, period(22))
            .unwrap()
    };
    assert_eq!(
        WaveHoltz::new(stepper(), Form::Simplified, Filter::default()).err(),
        Some(FilterError::ModifiedForcing)
    );
    assert_eq!(
        ComplexWaveHoltz::new(stepper(), 1).err(),
        Some(FilterError::ModifiedForcing)
    );
}
