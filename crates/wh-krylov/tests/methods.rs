//! Fixed point, CG and GMRES against dense solves, and on input that they cannot solve.

use std::ops::ControlFlow;

use faer::Mat;
use faer::linalg::solvers::Solve;
use num_complex::Complex64;
use wh_krylov::{Cg, FixedPoint, Gmres, Limits, Progress, Statistics, Stop, Weighted, Wide};

/// Runs `$body` with `$solver` bound to each method in turn.
macro_rules! for_each_method {
    ($solver:ident => $body:block) => {{
        let mut $solver = FixedPoint::<f64>::new();
        $body
        let mut $solver = Cg::<f64>::new();
        $body
        let mut $solver = Gmres::<f64>::new();
        $body
        let mut $solver = Gmres::<f64>::new().restart(3);
        $body
    }};
}

/// Seeded numbers in `[-1, 1)`.
fn random(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (state >> 11) as f64 / (1u64 << 52) as f64 - 1.0
    }
}

fn product<T: Wide>(matrix: &Mat<T>) -> impl FnMut(&mut [T], &[T]) {
    |out, x| (0..x.len()).for_each(|i| out[i] = (0..x.len()).map(|j| matrix[(i, j)] * x[j]).sum())
}

fn diagonal(entry: impl Fn(usize) -> f64) -> impl FnMut(&mut [f64], &[f64]) {
    move |out, x| (0..x.len()).for_each(|i| out[i] = entry(i) * x[i])
}

/// An operator that suits all three methods.
fn easy() -> impl FnMut(&mut [f64], &[f64]) {
    diagonal(|i| 1.0 + 0.8 * (i as f64).sin())
}

fn assert_true_residual(
    statistics: &Statistics,
    mut operator: impl FnMut(&mut [f64], &[f64]),
    x: &[f64],
    b: &[f64],
) {
    let mut image = vec![0.0; x.len()];
    operator(&mut image, x);
    let square: f64 = image.iter().zip(b).map(|(ax, b)| (b - ax).powi(2)).sum();
    let residual = (square / b.iter().map(|b| b * b).sum::<f64>()).sqrt();
    assert!(
        (statistics.residual() - residual).abs() <= 1e-12 * residual,
        "{residual} {statistics:?}"
    );
}

fn agree_with_faer<T: Wide + faer::traits::ComplexField>(
    size: usize,
    mut entry: impl FnMut() -> T,
) {
    let general = Mat::from_fn(size, size, |_, _| entry());
    let b: Vec<T> = (0..size).map(|_| entry()).collect();
    let guess: Vec<T> = (0..size).map(|_| entry()).collect();
    let weights: Vec<f64> = (0..size).map(|_| 0.1 + entry().modulus()).collect();
    let definite = general.adjoint() * &general + Mat::<T>::identity(size, size);
    // Self-adjoint in the weighted product only.
    let scaled = Mat::from_fn(size, size, |i, j| definite[(i, j)] * weights[i].recip());
    let near_identity = Mat::from_fn(size, size, |i, j| {
        general[(i, j)] * (0.5 / size as f64) + T::from(f64::from(i == j))
    });
    let limits = Limits::new(1e-12);
    macro_rules! check {
        ($solver:expr, $matrix:expr) => {{
            let mut x = guess.clone();
            let statistics = $solver
                .solve(&mut x, &mut product(&$matrix), &b, &limits, ())
                .clone();
            assert!(statistics.converged(), "{statistics:?}");
            let exact = $matrix
                .partial_piv_lu()
                .solve(Mat::from_fn(size, 1, |i, _| b[i]));
            assert!((0..size).all(|i| (x[i] - exact[(i, 0)]).modulus() < 1e-9));
            statistics.iterations()
        }};
    }
    check!(FixedPoint::new(), near_identity);
    check!(Cg::new(), definite);
    check!(Cg::with_inner_product(Weighted::new(&weights)), scaled);
    assert!(check!(Gmres::new(), general) <= size);
    check!(Gmres::with_inner_product(Weighted::new(&weights)), general);
    check!(Gmres::new().restart(5), definite);
}

#[test]
fn random_real_and_complex_systems_agree_with_faer() {
    for (seed, size) in (1..).zip([1, 2, 7, 8, 19, 40]) {
        let mut next = random(seed);
        agree_with_faer(size, &mut next);
        agree_with_faer(size, || Complex64::new(next(), next()));
    }
}

#[test]
fn gmres_stays_accurate_over_a_thousand_iterations() {
    // The eigenvalues fill a circle about 1, so the residual falls by its radius in each iteration.
    let mut operator = |out: &mut [f64], x: &[f64]| {
        (0..x.len()).for_each(|i| out[i] = x[i] - 0.973 * x[(i + 1) % x.len()]);
    };
    let b: Vec<f64> = std::iter::repeat_with(random(7)).take(1500).collect();
    let mut x = vec![0.0; 1500];
    let mut gmres = Gmres::new();
    let statistics = gmres.solve(
        &mut x,
        &mut operator,
        &b,
        &Limits::new(1e-13).max_iterations(1100),
        (),
    );
    assert!(
        statistics.converged() && statistics.iterations() > 1000,
        "{statistics:?}"
    );
    assert_true_residual(statistics, operator, &x, &b);
}

#[test]
fn a_zero_right_side_gives_zero_from_any_guess() {
    for_each_method!(solver => {
        for mut x in [[0.0; 5], [3.0; 5]] {
            let statistics = solver.solve(&mut x, &mut easy(), &[0.0; 5], &Limits::new(1e-10), ());
            assert!(statistics.converged());
            assert_eq!((statistics.iterations(), statistics.residual(), x), (0, 0.0, [0.0; 5]));
        }
    });
}

#[test]
fn cg_breaks_down_on_an_indefinite_operator() {
    let indefinite = || diagonal(|i| if i == 0 { -1.0 } else { i as f64 });
    let mut x = [0.0; 20];
    let b = [1.0; 20];
    let mut cg = Cg::new();
    let statistics = cg.solve(&mut x, &mut indefinite(), &b, &Limits::new(1e-10), ());
    assert_eq!(statistics.stop(), Stop::Breakdown);
    assert!(
        statistics
            .history()
            .iter()
            .all(|&r| statistics.residual() <= r + 1e-14)
    );
    assert_true_residual(statistics, indefinite(), &x, &b);
}

#[test]
fn gmres_breaks_down_at_the_least_residual_of_a_singular_operator() {
    for size in [1, 4, 30, 300] {
        let mut x = vec![0.0; size];
        let b = vec![1.0; size];
        let mut gmres = Gmres::new();
        let statistics = gmres.solve(
            &mut x,
            &mut diagonal(|i| i as f64),
            &b,
            &Limits::new(1e-10),
            (),
        );
        assert_eq!(statistics.stop(), Stop::Breakdown);
        assert!(
            (statistics.residual() * (size as f64).sqrt() - 1.0).abs() < 1e-3,
            "{statistics:?}"
        );
        assert_true_residual(statistics, diagonal(|i| i as f64), &x, &b);
    }
}

#[test]
fn a_lucky_breakdown_converges_with_one_product_to_verify_it() {
    let mut x = [0.0; 30];
    let mut gmres = Gmres::new();
    let mut products = 0;
    let mut operator = |out: &mut [f64], x: &[f64]| {
        products += 1;
        diagonal(|i| [1.0, -2.0, 5.0][i % 3])(out, x);
    };
    let statistics = gmres.solve(&mut x, &mut operator, &[1.0; 30], &Limits::new(1e-14), ());
    assert_eq!(
        (statistics.stop(), statistics.iterations(), products),
        (Stop::Converged, 3, 4)
    );
}

#[test]
fn an_optimistic_recurrence_is_not_believed() {
    for_each_method!(solver => {
        let mut products = 0;
        let mut wrong_once = |out: &mut [f64], x: &[f64]| {
            easy()(out, x);
            products += 1;
            if products == 1 {
                out.iter_mut().for_each(|out| *out *= 1.0 + 1e-5);
            }
        };
        let mut x = [0.0; 50];
        let b = [1.0; 50];
        let statistics = solver.solve(&mut x, &mut wrong_once, &b, &Limits::new(1e-12), ());
        assert!(statistics.converged() && statistics.residual() <= 1e-12);
        assert_true_residual(statistics, easy(), &x, &b);
    });
}

#[test]
fn a_tolerance_below_round_off_is_not_met() {
    for_each_method!(solver => {
        let rounded = || |out: &mut [f64], x: &[f64]| {
            easy()(out, x);
            out.iter_mut().for_each(|out| *out = f64::from(*out as f32));
        };
        let mut x = [0.0; 50];
        let b = [0.1; 50];
        let statistics = solver.solve(&mut x, &mut rounded(), &b, &Limits::new(1e-12).patience(50), ());
        assert_eq!(statistics.stop(), Stop::Stagnated);
        assert_true_residual(statistics, rounded(), &x, &b);
    });
}

#[test]
fn nan_leaves_a_finite_solution() {
    for_each_method!(solver => {
        let b = [1.0; 50];
        let limits = Limits::new(1e-12);
        for failing in [6..=6, 6..=usize::MAX] {
            let mut x = [0.0; 50];
            let mut products = 0;
            let mut operator = |out: &mut [f64], x: &[f64]| {
                easy()(out, x);
                products += 1;
                if failing.contains(&products) {
                    out[7] = f64::NAN;
                }
            };
            let statistics = solver.solve(&mut x, &mut operator, &b, &limits, ());
            assert_eq!(statistics.stop(), Stop::NotFinite);
            assert!(*failing.end() > 6 || statistics.residual() < 0.5);
            assert_true_residual(statistics, easy(), &x, &b);
        }
        for (guess, b) in [(f64::NAN, 1.0), (1.0, f64::NAN), (1.0, f64::INFINITY), (0.0, 1e-200)] {
            let mut x = [guess; 4];
            assert_eq!(solver.solve(&mut x, &mut easy(), &[b; 4], &limits, ()).stop(), Stop::NotFinite);
            assert!(x.iter().all(|x| x.is_finite()));
        }
    });
}

#[test]
fn a_diverging_fixed_point_returns_its_best_iterate() {
    let unstable = || diagonal(|i| [0.5, 3.0][i]);
    let mut x = [0.0; 2];
    let b = [1.0, 1e-6];
    let mut solver = FixedPoint::new();
    let statistics = solver.solve(&mut x, &mut unstable(), &b, &Limits::new(1e-10), ());
    assert_eq!(
        (statistics.stop(), statistics.residual()),
        (Stop::NotFinite, statistics.history()[10])
    );
    assert_true_residual(statistics, unstable(), &x, &b);
}

#[test]
fn cancelling_and_running_out_keep_the_progress() {
    for_each_method!(solver => {
        for (cancel_at, most, stop) in [(4, 100, Stop::Cancelled), (100, 4, Stop::MaxIterations)] {
            let mut x = [0.0; 50];
            let b = [1.0; 50];
            let mut seen = Vec::new();
            let observer = |at: &Progress| {
                seen.push(at.iteration());
                if at.iteration() == cancel_at { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            let limits = Limits::new(1e-12).max_iterations(most);
            let statistics = solver.solve(&mut x, &mut easy(), &b, &limits, observer);
            assert_eq!((statistics.stop(), seen), (stop, vec![0, 1, 2, 3, 4]));
            assert!(statistics.residual() < 0.5);
            assert_true_residual(statistics, easy(), &x, &b);
        }
    });
}

#[test]
fn mismatched_lengths_are_refused() {
    let limits = Limits::new(1e-10);
    for_each_method!(solver => {
        let statistics = solver.solve(&mut [0.0; 3], &mut easy(), &[1.0; 4], &limits, ());
        assert_eq!(statistics.stop(), Stop::LengthMismatch);
    });
    let mut cg = Cg::with_inner_product(Weighted::new(&[1.0; 3]));
    let statistics = cg.solve(&mut [0.0; 4], &mut easy(), &[1.0; 4], &limits, ());
    assert_eq!(statistics.stop(), Stop::LengthMismatch);
}

#[test]
fn a_second_solve_allocates_nothing() {
    for_each_method!(solver => {
        let mut allocations = || {
            let solve = || {
                let limits = Limits::new(1e-12);
                assert!(solver.solve(&mut [0.0; 200], &mut easy(), &[1.0; 200], &limits, ()).converged());
            };
            allocation_counter::measure(solve).count_total
        };
        assert!(allocations() > 0);
        assert_eq!(allocations(), 0);
    });
}

#[test]
fn minres_solves_an_indefinite_system_and_reports_true_residuals() {
    let size = 40;
    let mut entry = random(7);
    let general = Mat::from_fn(size, size, |_, _| entry());
    let matrix = &general + general.transpose();
    let b: Vec<f64> = (0..size).map(|_| entry()).collect();
    let mut scale = |out: &mut [f64], iterate: &wh_krylov::Iterate<f64>| {
        diagonal(|i| 1.0 + 0.1 * i as f64)(out, iterate.residual());
        ControlFlow::Continue(())
    };
    let mut minres = wh_krylov::Minres::new();
    let mut x = vec![0.0; size];
    let early = minres.solve(
        &mut x,
        &mut product(&matrix),
        &mut scale,
        &b,
        &Limits::new(1e-12).max_iterations(25),
        (),
    );
    assert_true_residual(early, product(&matrix), &x, &b);
    assert!(
        (early.history().iter().copied().fold(1.0, f64::min) / early.residual() - 1.0).abs() < 1e-9
    );

    assert!(
        minres
            .solve(
                &mut x,
                &mut product(&matrix),
                &mut scale,
                &b,
                &Limits::new(1e-12),
                ()
            )
            .converged()
    );
    let exact = matrix
        .partial_piv_lu()
        .solve(Mat::from_fn(size, 1, |i, _| b[i]));
    assert!((0..size).all(|i| (x[i] - exact[(i, 0)]).abs() < 1e-9));
}
