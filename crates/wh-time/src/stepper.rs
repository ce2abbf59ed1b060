use num_complex::Complex64;

use crate::Period;

/// How a stepper treats its time error at ω.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Correction {
    /// The step is `T/N`. The periodic wave solves the Helmholtz problem only to the stepper's order.
    None,
    /// The step is chosen so that the scheme's symbol at `θ = 2π/N` is the true one at ω. The
    /// periodic wave is then `Re(u exp(-iθn))` with `H u = b` exactly.
    #[default]
    Exact,
}

/// A time stepper that the WaveHoltz iteration can restart from any state.
///
/// A state is the wave w, then its velocity, then any other variables.
pub trait Stepper {
    /// The steps of one period.
    fn period(&self) -> Period;

    /// The length of w.
    fn wave_len(&self) -> usize;

    /// The length of a state.
    fn state_len(&self) -> usize {
        2 * self.wave_len()
    }

    /// The phase by which the forcing turns in a step. It is θ, except under the paper's modified forcing.
    fn forcing_step(&self) -> f64 {
        self.period().theta()
    }

    /// Takes `steps` steps from `state`, forced by `load` if there is one, and calls `visit(n, state)`
    /// for `n = 0, …, steps`.
    ///
    /// # Panics
    /// If the state or the load has the wrong length.
    fn evolve(
        &mut self,
        state: &[f64],
        load: Option<&[Complex64]>,
        steps: usize,
        visit: &mut dyn FnMut(usize, &[f64]),
    );

    /// Sets `out = Σ weights[n] zⁿ` over the states that [`evolve`](Self::evolve) visits. `out` holds a
    /// whole state, or its wave alone. A stepper may do this faster than by visiting each state.
    ///
    /// # Panics
    /// If the state or the load has the wrong length, or there is no weight.
    fn weighted_sum(
        &mut self,
        out: &mut [f64],
        state: &[f64],
        load: Option<&[Complex64]>,
        weights: &[f64],
    ) {
        assert!(!weights.is_empty(), "the first state needs a weight");
        out.fill(0.0);
        self.evolve(state, load, weights.len() - 1, &mut |n, state| {
            out.iter_mut()
                .zip(state)
                .for_each(|(out, z)| *out += weights[n] * z);
        });
    }
}

impl<S: Stepper + ?Sized> Stepper for Box<S> {
    fn period(&self) -> Period {
        (**self).period()
    }

    fn wave_len(&self) -> usize {
        (**self).wave_len()
    }

    fn state_len(&self) -> usize {
        (**self).state_len()
    }

    fn forcing_step(&self) -> f64 {
        (**self).forcing_step()
    }

    fn evolve(
        &mut self,
        state: &[f64],
        load: Option<&[Complex64]>,
        steps: usize,
        visit: &mut dyn FnMut(usize, &[f64]),
    ) {
        (**self).evolve(state, load, steps, visit);
    }

    fn weighted_sum(
        &mut self,
        out: &mut [f64],
        state: &[f64],
        load: Option<&[Complex64]>,
        weights: &[f64],
    ) {
        (**self).weighted_sum(out, state, load, weights);
    }
}

/// Panics, with the cause, unless a state and a load have the given lengths.
pub(crate) fn check_lengths(
    state: &[f64],
    state_len: usize,
    load: Option<&[Complex64]>,
    load_len: usize,
) {
    check_length("a state", state.len(), state_len);
    check_length("a load", load.map_or(load_len, <[_]>::len), load_len);
}

/// Panics unless `what` has the `needed` length. A longer or shorter one would be cut silently.
pub(crate) fn check_length(what: &str, len: usize, needed: usize) {
    assert!(
        len == needed,
        "{what} has {len} entries, but this stepper needs {needed}"
    );
}
