//! What a factor will cost, and then a solve with it.
//!
//! `u[j-1] - 2u[j] + u[j+1] + σ u[j] = δ`, with a complex σ, has the solution `z^|j| / (z - 1/z)`, where z is the
//! root of `z + 1/z = 2 - σ` inside the unit circle.
//!
//!     cargo run --release -p wh-direct --example shifted_laplacian

use wh_direct::{Complex64, LbltAnalysis};

const SIZE: usize = 2001;
const SIGMA: Complex64 = Complex64::new(0.3, 0.05);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let analysis = LbltAnalysis::new(vec![Complex64::ONE; SIZE], &|add| {
        (0..SIZE).for_each(|j| add(j, j, SIGMA - 2.0));
        (1..SIZE).for_each(|j| add(j, j - 1, Complex64::ONE));
    })?;
    println!("the factor has {} entries", analysis.factor_entries());

    let mut u = vec![Complex64::ZERO; SIZE];
    u[SIZE / 2] = Complex64::ONE;
    analysis.factorise()?.solve(&mut u);

    let z = (Complex64::I * (1.0 - 0.5 * SIGMA).acos()).exp();
    let error = (u[SIZE / 2 + 10] - z.powi(10) / (z - z.inv())).norm();
    println!("error {error:.1e}");
    if error < 1e-10 {
        Ok(())
    } else {
        Err("the solution is wrong".into())
    }
}
