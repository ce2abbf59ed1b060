//! Any discretisation behind one type, so that the public solver has no type parameter.

use std::sync::Arc;

use num_complex::Complex64;
use wh_disc::{Sampler, Source};
use wh_krylov::{Euclidean, InnerProduct};

use crate::engine::{self, Built, Engine, Load, Methods, Operator};
use crate::{Error, Method, Options, Report, Stop, resonance};

pub(crate) trait Discretised: Send + Sync {
    fn engine(&self, options: &Options) -> Built;

    fn load(&self, sources: &[Source]) -> Result<Load, Error>;

    fn look_for_resonance(
        &self,
        engine: &mut dyn Engine,
        load: &Load,
        unknowns: &[Complex64],
        report: &mut Report,
    );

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

    fn look_for_resonance(
        &self,
        engine: &mut dyn Engine,
        load: &Load,
        unknowns: &[Complex64],
        report: &mut Report,
    ) {
        if self.operator.scales().conserves_energy && report.stop != Stop::Cancelled {
            resonance::look_for(&*self.operator, engine, load, unknowns, report);
        }
    }

    fn field(&self, unknowns: Vec<Complex64>) -> (Vec<Complex64>, Arc<dyn Sampler>) {
        (self.operator.field(unknowns), self.operator.sampler())
    }
}
