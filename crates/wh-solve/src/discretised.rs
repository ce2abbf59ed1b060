//! Any discretisation behind one type, so that the public solver has no type parameter.

use std::sync::Arc;

use num_complex::Complex64;
use wh_disc::{ModeEstimate, Sampler, Source};
use wh_krylov::{Euclidean, InnerProduct};

use crate::engine::{self, Built, Load, Methods, Operator};
use crate::{Error, Method, Options, Report, Warning};

pub(crate) trait Discretised: Send + Sync {
    fn engine(&self, options: &Options) -> Built;

    fn load(&self, sources: &[Source]) -> Result<Load, Error>;

    fn look_for_resonance(&self, load: &Load, unknowns: &[Complex64], report: &mut Report);

    fn field(&self, unknowns: Vec<Complex64>) -> (Vec<Complex64>, Arc<dyn Sampler>);
}

struct WithMethod<O> {
    operator: Arc<O>,
    methods: Methods<O>,
}

/// Pairs `operator` with its methods, and refuses a method that does not suit it.
pub(crate) fn erase<O: Operator>(
    operator: O,
    options: &Options,
    methods: Methods<O>,
) -> Result<Box<dyn Discretised>, Error> {
    if options.method == Method::Cg && !operator.scales().conserves_energy {
        return Err(Error::NotSymmetric);
    }
    Ok(Box::new(WithMethod {
        operator: Arc::new(operator),
        methods,
    }))
}

impl<O: Operator> Discretised for WithMethod<O> {
    fn engine(&self, options: &Options) -> Built {
        engine::choose(self.operator.clone(), options, &self.methods)
    }

    fn load(&self, sources: &[Source]) -> Result<Load, Error> {
        let values = self.operator.load(sources)?;
        let norm = Euclidean.norm(&values);
        if (1e-140..1e140).contains(&norm) {
            Ok(Load { values, norm })
        } else if values.iter().all(|&value| value == Complex64::ZERO) {
            Err(Error::NoSource)
        } else {
            Err(Error::SourceRange)
        }
    }

    /// Near a resonance the field is mostly the mode. On one, a solve leaves the mode as its residual.
    fn look_for_resonance(&self, load: &Load, unknowns: &[Complex64], report: &mut Report) {
        let operator = &*self.operator;
        if !operator.scales().conserves_energy || !report.warnings.is_empty() {
            return;
        }
        let left_over = || {
            let mut residual = vec![Complex64::ZERO; unknowns.len()];
            operator.apply_with(&mut residual, unknowns, |i, product| {
                (load.values[i] - product) / operator.mass()[i]
            });
            ModeEstimate::of(operator, &residual)
        };
        let warning = |mode| Warning::near(mode, operator.omega());
        let found = warning(ModeEstimate::of(operator, unknowns))
            .or_else(|| warning((!report.converged()).then(left_over)?));
        report.warnings.extend(found);
    }

    fn field(&self, unknowns: Vec<Complex64>) -> (Vec<Complex64>, Arc<dyn Sampler>) {
        (self.operator.field(unknowns), self.operator.sampler())
    }
}
