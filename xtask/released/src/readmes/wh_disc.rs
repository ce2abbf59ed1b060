use wh_disc::mesh::Grid;
use wh_disc::{Boundary, Complex64, GridOperator, Helmholtz, Medium, Sides};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (omega, grid) = (20.0, Grid::new(&[101], &[0.01])?);
    let sides = Sides::all(Boundary::Impedance(1.0));
    let operator = GridOperator::new(&grid, 8, &Medium::divergence(1.0), &sides, omega)?;

    let wave: Vec<_> = (0..101).map(|node| Complex64::cis(omega * grid.coordinate(0, node))).collect();
    let mut product = vec![Complex64::ZERO; operator.size()];
    operator.apply(&mut product, &wave);
    assert!(product[50].norm() < 1e-8);
    Ok(())
}
