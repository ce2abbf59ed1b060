use wh_time::{Correction, Leapfrog, Period, Stepper, TimeError, WaveOperator};

struct Spring;

impl WaveOperator for Spring {
    fn mass(&self) -> &[f64] {
        &[1.0]
    }

    fn apply_stiffness(&self, out: &mut [f64], w: &[f64]) {
        out[0] = 9.0 * w[0];
    }
}

fn main() -> Result<(), TimeError> {
    let period = Period::new(3.0, 10)?;
    let mut stepper = Leapfrog::new(Spring, period, Correction::Exact)?;
    stepper.evolve(&[1.0, 0.0], None, 10, &mut |n, state| {
        assert!((state[0] - period.phase(n).re).abs() < 1e-12);
    });
    Ok(())
}
