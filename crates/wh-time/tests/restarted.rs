//! The restarted, tuned leapfrog against the plain one.

use num_complex::Complex64;
use wh_disc::kernel::Sweepable;
use wh_disc::{
    Boundary, Discretisation, Field, GridOperator, Medium, MeshBoundaries, Penalty, Sides, Sipdg,
    Source,
};
use wh_mesh::{Grid, LayeredMesh, Side};
use wh_time::internal::RestartedLeapfrog;
use wh_time::{Correction, Leapfrog, StepPlan, Stepper, TiledLeapfrog};

const OMEGA: f64 = 3.0;

fn assert_close(found: &[f64], expected: &[f64]) {
    let squares = found.iter().zip(expected).map(|(x, y)| (x - y).powi(2));
    let size: f64 = expected.iter().map(|y| y * y).sum();
    let error = (squares.sum::<f64>() / size).sqrt();
    assert!(error < 1e-11, "{error:e}");
}

fn compare<O: Sweepable + Discretisation + Send + 'static>(operator: &O) {
    let plan = StepPlan::with_true_mass(operator, OMEGA).unwrap();
    let tuned = TiledLeapfrog::<f64, _>::new(operator, &plan);
    let mut restarted = RestartedLeapfrog::new(operator, Box::new(tuned));
    let mut plain = Leapfrog::new(operator, plan.period(), Correction::Exact).unwrap();

    // A load is zero wherever an unknown is held at zero, and so is a state that is made from it.
    let rough = Field::function(|[x, y, _]| Complex64::cis(40.0 * x * x + 23.0 * y));
    let load = operator.load(&[Source::distributed(rough)]).unwrap();
    let waves = load.iter().map(|b| b.im);
    let state: Vec<f64> = waves.chain(load.iter().map(|b| 2.0 * b.re)).collect();
    let weights: Vec<f64> = (0..=plan.period().steps())
        .map(|n| (0.1 * n as f64).cos() - 0.25)
        .collect();

    for forcing in [None, Some(&load[..])] {
        for len in [load.len(), state.len()] {
            let mut found = vec![1.0; len];
            let mut expected = vec![1.0; len];
            restarted.weighted_sum(&mut found, &state, forcing, &weights);
            plain.weighted_sum(&mut expected, &state, forcing, &weights);
            assert_close(&found, &expected);
        }

        let mut states = Vec::new();
        plain.evolve(&state, forcing, 4, &mut |_, z| states.push(z.to_vec()));
        let mut visits = 0;
        restarted.evolve(&state, forcing, 4, &mut |n, z| {
            assert_close(z, &states[n]);
            visits += 1;
        });
        assert_eq!(visits, states.len());
    }
}

#[test]
fn it_gives_the_plain_leapfrogs_waves_on_a_grid() {
    let grid = Grid::new(&[21, 18], &[0.1, 0.09]).unwrap();
    let sides = Sides::all(Boundary::Impedance(1.0))
        .with(Side::XMin, Boundary::Neumann)
        .with(Side::YMax, Boundary::Dirichlet);
    for (order, eta) in [(2, 0.0), (6, 1.5)] {
        let speed = Field::function(|[x, y, _]| 1.0 + x * y);
        let medium = Medium::divergence(speed).with_damping(eta);
        compare(&GridOperator::new(&grid, order, &medium, &sides, OMEGA).unwrap());
    }
}

#[test]
fn it_gives_the_plain_leapfrogs_waves_on_a_mesh() {
    let layers = LayeredMesh::new([0.0, 1.0], 4, |_| 0.0).layer(3, |x| 0.5 + 0.2 * x);
    let mesh = layers.build().unwrap();
    for (boundary, eta) in [(Boundary::Neumann, 0.0), (Boundary::Impedance(1.0), 1.5)] {
        let medium = Medium::divergence(1.0).with_damping(eta);
        let boundaries = MeshBoundaries::all(boundary);
        compare(&Sipdg::new(&mesh, 4, Penalty::Safe, &medium, &boundaries, OMEGA).unwrap());
    }
}
