//! A complex symmetric system `A d = r` as a real symmetric one, which MINRES can solve.
//!
//! `d ↦ conj(A d)` is a real symmetric map of the two parts of d. If A is real, the parts do not mix, and
//! only the larger one need be solved for.

use std::ops::ControlFlow;

use num_complex::Complex64;

use crate::InnerProduct;
use crate::vector::for_chunks;

/// If the part of r that is left alone exceeds this share of the tolerance, it needs a solve of its own, and
/// each of the two aims at this share. It is just under `1/√2`, as the parts add in squares.
const SHARE_OF_EACH_PART: f64 = 0.7;

/// The recurrence's residual drifts from the true one, so the goal leaves it a little room.
const MARGIN: f64 = 0.99;

/// The real system for a correction d.
#[derive(Debug, Clone)]
pub struct RealForm {
    right_side: Vec<f64>,
    /// For a real A, d is this times a real vector. Otherwise vectors hold real and imaginary parts in turn.
    phase: Option<Complex64>,
    /// The norm of the part of r that this correction leaves alone.
    rest: f64,
}

impl RealForm {
    /// For a complex A: both parts at once.
    pub fn coupled(residual: &[Complex64]) -> Self {
        Self {
            right_side: residual.iter().flat_map(|r| [r.re, -r.im]).collect(),
            phase: None,
            rest: 0.0,
        }
    }

    /// For a real A: the real part of `r/phase`, with the phase that makes it largest.
    pub fn larger_part(residual: &[Complex64], inner: &impl InnerProduct<f64>) -> Self {
        let parts = |phase: Complex64| -> (Vec<f64>, Vec<f64>) {
            let turned = residual.iter().map(|r| r * phase.conj());
            turned.map(|r| (r.re, r.im)).unzip()
        };

        // That phase is the one of √(Σ r²).
        let (re, im) = parts(Complex64::ONE);
        let squares = Complex64::new(
            inner.dot(&re, &re) - inner.dot(&im, &im),
            2.0 * inner.dot(&re, &im),
        );
        drop((re, im));
        let root = squares.sqrt();
        let phase = if root.norm() > 0.0 {
            root / root.norm()
        } else {
            Complex64::ONE
        };

        let (right_side, rest) = parts(phase);
        Self {
            right_side,
            phase: Some(phase),
            rest: inner.norm(&rest),
        }
    }

    /// The right-hand side of the real system.
    pub fn right_side(&self) -> &[f64] {
        &self.right_side
    }

    /// Whether vectors hold real and imaginary parts in turn.
    pub fn is_coupled(&self) -> bool {
        self.phase.is_none()
    }

    /// The norm of the complex residual, when that of the real system is `norm`.
    pub fn whole_residual(&self, norm: f64) -> f64 {
        norm.hypot(self.rest)
    }

    /// The norm to bring the real system's residual down to, if the complex one is to reach `tolerance`.
    pub fn goal(&self, tolerance: f64) -> f64 {
        if self.rest < SHARE_OF_EACH_PART * tolerance {
            MARGIN * (tolerance * tolerance - self.rest * self.rest).sqrt()
        } else {
            SHARE_OF_EACH_PART * tolerance
        }
    }

    /// Sets `x = start + d`, for the d that `solution` of the real system stands for.
    pub fn correct(&self, x: &mut [Complex64], start: &[Complex64], solution: &[f64]) {
        for_chunks(x, |first, chunk| {
            for (i, x) in (first..).zip(chunk) {
                *x = start[i]
                    + match self.phase {
                        Some(phase) => phase * solution[i],
                        None => Complex64::new(solution[2 * i], solution[2 * i + 1]),
                    };
            }
        });
    }

    /// The coupled system's product `out = conj(A d)`, where `product` applies A.
    pub fn coupled_product(
        out: &mut [f64],
        d: &[f64],
        product: impl FnOnce(&mut [Complex64], &[Complex64]),
    ) {
        let out = bytemuck::cast_slice_mut(out);
        product(out, bytemuck::cast_slice(d));
        for_chunks(out, |_, chunk| {
            chunk.iter_mut().for_each(|value| *value = value.conj())
        });
    }

    /// Applies a real `map` to a vector of this system: to each part in turn, if it has two.
    pub fn map_parts(
        &self,
        out: &mut [f64],
        vector: &[f64],
        mut map: impl FnMut(&mut [f64], &[f64]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if !self.is_coupled() {
            return map(out, vector);
        }
        let mut image = vec![0.0; vector.len() / 2];
        for offset in 0..2 {
            let part: Vec<f64> = vector[offset..].iter().step_by(2).copied().collect();
            map(&mut image, &part)?;
            for (out, value) in out[offset..].iter_mut().step_by(2).zip(&image) {
                *out = *value;
            }
        }
        ControlFlow::Continue(())
    }
}
