//! Any factorisation of H, refined until the true residual meets the tolerance.

use std::ops::ControlFlow;
use std::sync::Arc;

use num_complex::Complex64;
use wh_krylov::{Euclidean, Gcr, InnerProduct, Iterate, Limits};

use super::system::Scaled;
use super::{Built, Engine, Load, Observer, Operator};
use crate::{Checkpoint, Options, Progress, Report};

/// Overwrites a right-hand side with the solution, or with a close guess at it.
pub(super) type Substitution = Arc<dyn Fn(&mut [Complex64]) + Send + Sync>;

pub(super) struct Factorised<O> {
    operator: Arc<O>,
    substitute: Substitution,
    limits: Limits,
}

pub(super) fn engine<O: Operator>(
    operator: Arc<O>,
    substitute: Substitution,
    options: &Options,
) -> Box<dyn Engine> {
    let limits = Limits::new(options.tolerance)
        .max_iterations(options.max_iterations)
        .patience(3);
    Box::new(Factorised {
        operator,
        substitute,
        limits,
    })
}

impl<O: Operator> Engine for Factorised<O> {
    fn solve(
        &mut self,
        load: &Load,
        _: Option<Checkpoint>,
        observer: Observer,
    ) -> (Vec<Complex64>, Report) {
        let mut substitute = |out: &mut [Complex64], iterate: &Iterate<Complex64>| {
            out.copy_from_slice(iterate.residual());
            (self.substitute)(out);
            ControlFlow::Continue(())
        };
        let tell =
            |at: &wh_krylov::Progress| observer(&Progress::new(at.iteration(), at.residual(), 0));
        let mut system = Scaled {
            operator: &*self.operator,
            load,
            unit: 1.0,
        };
        let mut gcr = Gcr::new(8);
        let mut x = system.zero_guess();
        let report = Report::new(
            gcr.solve(&mut x, &mut system, &mut substitute, &self.limits, tell),
            0,
        );
        (system.unscale(x), report)
    }

    fn amplify_resonance(&mut self, load: &mut [Complex64], _: bool) -> Option<u64> {
        let norm = Euclidean.norm(load);
        load.iter_mut().for_each(|value| *value /= norm);
        (self.substitute)(load);
        Some(0)
    }

    fn twin(&self) -> Built {
        Ok(Box::new(Self {
            operator: self.operator.clone(),
            substitute: self.substitute.clone(),
            limits: self.limits,
        }))
    }
}
