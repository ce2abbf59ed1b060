//! The algebra of the finite-difference operator, on random small grids.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use wh_disc::kernel::Sweepable;
use wh_disc::{
    Boundary, Complex64, Discretisation, FirstOrderForm, FirstOrderSystem, GridOperator, Helmholtz,
    Medium, Sides, WaveOperator,
};
use wh_mesh::Grid;

fn noise(seed: u64, i: usize) -> f64 {
    ((seed as f64 + 1.3 * i as f64).sin() * 43758.5453).rem_euclid(1.0)
}

/// Any order, dimension and sides, with a density that is uniform, smooth, or jumps a millionfold.
fn operators() -> impl Strategy<Value = (GridOperator, u64)> {
    let shapes = prop::collection::vec(5usize..9, 1..=3);
    (
        shapes,
        1usize..=4,
        prop::array::uniform6(0..4),
        0..3,
        0u64..1000,
    )
        .prop_map(|(shape, reach, kinds, contrast, seed)| {
            let grid = Grid::new(&shape, &[0.7, 1.0, 1.2][..shape.len()]).unwrap();
            let field = |salt: u64, value: &dyn Fn(f64) -> f64| {
                (0..grid.node_count())
                    .map(|i| value(noise(seed + salt, i)))
                    .collect::<Vec<_>>()
            };
            let density = field(1, &|x| {
                [2.0, 1.0 + 0.5 * x, 1e6f64.powf(x.round())][contrast as usize]
            });
            let medium = Medium::acoustic(field(2, &|x| 1.0 + x), density)
                .with_damping(field(3, &|x| 0.1 * x));
            let choices = [
                Boundary::Dirichlet,
                Boundary::Neumann,
                Boundary::Impedance(0.8),
                Boundary::Pml(5),
            ];
            let sides = grid
                .sides()
                .iter()
                .zip(kinds)
                .fold(Sides::default(), |sides, (&side, kind)| {
                    sides.with(side, choices[kind as usize].clone())
                });
            (
                GridOperator::new(&grid, 2 * reach, &medium, &sides, 0.9).unwrap(),
                seed,
            )
        })
}

fn dot(x: &[f64], y: &[f64]) -> f64 {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

fn stiffness(operator: &GridOperator, w: &[f64]) -> Vec<f64> {
    let mut out = vec![0.0; w.len()];
    operator.apply_stiffness(&mut out, w);
    out
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 100, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_row_wise_product_matches_the_entries((operator, seed) in operators()) {
        let u: Vec<_> = (0..operator.size()).map(|i| Complex64::new(noise(seed + 5, i), noise(seed + 6, i))).collect();
        let mut fast = u.clone();
        let mut plain = vec![Complex64::ZERO; u.len()];
        operator.apply(&mut fast, &u);
        operator.for_each_entry(&mut |row, column, value| plain[row] += value * u[column]);
        for (fast, plain) in fast.iter().zip(&plain) {
            prop_assert!((fast - plain).norm() < 1e-12, "{fast} against {plain}");
        }
    }

    #[test]
    fn stiffness_is_symmetric((operator, seed) in operators()) {
        let [u, v] = [7, 8].map(|salt| (0..operator.size()).map(|i| noise(seed + salt, i)).collect::<Vec<_>>());
        let uv = dot(&u, &stiffness(&operator, &v));
        let vu = dot(&v, &stiffness(&operator, &u));
        prop_assert!((uv - vu).abs() < 1e-12 * operator.size() as f64);
    }

    #[test]
    fn stiffness_lies_between_zero_and_its_bounds((operator, seed) in operators()) {
        let bounds = operator.stiffness_bounds();
        // Power iterations on B⁻¹K and on I - B⁻¹K find the two ends of the spectrum.
        for shift in [0.0, 1.0] {
            let mut w: Vec<f64> = (0..operator.size()).map(|i| (noise(seed, i) - 0.5) / bounds[i].sqrt()).collect();
            for _ in 0..60 {
                let force = stiffness(&operator, &w);
                let size: f64 = w.iter().zip(&bounds).map(|(w, b)| w * w * b).sum();
                let quotient = dot(&w, &force) / size;
                prop_assert!((-1e-12..=1.0 + 1e-12).contains(&quotient), "{quotient}");
                for ((w, force), bound) in w.iter_mut().zip(force).zip(&bounds) {
                    *w = (force / bound - shift * *w) / size.sqrt();
                }
            }
        }
    }
}

#[test]
fn order_two_is_the_ghost_point_scheme() {
    let alpha = 0.6;
    let beta = 0.8;
    let speed = 1.7;
    let h = 0.1;
    let sides = Sides::all(Boundary::from_alpha_beta(alpha, beta));
    let operator = GridOperator::new(
        &Grid::new(&[9], &[h]).unwrap(),
        2,
        &Medium::divergence(speed),
        &sides,
        1.0,
    )
    .unwrap();
    let z: Vec<f64> = (0..18).map(|i| noise(0, i)).collect();
    let (w, v) = z.split_at(9);
    // α v + β c ∂w/∂n = 0, with the central difference for the slope.
    let ghost = |inner: f64, v: f64| inner - 2.0 * h * alpha * v / (beta * speed);
    let padded = [&[ghost(w[1], v[0])], w, &[ghost(w[7], v[8])]].concat();
    let mut rate = z.clone();
    FirstOrderForm::new(&operator).apply(&mut rate, &z);
    for (w, found) in padded.windows(3).zip(&rate[9..]) {
        assert!(((speed / h).powi(2) * (w[0] - 2.0 * w[1] + w[2]) - found).abs() < 1e-11);
    }
}
