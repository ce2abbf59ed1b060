//! The ways of wiring the layers into a solver of `H u = b`.

mod direct;
mod system;
mod waves;

use std::ops::ControlFlow;

use num_complex::Complex64;
use wh_disc::Discretisation;
use wh_disc::kernel::Sweepable;

use crate::{Error, Method, Options, Progress, Report};

pub(crate) type Observer<'a> = &'a mut dyn FnMut(&Progress) -> ControlFlow<()>;

/// A right-hand side that is finite and not zero.
pub(crate) struct Load {
    pub values: Vec<Complex64>,
    pub norm: f64,
}

/// What a method has set up for one operator.
pub(crate) trait Engine<O>: Send {
    fn solve(&mut self, operator: &O, load: &Load, observer: Observer) -> (Vec<Complex64>, Report);
}

pub(crate) fn choose<O: Discretisation + Sweepable + 'static>(
    operator: &O,
    options: &Options,
) -> Result<Box<dyn Engine<O>>, Error> {
    match options.method {
        Method::Auto => waves::engine(operator, options),
        Method::Direct => Ok(Box::new(direct::Direct::new(operator, options)?)),
    }
}

/// An estimate of the peak memory on a grid of `shape` with `links` arrays of varying links.
pub(crate) fn memory_bytes(shape: &[usize], order: usize, links: usize, method: Method) -> u64 {
    let unknowns: f64 = shape.iter().map(|&nodes| nodes as f64).product();
    let operator = 40.0 + 8.0 * links as f64;
    let solver = match method {
        Method::Auto => waves::bytes_an_unknown(unknowns) + 4.0 * links as f64,
        Method::Direct => direct::bytes_an_unknown(shape, order),
    };
    (unknowns * (operator + solver)) as u64
}
