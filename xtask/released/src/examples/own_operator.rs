//! Your own discretisation: two methods give it every stepper, filter and Krylov method.
//!
//! A damped ring of unit masses and springs, `u[j-1] - 2u[j] + u[j+1] + (ω² + iηω) u[j] = b[j]`, is
//! solved by the paper's iteration under GMRES and checked against its Fourier series.
//!
//!     cargo run --release -p wh-solve --example own_operator

use std::f64::consts::TAU;

use wh_disc::{Complex64, Damping, WaveOperator};
use wh_filter::{Filter, Form, WaveHoltz};
use wh_krylov::{Gmres, Limits};
use wh_time::{Correction, Leapfrog, Period};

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
    let mut load = vec![Complex64::ZERO; MASSES];
    load[0] = Complex64::ONE;

    let stepper = Leapfrog::new(ring, Period::new(OMEGA, 20)?, Correction::Exact)?;
    let mut iteration = WaveHoltz::new(stepper, Form::General, Filter::default().periods(4))?;
    let (right, mut z) = (iteration.right_side(&load), vec![0.0; iteration.size()]);
    let mut a = |out: &mut [f64], z: &[f64]| iteration.apply_a(out, z);
    let iterations = Gmres::new()
        .solve(&mut z, &mut a, &right, &Limits::new(1e-12), ())
        .iterations();

    let mode = |k: usize| {
        Complex64::new(
            OMEGA * OMEGA - 2.0 + 2.0 * (TAU * k as f64 / MASSES as f64).cos(),
            ETA * OMEGA,
        )
        .inv()
    };
    let exact = (0..MASSES).map(mode).sum::<Complex64>() / MASSES as f64;
    let error = (iteration.solution(&z)[0] - exact).norm();
    println!("{iterations} iterations, error {error:.1e}");
    if error < 1e-9 {
        Ok(())
    } else {
        Err("the solution is wrong".into())
    }
}
