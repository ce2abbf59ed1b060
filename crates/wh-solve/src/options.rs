use wh_disc::kernel::SimdLevel;
use wh_filter::strategy::paper::Acceleration;
use wh_filter::strategy::{Footprint, Goal};
use wh_time::internal::{Budget, StepKind, StepOptions};

use crate::Error;

/// How `H u = b` is solved.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// The way that a rough model of the costs expects to be fastest; see [`Plan`](crate::Plan).
    #[default]
    Auto,
    /// A sparse symmetric factorisation, or LU where that proves inaccurate.
    Direct,
    /// The paper's fixed-point iteration `z ← Π z`, with one period in each iteration.
    FixedPoint,
    /// The paper's simplified iteration under conjugate gradients. The problem must conserve energy.
    Cg,
    /// The paper's iteration under GMRES.
    Gmres,
}

/// The kind of time step. It changes the work, not the answer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Stepping {
    /// Whichever is expected to be faster. The paper's methods take explicit steps.
    #[default]
    Auto,
    /// Steps that are cheap, and as short as the cells demand.
    Explicit,
    /// A few steps a period, each a substitution with a Cholesky factor. There can be no PML.
    Implicit,
}

/// The settings of a [`Solver`](crate::Solver). Threads come from rayon's current pool.
#[derive(Debug, Clone, PartialEq)]
pub struct Options {
    pub(crate) tolerance: f64,
    pub(crate) max_iterations: usize,
    pub(crate) method: Method,
    pub(crate) steps_per_period: Option<usize>,
    pub(crate) stepping: Stepping,
    pub(crate) deflation: Option<usize>,
    pub(crate) frequencies_at_once: Option<usize>,
    pub(crate) simd: Option<SimdLevel>,
    pub(crate) memory_limit: Option<u64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            tolerance: 1e-6,
            max_iterations: 1000,
            method: Method::Auto,
            steps_per_period: None,
            stepping: Stepping::Auto,
            deflation: None,
            frequencies_at_once: None,
            simd: None,
            memory_limit: None,
        }
    }
}

impl Options {
    /// The bound on `‖b - Hu‖₂/‖b‖₂`. The default is 1e-6.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The most outer iterations. The default is 1000.
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self {
            max_iterations,
            ..self
        }
    }

    /// The method.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Fixes the time steps in a period. This changes the work, not the answer.
    pub fn steps_per_period(self, steps: usize) -> Self {
        Self {
            steps_per_period: Some(steps),
            ..self
        }
    }

    /// The kind of time step.
    pub fn stepping(self, stepping: Stepping) -> Self {
        Self { stepping, ..self }
    }

    /// Deflates this many modes of a problem that conserves energy, under the automatic method. Left
    /// alone, that method deflates when there are enough solves to pay for the search.
    pub fn deflation(self, modes: usize) -> Self {
        Self {
            deflation: Some(modes),
            ..self
        }
    }

    /// Lets up to this many nearby frequencies of a [`Sweep`](crate::Sweep) share their wave solves.
    /// Left alone, they do so only where that pays.
    pub fn frequencies_at_once(self, count: usize) -> Self {
        Self {
            frequencies_at_once: Some(count),
            ..self
        }
    }

    /// Fixes the instruction set. This changes the speed, and the answer only within the tolerance.
    pub fn simd(self, level: SimdLevel) -> Self {
        Self {
            simd: Some(level),
            ..self
        }
    }

    /// Refuses, before any large allocation, a problem whose estimate is over this many bytes.
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self {
            memory_limit: Some(bytes),
            ..self
        }
    }

    /// Whether the caller has asked for wave solves of some kind, which a factorisation must not replace.
    pub(crate) fn asks_for_waves(&self) -> bool {
        self.stepping != Stepping::Auto
            || self.deflation.is_some()
            || self.frequencies_at_once.is_some()
    }

    pub(crate) fn goal(&self) -> Goal {
        Goal {
            tolerance: self.tolerance,
            max_iterations: self.max_iterations,
        }
    }

    pub(crate) fn footprint(&self) -> Footprint {
        match self.method {
            Method::Auto => Footprint::Waves(self.max_iterations),
            Method::Direct => Footprint::Lblt,
            Method::FixedPoint => Footprint::Paper(Acceleration::None, self.max_iterations),
            Method::Cg => Footprint::Paper(Acceleration::Cg, self.max_iterations),
            Method::Gmres => Footprint::Paper(Acceleration::Gmres, self.max_iterations),
        }
    }

    pub(crate) fn step_options(&self) -> StepOptions {
        StepOptions {
            kind: match self.stepping {
                Stepping::Auto => None,
                Stepping::Explicit => Some(StepKind::Explicit),
                Stepping::Implicit => Some(StepKind::Implicit),
            },
            steps_per_period: self.steps_per_period,
            simd: self.simd,
            prefers_taylor: false,
            budget: Budget {
                limit: self.memory_limit,
            },
        }
    }

    /// Passes `needed` bytes on if they are within the limit.
    pub(crate) fn admit(&self, needed: u64) -> Result<u64, Error> {
        match self.memory_limit {
            Some(limit) if needed > limit => Err(Error::Memory { needed, limit }),
            _ => Ok(needed),
        }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if !(self.tolerance > 0.0 && self.tolerance < 1.0) {
            return Err(Error::Tolerance(self.tolerance));
        }
        if let Some(steps) = self.steps_per_period {
            wh_time::Period::new(1.0, steps)?;
        }
        match self.simd {
            Some(level) if !level.is_available() => Err(Error::Simd(level)),
            _ => Ok(()),
        }
    }
}
