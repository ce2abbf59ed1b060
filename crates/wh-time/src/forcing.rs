//! The loads and the response of a [`DrivenStepper`](crate::DrivenStepper) that has no tuned kernel.

use num_complex::Complex64;

use crate::stepper::check_length;
use crate::{Step, Tone};

#[derive(Debug, Clone)]
pub(crate) struct Forcing {
    /// Each load, and its detuning.
    tones: Vec<(Vec<Complex64>, f64)>,
    steps_taken: usize,
    response: Vec<Complex64>,
}

impl Forcing {
    pub fn new(tones: &[Tone<f64>], len: usize) -> Self {
        let own = |tone: &Tone<f64>| {
            check_length("a load", tone.load().len(), len);
            (
                tone.load().iter().map(|b| b * tone.scale()).collect(),
                tone.detuning(),
            )
        };
        Self {
            tones: tones.iter().map(own).collect(),
            steps_taken: 0,
            response: vec![Complex64::ZERO; len],
        }
    }

    /// Records `wave`, and sets `force` to the sum of `Re(drive · b)`.
    pub fn step(&mut self, step: &Step, wave: &[f64], force: &mut [f64]) {
        if step.weight != Complex64::ZERO {
            self.response
                .iter_mut()
                .zip(wave)
                .for_each(|(sum, w)| *sum += step.weight * w);
        }
        force.fill(0.0);
        for (load, detuning) in &self.tones {
            let drive = step.drive * Complex64::cis(-detuning * self.steps_taken as f64);
            force
                .iter_mut()
                .zip(load)
                .for_each(|(force, b)| *force += (drive * b).re);
        }
        self.steps_taken += 1;
    }

    pub fn take_response(&mut self, out: &mut [Complex64]) {
        check_length("the response", out.len(), self.response.len());
        out.iter_mut()
            .zip(&mut self.response)
            .for_each(|(out, sum)| *out = std::mem::take(sum));
    }
}
