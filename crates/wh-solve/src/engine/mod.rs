//! The ways of wiring the layers into a solver of `H u = b`.

mod direct;
mod factorised;
mod paper;
mod symmetric;
mod system;
mod waves;

use std::ops::ControlFlow;
use std::sync::Arc;

use num_complex::Complex64;
use wh_disc::Discretisation;

pub(crate) use self::waves::{plain, tuned};
use crate::{Checkpoint, Error, Method, Options, Progress, Report};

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
    /// most, and gives the time steps taken. An engine that has no cheap way to do so gives `None`.
    fn amplify_resonance(&mut self, _load: &mut [Complex64]) -> Option<u64> {
        None
    }

    /// Another engine like this one, for another thread.
    fn twin(&self) -> Built;

    /// An engine whose dearer set-up pays over this many solves.
    fn for_many(&mut self, _solves: usize, _observer: Observer) -> Option<Box<dyn Engine>> {
        None
    }
}

pub(crate) type Built = Result<Box<dyn Engine>, Error>;

/// An operator that engines can share and keep.
pub(crate) trait Operator: Discretisation + Send + 'static {}

impl<O: Discretisation + Send + 'static> Operator for O {}

/// How one kind of operator is best solved.
pub(crate) struct Methods<O> {
    pub automatic: fn(Arc<O>, &Options) -> Built,
    /// Whether the paper's iterations take its Taylor stepper even where the leapfrog would do.
    pub taylor: bool,
}

/// Sets up the method that `options` names.
pub(crate) fn choose<O: Operator>(
    operator: Arc<O>,
    options: &Options,
    methods: &Methods<O>,
) -> Built {
    match options.method {
        Method::Auto => (methods.automatic)(operator, options),
        Method::Direct => direct::engine(operator, options),
        Method::FixedPoint | Method::Cg | Method::Gmres => {
            paper::engine(operator, options, methods.taylor)
        }
    }
}

/// An estimate of the peak memory on a grid of `shape` with `links` arrays of varying links.
pub(crate) fn memory_bytes(shape: &[usize], order: usize, links: usize, options: &Options) -> u64 {
    let unknowns: f64 = shape.iter().map(|&nodes| nodes as f64).product();
    let operator = 40.0 + 8.0 * links as f64;
    let solver = match options.method {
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
        Method::Auto => waves::bytes_an_unknown(unknowns),
        Method::Direct => 330.0 * modes * unknowns.log2(),
        Method::FixedPoint | Method::Cg | Method::Gmres => {
            paper::bytes_an_unknown(unknowns, options)
        }
    };
    (unknowns * (200.0 + 600.0 / modes + solver)) as u64
}
