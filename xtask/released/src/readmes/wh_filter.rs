use wh_filter::time::disc::mesh::Grid;
use wh_filter::time::disc::{Boundary, Discretisation, GridOperator, Medium, Sides, Source};
use wh_filter::time::{Correction, Leapfrog};
use wh_filter::{Filter, Form, WaveHoltz};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (omega, grid) = (4.5, Grid::new(&[101], &[0.01])?);
    let string = GridOperator::new(&grid, 2, &Medium::divergence(1.0), &Sides::all(Boundary::Dirichlet), omega)?;
    let load = string.load(&[Source::point(&[0.5], 1.0)])?;
    let period = Leapfrog::stable_period(&string, omega, Correction::Exact)?;
    let stepper = Leapfrog::new(string, period, Correction::Exact)?;
    let mut iteration = WaveHoltz::new(stepper, Form::Simplified, Filter::default())?;

    let mut z = vec![0.0; iteration.size()];
    for _ in 0..50 {
        let old = z.clone();
        iteration.apply_pi(&mut z, &old, &load);
    }
    let exact = -(0.5 * omega).tan() / (2.0 * omega);
    assert!((iteration.solution(&z)[50].re - exact).abs() < 1e-3);
    Ok(())
}
