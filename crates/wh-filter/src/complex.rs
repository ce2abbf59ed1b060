use num_complex::Complex64;
use wh_time::Stepper;

use crate::FilterError;
use crate::filter::trapezoid;

/// The paper's iteration for damped problems, `Π z = (1/(PT)) ∫ exp(iωt) z(t) dt`, on complex states.
///
/// The fixed point is `(u, -iωu)`. With damping η it contracts every mode; see
/// [`bounds::damped_rate`](crate::bounds::damped_rate). Each application takes two real wave solves.
#[derive(Debug, Clone)]
pub struct ComplexWaveHoltz<S> {
    stepper: S,
    steps: usize,
    part: Vec<f64>,
    part_load: Vec<Complex64>,
}

impl<S: Stepper> ComplexWaveHoltz<S> {
    /// The operator that filters the waves of `stepper` over `periods` periods, at least one.
    ///
    /// # Errors
    /// The stepper has the modified forcing.
    pub fn new(stepper: S, periods: usize) -> Result<Self, FilterError> {
        let period = stepper.period();
        if stepper.forcing_step() != period.theta() {
            return Err(FilterError::ModifiedForcing);
        }
        Ok(Self {
            stepper,
            steps: periods.max(1) * period.steps(),
            part: Vec::new(),
            part_load: Vec::new(),
        })
    }

    /// The length of the iteration's vectors.
    pub fn size(&self) -> usize {
        self.stepper.state_len()
    }

    fn filter(&mut self, out: &mut [Complex64], z: &[Complex64], load: Option<&[Complex64]>) {
        assert_eq!(
            out.len(),
            self.size(),
            "the result needs one entry for each of the state"
        );
        let period = self.stepper.period();
        let steps = self.steps;
        out.fill(Complex64::ZERO);
        // The imaginary part of a complex wave is the real part of -i times it.
        for unit in [Complex64::ONE, Complex64::I] {
            self.part.clear();
            self.part.extend(z.iter().map(|z| (z * unit.conj()).re));
            self.part_load.clear();
            self.part_load
                .extend(load.into_iter().flatten().map(|b| b * unit.conj()));
            self.stepper.evolve(
                &self.part,
                load.and(Some(&self.part_load)),
                steps,
                &mut |n, state| {
                    let weight = unit * period.phase(n) * trapezoid(n, steps);
                    out.iter_mut()
                        .zip(state)
                        .for_each(|(out, z)| *out += weight * z);
                },
            );
        }
    }

    /// Sets `out = Π z` for the discretisation's `load`.
    ///
    /// # Panics
    /// Unless `out` and `z` have [`size`](Self::size) entries, and the load one for each unknown.
    pub fn apply_pi(&mut self, out: &mut [Complex64], z: &[Complex64], load: &[Complex64]) {
        self.filter(out, z, Some(load));
    }

    /// Sets `out = S z`, which is `Π z` with no forcing.
    ///
    /// # Panics
    /// Unless `out` and `z` have [`size`](Self::size) entries.
    pub fn apply_s(&mut self, out: &mut [Complex64], z: &[Complex64]) {
        self.filter(out, z, None);
    }

    /// Sets `out = A z = z - S z`.
    ///
    /// # Panics
    /// Unless `out` and `z` have [`size`](Self::size) entries.
    pub fn apply_a(&mut self, out: &mut [Complex64], z: &[Complex64]) {
        self.apply_s(out, z);
        out.iter_mut().zip(z).for_each(|(out, z)| *out = z - *out);
    }

    /// `Π 0`, the right-hand side of `A z = Π 0`.
    ///
    /// # Panics
    /// Unless the load has one entry for each unknown.
    pub fn right_side(&mut self, load: &[Complex64]) -> Vec<Complex64> {
        let mut out = vec![Complex64::ZERO; self.size()];
        self.apply_pi(&mut out, &vec![Complex64::ZERO; self.size()], load);
        out
    }

    /// The Helmholtz solution at the fixed point `z`.
    ///
    /// # Panics
    /// If `z` is shorter than the wave.
    pub fn solution(&self, z: &[Complex64]) -> Vec<Complex64> {
        z[..self.stepper.wave_len()].to_vec()
    }
}
