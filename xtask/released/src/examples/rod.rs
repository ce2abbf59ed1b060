//! Solves `-u'' + k u = 1` with `u(0) = u(1) = 0` by three methods, with no stored matrix.
//!
//! Run it with `cargo run --release -p wh-krylov --example rod`.

use wh_krylov::{Cg, FixedPoint, Gmres, Limits, Statistics};

const NODES: usize = 99;
const K: f64 = 400.0;

fn main() {
    let spacing = 1.0 / (NODES + 1) as f64;
    // Dividing each row by its diagonal makes `I - A` a contraction, as the fixed point needs.
    let diagonal = 2.0 + K * spacing * spacing;
    let mut operator = |out: &mut [f64], u: &[f64]| {
        for i in 0..NODES {
            let left = if i > 0 { u[i - 1] } else { 0.0 };
            out[i] = u[i] - (left + u.get(i + 1).unwrap_or(&0.0)) / diagonal;
        }
    };
    let b = [spacing * spacing / diagonal; NODES];
    let limits = Limits::new(1e-10).max_iterations(5000);

    let exact = (1.0 - 1.0 / (0.5 * K.sqrt()).cosh()) / K;
    println!("exact: u(1/2) = {exact:.7e}");
    let report = |name: &str, statistics: &Statistics, u: &[f64]| {
        let (middle, iterations) = (u[NODES / 2], statistics.iterations());
        println!(
            "{name}: u(1/2) = {middle:.7e} after {iterations} iterations; {}",
            statistics.stop()
        );
    };

    let mut u = [0.0; NODES];
    report(
        "fixed point",
        FixedPoint::new().solve(&mut u, &mut operator, &b, &limits, ()),
        &u,
    );
    u.fill(0.0);
    report(
        "CG",
        Cg::new().solve(&mut u, &mut operator, &b, &limits, ()),
        &u,
    );
    u.fill(0.0);
    let mut gmres = Gmres::new().restart(20);
    report(
        "GMRES(20)",
        gmres.solve(&mut u, &mut operator, &b, &limits, ()),
        &u,
    );
}
