//! The ways of wiring the layers into a solver of `H u = b`.

mod closed;
pub(crate) mod cost;
pub(crate) mod deflating;
mod direct;
mod factorised;
mod inner;
mod paper;
pub(crate) mod stepping;
mod symmetric;
mod system;
pub(crate) mod together;
mod waves;

use std::ops::ControlFlow;
use std::sync::Arc;

use num_complex::Complex64;
use wh_disc::Discretisation;
use wh_filter::Deflation;

pub(crate) use self::inner::Global;
use self::stepping::{AnyStepper, Explicit};
pub(crate) use self::system::unit_of;
use crate::{Checkpoint, Error, Method, Options, Progress, Report, Stepping};

pub(crate) type Observer<'a> = &'a mut dyn FnMut(&Progress) -> ControlFlow<()>;

/// A right-hand side that is finite and not zero.
pub(crate) struct Load {
    pub values: Vec<Complex64>,
    pub norm: f64,
}

/// What a method has set up for one operator.
pub(crate) trait Engine: Send {
    /// An engine that cannot resume ignores the checkpoint.
    fn solve(
        &mut self,
        load: &Load,
        checkpoint: Option<Checkpoint>,
        observer: Observer,
    ) -> (Vec<Complex64>, Report);

    /// Overwrites a load with any multiple of a response in which the modes nearest ω have grown the
    /// most, and gives the time steps taken. An engine that has no way to do so gives `None`. A sharp
    /// response parts neighbouring modes, and may cost as much as a solve.
    fn amplify_resonance(&mut self, _load: &mut [Complex64], _is_sharp: bool) -> Option<u64> {
        None
    }

    /// Another engine like this one, for another thread.
    fn twin(&self) -> Built;

    /// Does whatever dearer set-up pays over this many solves.
    fn prepare_for(&mut self, _solves: usize, _observer: Observer) -> Preparation {
        Preparation::default()
    }

    /// Takes modes that were found at a nearby frequency, if it has a use for them.
    fn deflate(&mut self, _deflation: Arc<Deflation>) {}
}

#[derive(Default)]
pub(crate) struct Preparation {
    /// An engine to use from now on.
    pub replacement: Option<Box<dyn Engine>>,
    pub time_steps: u64,
}

pub(crate) type Built = Result<Box<dyn Engine>, Error>;

/// An operator that engines can share and keep.
pub(crate) trait Operator: Discretisation + Send + 'static {}

impl<O: Discretisation + Send + 'static> Operator for O {}

/// How one kind of operator is best solved.
pub(crate) struct Methods<O> {
    pub explicit: Explicit<O>,
    /// Whether the paper's iterations take its Taylor stepper even where the leapfrog would do.
    pub taylor: bool,
}

/// Refuses options that do not suit `operator`.
pub(crate) fn admit(operator: &impl Operator, options: &Options) -> Result<(), Error> {
    if options.method == Method::Cg && !operator.scales().conserves_energy {
        return Err(Error::NotSymmetric);
    }
    if options.stepping == Stepping::Implicit && operator.memory().is_some() {
        return Err(wh_time::TimeError::Memory.into());
    }
    deflating::admit(operator, options)
}

/// Sets up the method that `options` names.
pub(crate) fn choose<O: Operator>(
    operator: Arc<O>,
    options: &Options,
    methods: &Methods<O>,
) -> Built {
    match options.method {
        Method::Auto if operator.scales().conserves_energy => {
            closed::engine(operator, methods.explicit, options)
        }
        Method::Auto => waves::engine(operator, methods.explicit, options),
        Method::Direct => direct::engine(operator, options),
        Method::FixedPoint | Method::Cg | Method::Gmres => {
            paper::engine(operator, options, methods.taylor)
        }
    }
}

/// An estimate of the peak memory on a grid of `shape` with `links` arrays of varying links.
pub(crate) fn memory_bytes(
    shape: &[usize],
    order: usize,
    links: usize,
    may_be_closed: bool,
    options: &Options,
) -> u64 {
    let unknowns: f64 = shape.iter().map(|&nodes| nodes as f64).product();
    let operator = 40.0 + 8.0 * links as f64;
    let solver = match options.method {
        Method::Auto if may_be_closed => {
            closed::BYTES_AN_UNKNOWN.max(waves::bytes_an_unknown(unknowns)) + 4.0 * links as f64
        }
        Method::Auto => waves::bytes_an_unknown(unknowns) + 4.0 * links as f64,
        Method::Direct => direct::bytes_an_unknown(shape, order),
        Method::FixedPoint | Method::Cg | Method::Gmres => {
            paper::bytes_an_unknown(unknowns, options)
        }
    };
    (unknowns * (operator + solver)) as u64
}

/// An estimate of the peak memory on a mesh, if no triangle needs matrices of its own.
pub(crate) fn mesh_memory_bytes(triangles: usize, degree: usize, options: &Options) -> u64 {
    let modes = ((degree + 1) * (degree + 2) / 2) as f64;
    let unknowns = triangles as f64 * modes;
    let solver = match options.method {
        Method::Auto => waves::bytes_an_unknown(unknowns).max(closed::BYTES_AN_UNKNOWN),
        Method::Direct => 330.0 * modes * unknowns.log2(),
        Method::FixedPoint | Method::Cg | Method::Gmres => {
            paper::bytes_an_unknown(unknowns, options)
        }
    };
    (unknowns * (200.0 + 600.0 / modes + solver)) as u64
}
