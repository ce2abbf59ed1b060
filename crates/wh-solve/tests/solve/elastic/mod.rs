//! Elastic waves.

mod exact;
mod green;
mod guides;
mod invariants;
mod jacobians;
mod kernel;
mod layered;

use wh_solve::{Complex64, Field, Medium, Solution, Source};

/// The speeds of P and S waves, and the density.
type Material = [f64; 3];

const WATER: Material = [1500.0, 0.0, 1000.0];
const ROCK: Material = [3464.0, 2000.0, 2500.0];
const SEDIMENT: Material = [1800.0, 700.0, 1900.0];
const ALUMINIUM: Material = [6320.0, 3130.0, 2700.0];

fn uniform([speed, shear_speed, density]: Material) -> Medium {
    Medium::elastic(speed, shear_speed, density)
}

/// The medium whose material at each point is `material`, which depends on the coordinates that it `varies_along`.
fn medium_of(
    varies_along: [bool; 3],
    material: impl Fn([f64; 3]) -> Material + Clone + Send + Sync + 'static,
) -> Medium {
    let [speed, shear_speed, density] = [0, 1, 2].map(|part| {
        let [one, many] = [material.clone(), material.clone()];
        let at_many = move |[x, y, z]: [&[f64]; 3]| {
            (0..x.len())
                .map(|k| many([x[k], y[k], z[k]])[part])
                .collect()
        };
        Field::formula(move |at| one(at)[part], at_many, varies_along)
    });
    Medium::elastic(speed, shear_speed, density)
}

fn complex(values: &[f64]) -> Vec<Complex64> {
    values.iter().map(Complex64::from).collect()
}

fn force(position: &[f64], components: &[f64]) -> Source {
    Source::force(position, &complex(components))
}

fn read(solution: &Solution, positions: &[impl AsRef<[f64]>]) -> Vec<Complex64> {
    let each = positions
        .iter()
        .flat_map(|at| solution.sample_components(at.as_ref()).unwrap());
    each.collect()
}
