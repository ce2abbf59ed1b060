//! The ways of wiring the layers into a solver of `H u = b`.

mod direct;
mod paper;
mod system;
mod waves;

use std::ops::ControlFlow;
use std::sync::Arc;

use num_complex::Complex64;
use wh_disc::Discretisation;

pub(crate) use self::waves::{plain, tuned};
use crate::{Error, Method, Options, Progress, Report};

pub(crate) type Observer<'a> = &'a mut dyn FnMut(&Progress) -> ControlFlow<()>;

/// A right-hand side that is finite and not zero.
pub(crate) struct Load {
    pub values: Vec<Complex64>,
    pub norm: f64,
}

/// What a method has set up for one operator.
pub(crate) trait Engine: Send {
    fn solve(&mut self, load: &Load, observer: Observer) -> (Vec<Complex64>, Report);
}

pub(crate) type Built = Result<Box<dyn Engine>, Error>;

/// An operator that engines can share and keep.
pub(crate) trait Operator: Discretisation + Send + 'static {}

impl<O: Discretisation + Send + 'static> Operator for O {}

/// Sets up the method that `options` names; `automatic` is this kind of operator's own choice.
pub(crate) fn choose<O: Operator>(
    operator: Arc<O>,
    options: &Options,
    automatic: fn(Arc<O>, &Options) -> Built,
) -> Built {
    match options.method {
        Method::Auto => automatic(operator, options),
        Method::Direct => direct::engine(operator, options),
        Method::FixedPoint | Method::Cg | Method::Gmres => paper::engine(operator, options),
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
