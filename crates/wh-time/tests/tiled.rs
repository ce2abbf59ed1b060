//! The tuned leapfrog against a plain loop, and against the Helmholtz matrix.

use num_complex::{Complex, Complex64};
use wh_disc::kernel::{SimdLevel, Sweepable};
use wh_disc::{
    Boundary, Discretisation, Field, GridOperator, GridScheme, Helmholtz, Medium, MeshBoundaries,
    Penalty, Ranks, Real, Sides, Sipdg, Source, WaveOperator,
};
use wh_mesh::{Grid, Side, TriangleMesh};
use wh_time::{Correction, DrivenStepper, Leapfrog, Period, Step, StepPlan, TiledLeapfrog, Tiling};

const OMEGA: f64 = 0.8;

fn operator(
    shape: &[usize],
    order: usize,
    varying: bool,
    sides: &Sides,
    damping: f64,
) -> (GridOperator, Vec<Complex64>) {
    let grid = Grid::new(shape, &[1.0, 0.9, 1.1][..shape.len()]).unwrap();
    let speed = Field::function(|[x, y, z]| if x + y > z + 9.0 { 2.5 } else { 1.0 + 0.01 * x });
    let density = Field::function(move |[x, y, z]| {
        if varying {
            2.0 + (0.3 * x + 0.2 * y + 0.4 * z).sin()
        } else {
            2.0
        }
    });
    let operator = GridOperator::new(
        &grid,
        order,
        &Medium::acoustic(speed, density).with_damping(damping),
        sides,
        OMEGA,
    )
    .unwrap();
    let source = Source::distributed(Field::function(|[x, y, z]| {
        Complex64::cis(x * x + 2.0 * y - z)
    }));
    let load = operator.load(&[source]).unwrap();
    (operator, load)
}

fn cases() -> impl Iterator<Item = (&'static [usize], usize, bool)> {
    let shapes: [&[usize]; 5] = [&[70], &[19, 48], &[23, 7], &[11, 12, 53], &[6, 5, 9]];
    shapes.into_iter().flat_map(|shape| {
        [2, 4, 6, 8]
            .into_iter()
            .flat_map(move |order| [(shape, order, false), (shape, order, true)])
    })
}

fn respond<T: Real>(
    mut stepper: impl DrivenStepper<T>,
    load: &[Complex64],
    steps: &[Step],
) -> Vec<Complex64> {
    let mut values: Vec<Complex<T>> = load.iter().map(|&b| T::narrow_complex(b)).collect();
    stepper.start(&values, 1.0);
    steps.chunks(37).for_each(|steps| stepper.advance(steps));
    stepper.take_response(&mut values);
    values.into_iter().map(T::widen_complex).collect()
}

fn distance(found: &[Complex64], expected: &[Complex64]) -> f64 {
    let difference: f64 = found
        .iter()
        .zip(expected)
        .map(|(a, b)| (a - b).norm_sqr())
        .sum();
    (difference / expected.iter().map(|b| b.norm_sqr()).sum::<f64>()).sqrt()
}

#[test]
fn every_kernel_matches_a_plain_leapfrog() {
    // So short a step raises no mass, even where the filtered m rings down to its floor.
    let period = Period::new(OMEGA, 130).unwrap();
    let tau = period.tau();
    let sigma = period.sigma();
    let steps: Vec<Step> = (0..98)
        .map(|n| Step::new(period.phase(n).conj(), period.phase(3 * n)))
        .collect();
    for (shape, order, varying) in cases() {
        let sides = Sides::all(Boundary::Impedance(1.0))
            .with(Side::XMin, Boundary::Neumann)
            .with(Side::ALL[2 * shape.len() - 1], Boundary::Dirichlet);
        let (operator, load) = operator(shape, order, varying, &sides, 0.0);
        let [mut previous, mut wave, mut force] = [(); 3].map(|()| vec![0.0; load.len()]);
        let mut expected = vec![Complex64::ZERO; load.len()];
        for n in 0..steps.len() {
            operator.apply_stiffness(&mut force, &wave);
            for i in 0..load.len() {
                expected[i] += period.phase(3 * n) * wave[i];
                let m = operator.mass()[i] / (tau * tau);
                let c = operator.damping().diagonal_at(i) / (2.0 * sigma);
                let forcing = (load[i] * period.phase(n).conj()).re;
                previous[i] =
                    (2.0 * m * wave[i] - (m - c) * previous[i] - force[i] - forcing) / (m + c);
            }
            std::mem::swap(&mut previous, &mut wave);
        }
        let plan = StepPlan::with_period(&operator, period);
        assert_eq!(plan.slowdown(), 1.0);
        for level in SimdLevel::available() {
            let double = respond::<f64>(
                TiledLeapfrog::new(&operator, &plan).with_simd(level),
                &load,
                &steps,
            );
            let single = respond::<f32>(
                TiledLeapfrog::new(&operator, &plan).with_simd(level),
                &load,
                &steps,
            );
            assert!(
                distance(&double, &expected) < 1e-12,
                "{shape:?} {order} {varying} {level}"
            );
            assert!(
                distance(&single, &expected) < 2e-4,
                "{shape:?} {order} {varying} {level}"
            );
        }
    }
}

#[test]
fn kernels_apply_the_diagonal_that_keeps_a_filtered_mass_positive() {
    let period = Period::new(OMEGA, 200).unwrap();
    let steps: Vec<Step> = (0..150)
        .map(|n| Step::new(period.phase(n).conj(), period.phase(3 * n)))
        .collect();
    for (shape, density_slope) in [&[70][..], &[19, 80], &[11, 12, 53]]
        .into_iter()
        .flat_map(|shape| [(shape, 0.0), (shape, 0.02)])
    {
        let grid = Grid::new(shape, &[1.0; 3][..shape.len()]).unwrap();
        let speed = Field::function(|[x, y, z]| if x + 0.1 * (y + z) > 7.05 { 5.0 } else { 1.0 });
        let density = Field::function(move |[x, ..]| 2.0 + density_slope * x);
        let medium = Medium::acoustic(speed, density);
        let operator =
            GridOperator::new(&grid, 8, &medium, &Sides::all(Boundary::Neumann), OMEGA).unwrap();

        // The links give nothing for a constant, so this is the diagonal.
        let mut diagonal = vec![0.0; operator.size()];
        operator.apply_stiffness(&mut diagonal, &vec![1.0; operator.size()]);
        assert!(
            diagonal.iter().any(|&entry| entry > 1e-3)
                && diagonal.iter().all(|&entry| entry >= 0.0)
        );

        let load: Vec<_> = (0..operator.size())
            .map(|i| Complex64::cis((i * i) as f64))
            .collect();
        let plan = StepPlan::with_period(&operator, period);
        assert_eq!(plan.slowdown(), 1.0);
        let plain = Leapfrog::new(&operator, period, Correction::Exact).unwrap();
        let expected = respond::<f64>(plain, &load, &steps);
        for level in SimdLevel::available() {
            let double = respond::<f64>(
                TiledLeapfrog::new(&operator, &plan).with_simd(level),
                &load,
                &steps,
            );
            let single = respond::<f32>(
                TiledLeapfrog::new(&operator, &plan).with_simd(level),
                &load,
                &steps,
            );
            assert!(distance(&double, &expected) < 1e-11, "{shape:?} {level}");
            assert!(distance(&single, &expected) < 2e-4, "{shape:?} {level}");
        }
    }
}

/// A flat layer and a small ball of other densities, with a `ripple` on all. The rows are long enough for batches.
fn patchy_operator(shape: &[usize], order: usize, ripple: f64) -> GridOperator {
    let grid = Grid::new(shape, &[1.0; 3][..shape.len()]).unwrap();
    let last = shape.len() - 1;
    let density = Field::function(move |point: [f64; 3]| {
        let mut centre = [18.0, 6.0, 0.0];
        centre[last] = 20.0;
        let square: f64 = (0..=last)
            .map(|axis| (point[axis] - centre[axis]).powi(2))
            .sum();
        let steps = 0.8 * f64::from(square < 7.0) + 0.3 * f64::from(point[0] < 1.5);
        (1.0 + steps) * (1.0 + ripple * (point[0] + 2.0 * point[1] + 3.0 * point[2]).sin())
    });
    let density = Field::values(density.on_grid(&grid).unwrap().into_owned());
    let medium = Medium::acoustic(1.0, density).with_damping(0.5);
    GridOperator::new(&grid, order, &medium, &Sides::all(Boundary::Pml(5)), OMEGA).unwrap()
}

#[test]
fn links_that_vary_only_in_patches_give_the_same_waves_as_links_everywhere() {
    for shape in [&[150][..], &[40, 150], &[24, 13, 120]] {
        for order in [2, 8] {
            let patchy = patchy_operator(shape, order, 0.0);
            // So small a ripple changes nothing but how the links are stored.
            let everywhere = patchy_operator(shape, order, 1e-10);
            let source = Field::function(|[x, y, z]| Complex64::cis(x * x + 2.0 * y - z));
            let load = patchy.load(&[Source::distributed(source)]).unwrap();
            let [found, expected] = [&patchy, &everywhere].map(|operator| {
                let mut product = load.clone();
                operator.apply(&mut product, &load);
                product
            });
            assert!(distance(&found, &expected) < 1e-8, "{shape:?} {order}");

            let period = Period::new(OMEGA, 40).unwrap();
            let steps = settle(period, 3);
            let plan = StepPlan::with_period(&everywhere, period);
            let expected = respond::<f64>(TiledLeapfrog::new(&everywhere, &plan), &load, &steps);
            let plan = StepPlan::with_period(&patchy, period);
            for level in SimdLevel::available() {
                let double = TiledLeapfrog::new(&patchy, &plan).with_simd(level);
                let single = TiledLeapfrog::new(&patchy, &plan).with_simd(level);
                let double = distance(&respond::<f64>(double, &load, &steps), &expected);
                let single = distance(&respond::<f32>(single, &load, &steps), &expected);
                assert!(
                    double < 1e-8 && single < 2e-4,
                    "{shape:?} {order} {level}: {double} {single}"
                );
            }
        }
    }
}

fn settle(period: Period, periods: usize) -> Vec<Step> {
    let last = (periods - 1) * period.steps();
    let step = |n: usize| {
        let rise = (2.0 * n as f64 / last as f64).min(1.0);
        let weight = if n >= last {
            2.0 / period.steps() as f64
        } else {
            0.0
        };
        Step::new(
            period.phase(n).conj() * (0.5 * std::f64::consts::PI * rise).sin().powi(4),
            period.phase(n) * weight,
        )
    };
    (0..periods * period.steps()).map(step).collect()
}

#[test]
fn the_steady_state_solves_the_helmholtz_problem_with_pml_and_raised_mass() {
    for (shape, order, varying) in cases() {
        let sides = Sides::all(Boundary::Pml(5)).with(
            Side::XMin,
            if order == 4 {
                Boundary::Impedance(1.0)
            } else {
                Boundary::Pml(17)
            },
        );
        let (operator, load) = operator(shape, order, varying, &sides, 0.5);
        let plan = StepPlan::with_period(&operator, Period::new(OMEGA, 11).unwrap());
        assert!(shape.len() > 2 || plan.slowdown() > 1.0);
        let u = respond::<f64>(
            TiledLeapfrog::new(&operator, &plan),
            &load,
            &settle(plan.period(), 150),
        );
        let mut product = u.clone();
        operator.apply(&mut product, &u);
        assert!(
            distance(&product, &load) < 1e-6,
            "{shape:?} {order} {varying}: {}",
            distance(&product, &load)
        );
    }
}

#[test]
fn tiles_and_threads_do_not_change_a_bit() {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    for (shape, order) in [(&[21, 19, 30][..], 8), (&[21, 19, 30], 2), (&[150, 140], 6)] {
        let (operator, load) = operator(shape, order, false, &Sides::all(Boundary::Pml(6)), 0.0);
        let plan = StepPlan::new(&operator, OMEGA).unwrap();
        let run = |tiling| {
            respond::<f32>(
                TiledLeapfrog::new(&operator, &plan).with_tiling(tiling),
                &load,
                &settle(plan.period(), 4),
            )
        };
        let untiled = run(Tiling::new(1, 1000, 1000));
        for tiling in [
            Tiling::new(5, 1, 3),
            Tiling::new(2, 7, 4),
            Tiling::new(16, 4, 30),
        ] {
            assert!(
                pool.install(|| run(tiling)) == untiled,
                "{shape:?} {tiling:?}"
            );
        }
    }
}

/// A load on one unknown, against the same with so little on all others that every row is swept from the start.
fn check_skipping<O: Sweepable>(operator: &O, loaded: usize) {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(3)
        .build()
        .unwrap();
    let plan = StepPlan::new(operator, OMEGA).unwrap();
    let steps = settle(plan.period(), 3);
    let run = |elsewhere: f64, negligible: f64, tiling: Tiling| {
        let mut load = vec![Complex64::from(elsewhere); operator.mass().len()];
        load[loaded] = Complex64::new(1.0, 0.5);
        let mut stepper = TiledLeapfrog::new(operator, &plan).with_tiling(tiling);
        stepper.neglect_below(negligible);
        pool.install(|| respond::<f64>(stepper, &load, &steps))
    };
    let untiled = Tiling::new(1, 1000, 1000);
    let everywhere = run(1e-100, 0.0, untiled);
    assert!(distance(&run(0.0, 0.0, untiled), &everywhere) < 1e-13);

    let skipping = run(0.0, 1e-8, untiled);
    assert!(distance(&skipping, &everywhere) < 1e-5);
    let at_rest = skipping.iter().filter(|&&u| u == Complex64::ZERO).count();
    assert!(at_rest > skipping.len() / 20, "{at_rest}");
    for tiling in [
        Tiling::new(5, 1, 3),
        Tiling::new(2, 7, 4),
        Tiling::new(16, 4, 30),
    ] {
        assert!(run(0.0, 1e-8, tiling) == skipping, "{tiling:?}");
    }
}

#[test]
fn rows_at_rest_are_skipped_alike_by_every_tiling() {
    for (shape, order, varying) in [
        (&[120, 19, 9][..], 8, true),
        (&[70, 40, 9], 2, false),
        (&[300, 90], 6, false),
    ] {
        let (operator, _) = operator(shape, order, varying, &Sides::all(Boundary::Pml(6)), 0.1);
        let plane: usize = shape[1..].iter().map(|nodes| nodes + 12).product();
        check_skipping(&operator, 40 * plane + plane / 2);
    }

    let mesh = TriangleMesh::rectangle([0.0, 400.0], [0.0, 16.0], [200, 8]).unwrap();
    let medium = Medium::divergence(1.0);
    let sides = MeshBoundaries::default();
    let operator = Sipdg::new(&mesh, 2, Penalty::Safe, &medium, &sides, OMEGA).unwrap();
    check_skipping(&operator, operator.size() / 2);
}

#[test]
fn a_released_stepper_starts_again_as_a_new_one() {
    let (operator, load) = operator(&[30, 40], 4, true, &Sides::default(), 0.2);
    let plan = StepPlan::new(&operator, OMEGA).unwrap();
    let steps = settle(plan.period(), 4);
    let mut sparse = vec![Complex64::ZERO; load.len()];
    sparse[load.len() / 2 + 20] = Complex64::I;
    let expected = respond::<f64>(TiledLeapfrog::new(&operator, &plan), &sparse, &steps);
    for is_released in [false, true] {
        let mut stepper = TiledLeapfrog::new(&operator, &plan);
        stepper.start(&load, 1.0);
        stepper.advance(&steps);
        if is_released {
            stepper.release();
        }
        assert!(respond::<f64>(stepper, &sparse, &steps) == expected);
    }
}

#[test]
fn a_pml_stays_stable_for_thousands_of_periods() {
    for (order, varying) in [(2, false), (4, true), (6, false), (8, true), (8, false)] {
        let (operator, load) = operator(
            &[20, 25],
            order,
            varying,
            &Sides::default().with(Side::YMin, Boundary::Neumann),
            0.0,
        );
        let plan = StepPlan::new(&operator, OMEGA).unwrap();
        // One kick holds every frequency; its echo is read after `steps`.
        let echo = |steps: usize| {
            let mut schedule = vec![Step::new(Complex64::ZERO, Complex64::ZERO); steps];
            schedule[0] = Step::new(Complex64::ONE, Complex64::ZERO);
            schedule.push(Step::new(Complex64::ZERO, Complex64::ONE));
            respond::<f32>(TiledLeapfrog::new(&operator, &plan), &load, &schedule)
                .iter()
                .map(|w| w.norm_sqr())
                .sum::<f64>()
        };
        assert!(
            echo(3000 * plan.period().steps()) < 0.1 * echo(3),
            "{order} {varying}"
        );
    }
}

/// Sides of 3 to 40 wavelengths, a duct, corners of two and three layers, and a medium that varies along them.
#[test]
fn a_fitted_pml_stays_stable_on_long_sides_in_ducts_and_in_corners() {
    let open = Sides::default();
    let duct = Sides::default()
        .with(Side::YMin, Boundary::Dirichlet)
        .with(Side::YMax, Boundary::Neumann);
    let cases = [
        (&[300, 6][..], &open, 1.0, 0.8),
        (&[24, 22], &open, 1.0, 1.5),
        (&[24, 22], &open, 3.0, 0.8),
        (&[24, 22], &open, 3.0, 0.1),
        (&[20, 14], &duct, 2.0, 0.8),
        (&[7, 6, 8], &open, 2.0, 1.0),
    ];
    for (shape, sides, contrast, omega) in cases {
        let grid = Grid::new(shape, &[1.0; 3][..shape.len()]).unwrap();
        let layered = move |[x, y, _]: [f64; 3]| if y + 0.3 * x > 5.5 { contrast } else { 1.0 };
        let at_nodes = Field::function(layered)
            .on_grid(&grid)
            .unwrap()
            .into_owned();
        let medium = Medium::acoustic(at_nodes.clone(), at_nodes);
        let operator = GridOperator::with_scheme(
            &grid,
            GridScheme::new(8),
            &medium,
            sides,
            omega,
            &Ranks::ALONE,
        )
        .unwrap();
        let plan = StepPlan::new(&operator, omega).unwrap();

        // A kick on every unknown that is free, in the layers too, holds every frequency.
        let noise: Vec<f64> = (0..operator.size())
            .map(|i| ((i * i % 101) as f64).sin())
            .collect();
        let mut force = noise.clone();
        operator.apply_stiffness(&mut force, &noise);
        let kick = |(&noise, &force): (&f64, &f64)| {
            Complex::from(if force == 0.0 { 0.0 } else { noise as f32 })
        };
        let load: Vec<_> = noise.iter().zip(&force).map(kick).collect();
        let mut stepper = TiledLeapfrog::<f32, _>::new(&operator, &plan);
        stepper.start(&load, 1.0);
        stepper.advance(&[Step::new(Complex64::ONE, Complex64::ZERO)]);
        let mut size_after = |periods: usize| {
            let mut wave = load.clone();
            stepper.advance(&vec![
                Step::new(Complex64::ZERO, Complex64::ZERO);
                periods * plan.period().steps()
            ]);
            stepper.advance(&[Step::new(Complex64::ZERO, Complex64::ONE)]);
            stepper.take_response(&mut wave);
            wave.iter()
                .map(|w| f64::from(w.norm_sqr()))
                .sum::<f64>()
                .sqrt()
        };
        let sizes = [10, 300, 1000, 2000].map(&mut size_after);
        println!("{shape:?} {contrast} {omega}: {sizes:?}");
        assert!(
            sizes[3] < sizes[0].max(sizes[1]) && sizes[3] < 1.1 * sizes[2],
            "{shape:?}: {sizes:?}"
        );
    }
}

#[test]
fn a_short_load_is_refused_by_the_tuned_and_the_plain_leapfrog() {
    let (operator, load) = operator(&[12, 10], 2, false, &Sides::all(Boundary::Neumann), 0.0);
    let period = Period::new(OMEGA, 60).unwrap();
    let steppers: [Box<dyn DrivenStepper<f64>>; 2] = [
        Box::new(TiledLeapfrog::new(
            &operator,
            &StepPlan::with_period(&operator, period),
        )),
        Box::new(Leapfrog::new(&operator, period, Correction::Exact).unwrap()),
    ];
    for mut stepper in steppers {
        let start = std::panic::AssertUnwindSafe(|| stepper.start(&load[1..], 1.0));
        let message = std::panic::catch_unwind(start).unwrap_err();
        assert!(
            message
                .downcast_ref::<String>()
                .unwrap()
                .contains("119 entries")
        );
    }
}
