use num_complex::Complex64;
use wh_time::Stepper;

use crate::{Filter, FilterError};

/// What the iteration's vectors hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// The wave alone; each solve starts with no velocity. It finds `u` for a real load when energy is
    /// conserved, and A is then symmetric and positive definite in the inner product of M.
    Simplified,
    /// The stepper's whole state. The fixed point is `(Re u, ω Im u)`, with any damping or boundary.
    General,
}

/// The WaveHoltz operator Π, which solves the wave equation from a state and filters the result.
///
/// Π is affine, `Π z = S z + Π 0`. Its fixed point solves `A z = Π 0`, where `A = I - S`.
#[derive(Debug, Clone)]
pub struct WaveHoltz<S> {
    stepper: S,
    len: usize,
    weights: Vec<f64>,
    start: Vec<f64>,
    time_steps: u64,
}

impl<S: Stepper> WaveHoltz<S> {
    /// The operator that applies `filter` to the waves of `stepper`.
    ///
    /// # Errors
    /// As [`Filter::weights`], or the general form is given a stepper with the modified forcing.
    pub fn new(stepper: S, form: Form, filter: Filter) -> Result<Self, FilterError> {
        if form == Form::General && stepper.forcing_step() != stepper.period().theta() {
            return Err(FilterError::ModifiedForcing);
        }
        let len = if form == Form::Simplified {
            stepper.wave_len()
        } else {
            stepper.state_len()
        };
        Ok(Self {
            len,
            weights: filter.weights(&stepper)?,
            start: vec![0.0; stepper.state_len()],
            time_steps: 0,
            stepper,
        })
    }

    /// The length of the iteration's vectors.
    pub fn size(&self) -> usize {
        self.len
    }

    /// The stepper.
    pub fn stepper(&self) -> &S {
        &self.stepper
    }

    /// The time steps taken so far.
    pub fn time_steps(&self) -> u64 {
        self.time_steps
    }

    fn filter(&mut self, out: &mut [f64], z: &[f64], load: Option<&[Complex64]>) {
        assert!(
            out.len() == self.len && z.len() == self.len,
            "the vectors need {} entries",
            self.len
        );
        let steps = self.weights.len() - 1;
        self.start[..self.len].copy_from_slice(z);
        self.stepper
            .weighted_sum(out, &self.start, load, &self.weights);
        self.time_steps += steps as u64;
    }

    /// Sets `out = Π z` for the discretisation's `load`.
    ///
    /// # Panics
    /// Unless `out` and `z` have [`size`](Self::size) entries, and the load one for each unknown.
    pub fn apply_pi(&mut self, out: &mut [f64], z: &[f64], load: &[Complex64]) {
        self.filter(out, z, Some(load));
    }

    /// Sets `out = S z`, which is `Π z` with no forcing.
    ///
    /// # Panics
    /// Unless `out` and `z` have [`size`](Self::size) entries.
    pub fn apply_s(&mut self, out: &mut [f64], z: &[f64]) {
        self.filter(out, z, None);
    }

    /// Sets `out = A z = z - S z`.
    ///
    /// # Panics
    /// Unless `out` and `z` have [`size`](Self::size) entries.
    pub fn apply_a(&mut self, out: &mut [f64], z: &[f64]) {
        self.apply_s(out, z);
        out.iter_mut().zip(z).for_each(|(out, z)| *out = z - *out);
    }

    /// `Π 0`, the right-hand side of `A z = Π 0`.
    ///
    /// # Panics
    /// Unless the load has one entry for each unknown.
    pub fn right_side(&mut self, load: &[Complex64]) -> Vec<f64> {
        let mut out = vec![0.0; self.len];
        self.apply_pi(&mut out, &vec![0.0; self.len], load);
        out
    }

    /// The Helmholtz solution at the fixed point `z`: `w + i w'/ω`, or w itself if simplified.
    ///
    /// Under energy DG, `w'` is the velocity only to the discretisation error, and so is `Im u`.
    ///
    /// # Panics
    /// If `z` is shorter than the wave.
    pub fn solution(&self, z: &[f64]) -> Vec<Complex64> {
        let len = self.stepper.wave_len();
        let omega = self.stepper.period().omega();
        (0..len)
            .map(|i| {
                Complex64::new(
                    z[i],
                    z.get(len + i).map_or(0.0, |velocity| velocity / omega),
                )
            })
            .collect()
    }
}
