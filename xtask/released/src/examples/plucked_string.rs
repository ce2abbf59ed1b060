//! ME steppers of several orders on a free vibration.
//!
//! `w_tt = w_xx` on `[0, 1]` with fixed ends. The mode `sin πx` returns after one period.
//!
//!     cargo run --release -p wh-time --example plucked_string

use std::f64::consts::PI;

use wh_disc::{Boundary, GridOperator, Medium, Sides};
use wh_mesh::Grid;
use wh_time::{Correction, ModifiedEquation, Period, Stepper};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let grid = Grid::new(&[17], &[1.0 / 16.0])?;
    let string = GridOperator::new(
        &grid,
        8,
        &Medium::divergence(1.0),
        &Sides::all(Boundary::Dirichlet),
        PI,
    )?;
    let at_rest: Vec<f64> = (0..17)
        .map(|node| (PI * grid.coordinate(0, node)).sin())
        .chain([0.0; 17])
        .collect();
    for order in [2, 4, 6] {
        let mut stepper =
            ModifiedEquation::new(&string, order, Period::new(PI, 48)?, Correction::None)?;
        let mut error: f64 = 0.0;
        stepper.evolve(&at_rest, None, 48, &mut |n, state| {
            error = error.max((state[8] - (PI * n as f64 / 24.0).cos()).abs());
        });
        println!("order {order}: largest error at the midpoint {error:.1e}");
    }
    Ok(())
}
