//! `H u = b` as the Krylov methods see it.

use num_complex::{Complex, Complex64};
use rayon::prelude::*;
use wh_disc::Real;
use wh_krylov::{Operator, Scalar, System};

use super::Load;
use crate::Checkpoint;

/// The size of an entry of H.
pub(crate) fn unit_of(operator: &impl super::Operator) -> f64 {
    operator.omega().powi(2)
        * operator
            .part()
            .ranks()
            .max([operator.mass()[operator.size() / 2]])[0]
}

/// `(H/unit) x = b/‖b‖`, whose vectors fit single precision whatever the problem's units.
///
/// Each product has a true halo, so every vector that is formed from them has one too.
pub(super) struct Scaled<'a, H> {
    pub operator: &'a H,
    pub load: &'a Load,
    /// The size of an entry of H.
    pub unit: f64,
}

impl<H: super::Operator> Scaled<'_, H> {
    pub fn zero_guess(&self) -> Vec<Complex64> {
        bytemuck::zeroed_vec(self.operator.size())
    }

    /// The checkpoint's x, history and time steps, if it has this problem's size and beats the zero guess.
    pub fn resume(
        &self,
        checkpoint: Option<Checkpoint>,
    ) -> Option<(Vec<Complex64>, Vec<f64>, u64)> {
        let part = self.operator.part();
        let own = part.own(self.operator.size());
        let checkpoint = checkpoint.filter(|checkpoint| checkpoint.values().len() == own.len());
        let lengths = part.ranks().gather(&[checkpoint
            .as_ref()
            .map_or(usize::MAX, |checkpoint| checkpoint.history().len())]);
        let checkpoint =
            checkpoint.filter(|_| lengths.iter().all(|&length| length == lengths[0]))?;
        let mut x = self.zero_guess();
        let factor = checkpoint.scale() * self.unit / self.load.norm;
        x[own.clone()]
            .iter_mut()
            .zip(checkpoint.values())
            .for_each(|(x, value)| *x = value * factor);
        part.refresh(&mut x);
        let mut misfits = vec![0f32; x.len()];
        self.operator.apply_with(&mut misfits, &x, |i, product| {
            (self.load.values[i] / self.load.norm - product / self.unit).norm_sqr() as f32
        });
        let [square] = part
            .ranks()
            .sum([misfits[own].iter().map(|&misfit| f64::from(misfit)).sum()]);
        (square < 1.0).then(|| (x, checkpoint.history().to_vec(), checkpoint.time_steps()))
    }

    /// Turns x into u.
    pub fn unscale(&self, mut x: Vec<Complex64>) -> Vec<Complex64> {
        let factor = self.load.norm / self.unit;
        x.par_iter_mut()
            .with_min_len(1 << 15)
            .for_each(|x| *x *= factor);
        x
    }
}

impl<T: Real, H: super::Operator> Operator<Complex<T>> for Scaled<'_, H> {
    fn apply(&mut self, out: &mut [Complex<T>], x: &[Complex<T>]) {
        let factor = 1.0 / self.unit;
        self.operator
            .apply_with(out, x, |_, value| T::narrow_complex(value * factor));
        self.operator.part().refresh(out);
    }
}

impl<T: Real, H: super::Operator> System<Complex<T>> for Scaled<'_, H>
where
    Complex<T>: Scalar<Wide = Complex64>,
{
    fn right_side_norm(&self) -> f64 {
        1.0
    }

    fn residual(&mut self, out: &mut [Complex<T>], x: &[Complex64]) {
        let load = &self.load.values[..];
        let load_factor = 1.0 / self.load.norm;
        let factor = 1.0 / self.unit;
        self.operator.apply_with(out, x, |i, value| {
            T::narrow_complex(load[i] * load_factor - value * factor)
        });
        self.operator.part().refresh(out);
    }
}

impl<H: super::Operator> Scaled<'_, H> {
    /// The product with a real vector, for an H that is real.
    pub fn apply_real(&self, out: &mut [f64], x: &[f64]) {
        let square = self.operator.omega().powi(2);
        let factor = 1.0 / self.unit;
        self.operator.apply_stiffness(out, x);
        let terms = out
            .par_iter_mut()
            .zip(x)
            .zip(self.operator.mass())
            .with_min_len(1 << 15);
        terms.for_each(|((out, x), mass)| *out = (square * mass * x - *out) * factor);
        self.operator.part().refresh(out);
    }
}
