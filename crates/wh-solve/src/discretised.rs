//! Any discretisation behind one type, so that the public solver has no type parameter.

use std::sync::Arc;

use num_complex::Complex64;
use wh_disc::{Part, Sampler, Scales, Source};
use wh_filter::{Deflation, Modes};
use wh_krylov::{Euclidean, InnerProduct};

use crate::engine::stepping::{self, Demand, Plan};
use crate::engine::{self, Built, Engine, Global, Load, Methods, Observer, Operator, deflating};
use crate::{Error, Options, Report, Stop, resonance};

pub(crate) trait Discretised: Send + Sync {
    fn omega(&self) -> f64;

    fn size(&self) -> usize;

    fn scales(&self) -> Scales;

    fn part(&self) -> &Part;

    /// The size of an entry of H.
    fn unit(&self) -> f64;

    /// Sets `out = H u`.
    fn apply(&self, out: &mut [Complex64], u: &[Complex64]);

    /// A few products that tell whether two frequencies have the same M, C and K; `None` with a PML.
    fn signature(&self) -> Option<[f64; 4]>;

    fn engine(&self, options: &Options) -> Built;

    fn plan(&self, options: &Options, demand: Demand) -> Result<Plan, Error>;

    fn modes(&self, options: &Options, count: usize, observer: Observer) -> Result<Modes, Error>;

    /// See [`deflating::band`].
    fn deflation_band(&self, options: &Options) -> f64;

    /// See [`deflating::search_if_it_pays`].
    fn deflation(
        &self,
        options: &Options,
        omegas: &[f64],
        solves: usize,
        observer: Observer,
    ) -> Option<(Arc<Deflation>, u64)>;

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
    engine::admit(&operator, options)?;
    Ok(Box::new(WithMethod {
        operator: Arc::new(operator),
        methods,
    }))
}

impl<O: Operator> Discretised for WithMethod<O> {
    fn omega(&self) -> f64 {
        self.operator.omega()
    }

    fn size(&self) -> usize {
        self.operator.size()
    }

    fn scales(&self) -> Scales {
        self.operator.scales()
    }

    fn part(&self) -> &Part {
        self.operator.part()
    }

    fn unit(&self) -> f64 {
        engine::unit_of(&*self.operator)
    }

    fn apply(&self, out: &mut [Complex64], u: &[Complex64]) {
        self.operator.apply(out, u);
    }

    fn signature(&self) -> Option<[f64; 4]> {
        let operator = self
            .operator
            .memory()
            .is_none()
            .then_some(&*self.operator)?;
        let probe: Vec<f64> = (0..operator.size())
            .map(|i| (i % 1009 * (i % 1013) % 1019) as f64 - 500.0)
            .collect();
        let [mut stiffness, mut damping] = [(); 2].map(|()| vec![0.0; probe.len()]);
        operator.apply_stiffness(&mut stiffness, &probe);
        operator.damping().add_product(&mut damping, 1.0, &probe);
        let [mass, damping, stiffness] =
            [operator.mass(), &damping, &stiffness].map(|product| Euclidean.dot(&probe, product));
        Some([probe.len() as f64, mass, damping, stiffness])
    }

    fn plan(&self, options: &Options, demand: Demand) -> Result<Plan, Error> {
        stepping::choose(&self.operator, self.methods.explicit, options, demand)
    }

    fn modes(&self, options: &Options, count: usize, observer: Observer) -> Result<Modes, Error> {
        deflating::search(
            &self.operator,
            self.methods.explicit,
            options,
            (self.omega(), count),
            options.tolerance,
            observer,
        )
    }

    fn deflation_band(&self, options: &Options) -> f64 {
        deflating::band(&self.operator, self.methods.explicit, options)
    }

    fn deflation(
        &self,
        options: &Options,
        omegas: &[f64],
        solves: usize,
        observer: Observer,
    ) -> Option<(Arc<Deflation>, u64)> {
        deflating::search_if_it_pays(
            &self.operator,
            self.methods.explicit,
            options,
            omegas,
            solves,
            observer,
        )
    }

    fn engine(&self, options: &Options) -> Built {
        engine::choose(self.operator.clone(), options, &self.methods)
    }

    fn load(&self, sources: &[Source]) -> Result<Load, Error> {
        let values = self.operator.load(sources)?;
        let norm = Global::of(&*self.operator).norm(&values);
        if (1e-140..1e140).contains(&norm) {
            Ok(Load { values, norm })
        } else if self
            .part()
            .ranks()
            .any(values.iter().any(|&value| value != Complex64::ZERO))
        {
            Err(Error::SourceRange)
        } else {
            Err(Error::NoSource)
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
