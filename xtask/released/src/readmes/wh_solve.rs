use wh_solve::{Boundary, Grid, Medium, Options, Problem, Side, Solver, Source};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let grid = Grid::new(&[101, 61], &[10.0, 10.0])?;
    let problem = Problem::on_grid(grid, Medium::acoustic(1500.0, 1.0)).boundary(Side::YMin, Boundary::Dirichlet);
    let mut solver = Solver::new(&problem, std::f64::consts::TAU * 15.0, &Options::default())?;
    let solution = solver.solve(&[Source::point(&[500.0, 25.0], 1.0)])?;
    assert!(solution.report().converged());
    println!("{}", solution.sample(&[803.0, 412.0])?);
    Ok(())
}
