use num_complex::Complex64;

use crate::WaveOperator;
use crate::lengths::assert_len;

/// A wave equation as the first-order system `z' = Q z + Re(g exp(-iωt))`.
///
/// The state z starts with the wave w and its velocity `w'`, and may go on with other variables.
pub trait FirstOrderSystem: Sync {
    /// The length of w.
    fn wave_len(&self) -> usize;

    /// The length of z.
    fn state_len(&self) -> usize {
        2 * self.wave_len()
    }

    /// Sets `out = Q z`.
    ///
    /// # Panics
    /// Unless both have the length of a state.
    fn apply(&self, out: &mut [f64], z: &[f64]);

    /// Sets `out = g` for this discretisation's load.
    ///
    /// # Panics
    /// Unless `out` has the length of a state, and `load` that of the discretisation's loads.
    fn forcing(&self, out: &mut [Complex64], load: &[Complex64]);

    /// A bound on the moduli of Q's eigenvalues.
    fn max_rate(&self) -> f64;
}

impl<S: FirstOrderSystem + ?Sized> FirstOrderSystem for &S {
    fn wave_len(&self) -> usize {
        (**self).wave_len()
    }

    fn state_len(&self) -> usize {
        (**self).state_len()
    }

    fn apply(&self, out: &mut [f64], z: &[f64]) {
        (**self).apply(out, z);
    }

    fn forcing(&self, out: &mut [Complex64], load: &[Complex64]) {
        (**self).forcing(out, load);
    }

    fn max_rate(&self) -> f64 {
        (**self).max_rate()
    }
}

/// A [`WaveOperator`] as a first-order system in `z = (w, w', memory)`. Its load is b.
#[derive(Debug, Clone)]
pub struct FirstOrderForm<O>(O);

impl<O: WaveOperator> FirstOrderForm<O> {
    /// Wraps `operator`, or a reference to one.
    pub fn new(operator: O) -> Self {
        Self(operator)
    }
}

impl<O: WaveOperator> FirstOrderSystem for FirstOrderForm<O> {
    fn wave_len(&self) -> usize {
        self.0.mass().len()
    }

    fn state_len(&self) -> usize {
        2 * self.wave_len() + self.0.memory().map_or(0, |memory| memory.variables())
    }

    fn apply(&self, out: &mut [f64], z: &[f64]) {
        assert_len("out", out.len(), self.state_len());
        assert_len("z", z.len(), self.state_len());

        let len = self.wave_len();
        let wave = &z[..len];
        let velocity = &z[len..2 * len];
        let (wave_rate, rest) = out.split_at_mut(len);
        let (force, memory_rate) = rest.split_at_mut(len);

        wave_rate.copy_from_slice(velocity);

        // w'' = -M⁻¹(K w + C w' + the memory variables' force).
        self.0.apply_stiffness(force, wave);
        self.0.damping().add_product(force, 1.0, velocity);
        if let Some(memory) = self.0.memory() {
            memory.apply(force, memory_rate, wave, &z[2 * len..]);
        }
        force
            .iter_mut()
            .zip(self.0.mass())
            .for_each(|(force, mass)| *force /= -mass);
    }

    fn forcing(&self, out: &mut [Complex64], load: &[Complex64]) {
        assert_len("out", out.len(), self.state_len());
        assert_len("load", load.len(), self.wave_len());

        out.fill(Complex64::ZERO);
        for ((out, b), mass) in out[self.wave_len()..]
            .iter_mut()
            .zip(load)
            .zip(self.0.mass())
        {
            *out = -b / mass;
        }
    }

    fn max_rate(&self) -> f64 {
        // An eigenvalue solves s² + c s + k = 0 for Rayleigh quotients c and k, so |s| ≤ max(√k, c).
        let mass = self.0.mass();
        let damping = self.0.damping();

        // Gershgorin's row sums bound c.
        let mut row_sums: Vec<f64> = (0..mass.len()).map(|i| damping.diagonal_at(i)).collect();
        for (row, _, entry) in damping.blocks().iter().flat_map(|block| block.entries()) {
            row_sums[row] += entry.abs();
        }
        let fastest = row_sums
            .iter()
            .zip(mass)
            .map(|(c, m)| c / m)
            .fold(self.0.max_omega(), f64::max);

        fastest.hypot(self.0.memory().map_or(0.0, |memory| memory.max_rate()))
    }
}
