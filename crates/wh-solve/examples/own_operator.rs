//! Your own discretisation: two methods give it the fast path, and every other way to solve.
//!
//! A damped ring of unit masses and springs, `u[j-1] - 2u[j] + u[j+1] + (ω² + iηω) u[j] = b[j]`, is
//! solved for a load on one mass, and checked against its Fourier series.
//!
//!     cargo run --release -p wh-solve --example own_operator

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use wh_solve::{Complex64, Damping, Options, Scales, Solver, WaveOperator};

const MASSES: usize = 200;
const OMEGA: f64 = 0.4;
const ETA: f64 = 0.02;

struct Ring(Damping);

impl WaveOperator for Ring {
    fn mass(&self) -> &[f64] {
        &[1.0; MASSES]
    }

    fn apply_stiffness(&self, out: &mut [f64], w: &[f64]) {
        for j in 0..MASSES {
            out[j] = 2.0 * w[j] - w[(j + 1) % MASSES] - w[(j + MASSES - 1) % MASSES];
        }
    }

    fn damping(&self) -> &Damping {
        &self.0
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let ring = Ring(Damping::from_diagonal(vec![ETA; MASSES]));
    // Waves pass one mass in a unit of time, and no two masses are over half the ring apart.
    let scales = Scales::guess(&ring, OMEGA, 1, 0.5 * MASSES as f64);
    let mut solver =
        Solver::from_operator(ring, OMEGA, scales, &Options::default().tolerance(1e-11))?;
    println!("{}", solver.plan());

    let mut load = vec![Complex64::ZERO; MASSES];
    load[0] = Complex64::ONE;
    let solution = solver.solve_load(&load, &mut |_| ControlFlow::Continue(()))?;

    let mode = |k: usize| {
        Complex64::new(
            OMEGA * OMEGA - 2.0 + 2.0 * (TAU * k as f64 / MASSES as f64).cos(),
            ETA * OMEGA,
        )
        .inv()
    };
    let exact = (0..MASSES).map(mode).sum::<Complex64>() / MASSES as f64;
    let error = (solution.field()[0] - exact).norm();
    println!(
        "{} iterations, error {error:.1e}",
        solution.report().iterations()
    );
    if error < 1e-9 {
        Ok(())
    } else {
        Err("the solution is wrong".into())
    }
}
