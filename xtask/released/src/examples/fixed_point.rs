//! The paper's fixed-point iteration, and its rate against the filter's prediction.
//!
//! `u'' + ω²u = δ(x - 0.3)` on `[0, 1]` with fixed ends, whose nearest mode has `λ = π`.
//!
//!     cargo run --release -p wh-filter --example fixed_point

use wh_disc::{Boundary, Discretisation, GridOperator, Medium, Sides, Source};
use wh_filter::{Filter, Form, WaveHoltz, transfer};
use wh_mesh::Grid;
use wh_time::{Correction, Leapfrog};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (omega, grid) = (3.5, Grid::new(&[101], &[0.01])?);
    let string = GridOperator::new(
        &grid,
        2,
        &Medium::divergence(1.0),
        &Sides::all(Boundary::Dirichlet),
        omega,
    )?;
    let load = string.load(&[Source::point(&[0.3], 1.0)])?;
    let period = Leapfrog::stable_period(&string, omega, Correction::Exact)?;
    let mut iteration = WaveHoltz::new(
        Leapfrog::new(string, period, Correction::Exact)?,
        Form::Simplified,
        Filter::default(),
    )?;

    let (mut z, mut changes) = (vec![0.0; iteration.size()], Vec::new());
    for _ in 0..100 {
        let old = z.clone();
        iteration.apply_pi(&mut z, &old, &load);
        changes.push((z[50] - old[50]).abs());
    }
    println!(
        "rate {:.4}, predicted {:.4}",
        changes[99] / changes[98],
        transfer::beta(std::f64::consts::PI, omega)
    );
    Ok(())
}
