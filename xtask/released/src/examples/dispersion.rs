//! The residual of a plane wave under each order of finite differences.
//!
//! `u'' + ω²u = 0` on `[0, 1]`, with `u = exp(iωx)` and impedance ends.
//!
//!     cargo run --release -p wh-disc --example dispersion

use wh_disc::{Boundary, Complex64, GridOperator, Helmholtz, Medium, Sides, WaveOperator};
use wh_mesh::Grid;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (omega, grid) = (50.0, Grid::new(&[65], &[1.0 / 64.0])?);
    let wave: Vec<_> = (0..65)
        .map(|node| Complex64::cis(omega * grid.coordinate(0, node)))
        .collect();
    for order in [2, 4, 6, 8] {
        let operator = GridOperator::new(
            &grid,
            order,
            &Medium::divergence(1.0),
            &Sides::all(Boundary::Impedance(1.0)),
            omega,
        )?;
        let mut residual = wave.clone();
        operator.apply(&mut residual, &wave);
        let measured = residual[32].norm() / (2.0 * omega * omega * operator.mass()[32]);
        let predicted = GridOperator::dispersion_error(order, 64.0 * std::f64::consts::TAU / omega);
        println!("order {order}: wavenumber error {measured:.2e}, predicted {predicted:.2e}");
    }
    Ok(())
}
