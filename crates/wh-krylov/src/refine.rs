//! Iterative refinement: the loop that lets an inner solve of any kind end only on the true residual.

use crate::control::{LEAST_GAIN, relative};
use crate::{InnerProduct, Limits, Stop, System, Wide};

/// One inner solve, as [`refine`] asks for it.
pub struct Round<'a, T> {
    /// The solution, to be improved.
    pub x: &'a mut [T],
    /// `b - A x`.
    pub residual: Vec<T>,
    /// `‖b - A x‖/‖b‖`.
    pub relative_residual: f64,
    /// The relative residual before each iteration so far. The inner solve adds its own.
    pub history: &'a mut Vec<f64>,
}

/// Calls `improve` until the recomputed residual meets the tolerance, and adds the last one to `history`.
///
/// `improve` says why it stopped. If it claims convergence falsely, it is called again for as long as that
/// gains. Any other reason ends the loop.
pub fn refine<T: Wide>(
    x: &mut [T],
    system: &mut impl System<T>,
    inner: &impl InnerProduct<T>,
    limits: &Limits,
    history: &mut Vec<f64>,
    mut improve: impl FnMut(Round<T>) -> Stop,
) -> Stop {
    let mut claim = None;
    let mut before = f64::INFINITY;
    loop {
        let mut residual = bytemuck::zeroed_vec(x.len());
        system.residual(&mut residual, x);
        let relative_residual = relative(inner.norm(&residual), system.right_side_norm());

        let ending = match claim {
            _ if relative_residual <= limits.tolerance => Some(Stop::Converged),
            _ if history.len() >= limits.max_iterations => Some(Stop::MaxIterations),
            Some(Stop::Converged) if relative_residual < LEAST_GAIN * before => None,
            Some(Stop::Converged) => Some(Stop::Stagnated),
            other => other,
        };
        if let Some(stop) = ending {
            history.push(relative_residual);
            return stop;
        }

        // An inner solve in another norm may well raise this one at first.
        before = claim.map_or(f64::INFINITY, |_| relative_residual);
        claim = Some(improve(Round {
            x,
            residual,
            relative_residual,
            history,
        }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Euclidean, Operator};

    /// `2x = 1`.
    struct Half;

    impl Operator<f64> for Half {
        fn apply(&mut self, out: &mut [f64], x: &[f64]) {
            out[0] = 2.0 * x[0];
        }
    }

    impl System<f64> for Half {
        fn right_side_norm(&self) -> f64 {
            1.0
        }

        fn residual(&mut self, out: &mut [f64], x: &[f64]) {
            out[0] = 1.0 - 2.0 * x[0];
        }
    }

    fn with_inverse(inverse: f64, claim: Stop) -> (Stop, Vec<f64>) {
        let mut history = Vec::new();
        let improve = |round: Round<f64>| {
            round.history.push(round.relative_residual);
            round.x[0] += inverse * round.residual[0];
            claim
        };
        let stop = refine(
            &mut [0.0],
            &mut Half,
            &Euclidean,
            &Limits::new(0.01),
            &mut history,
            improve,
        );
        (stop, history)
    }

    #[test]
    fn only_the_true_residual_ends_a_solve_as_converged() {
        let quarters = vec![1.0, 0.25, 0.0625, 0.015625, 0.00390625];
        assert_eq!(
            with_inverse(0.375, Stop::Converged),
            (Stop::Converged, quarters)
        );
        assert_eq!(with_inverse(0.0, Stop::Converged).0, Stop::Stagnated);
        assert_eq!(
            with_inverse(0.375, Stop::Cancelled),
            (Stop::Cancelled, vec![1.0, 0.25])
        );
    }
}
