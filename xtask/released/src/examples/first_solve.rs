//! A point source in water over rock, under a free surface.
//!
//! `Δu + (ω/c)² u = δ(x - x₀)`, at 15 Hz.
//!
//!     cargo run --release -p wh-solve --example first_solve

use wh_solve::{Boundary, Field, Grid, Medium, Options, Problem, Side, Solver, Source};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let speed = Field::function(|[_, depth, _]| if depth < 400.0 { 1500.0 } else { 2800.0 });
    let grid = Grid::new(&[201, 101], &[10.0, 10.0])?;
    let problem = Problem::on_grid(grid, Medium::acoustic(speed, 1.0))
        .boundary(Side::YMin, Boundary::Dirichlet);
    let mut solver = Solver::new(&problem, std::f64::consts::TAU * 15.0, &Options::default())?;
    let solution = solver.solve(&[Source::point(&[1000.0, 25.0], 1.0)])?;
    println!(
        "u = {:.4}; {}",
        solution.sample(&[1500.0, 25.0])?,
        solution.report().stop()
    );
    Ok(())
}
