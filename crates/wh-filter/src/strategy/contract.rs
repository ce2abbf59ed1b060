//! What every strategy takes and gives.

use std::borrow::Cow;
use std::ops::{ControlFlow, Range};

use num_complex::{Complex32, Complex64};
use rayon::prelude::*;
use wh_krylov::{InnerProduct, Limits, Stop, System};
use wh_time::disc::internal::{DynHelmholtz, SMALLEST_TASK};
use wh_time::disc::kernel::Buffer;

use super::system::{OverRanks, Scaled, fill_where_loaded};

/// The norms of a load for which the squares in its residuals neither underflow nor overflow.
const NORMS: Range<f64> = 1e-140..1e140;

/// A right-hand side that is finite and not zero.
#[derive(Debug)]
pub struct Load {
    /// Only the pages on which it is not zero take memory, whatever the allocator does.
    pub(super) values: Buffer<Complex64>,
    pub(super) norm: f64,
}

/// Why values cannot be a [`Load`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LoadFault {
    /// They have not one entry for each unknown.
    Length,
    /// All are zero.
    Zero,
    /// One is not finite, or their norm is beyond the range of `f64`.
    Range,
}

impl Load {
    /// Takes `values` as b. Every rank must call it.
    ///
    /// # Errors
    /// See [`LoadFault`].
    pub fn new(operator: &dyn DynHelmholtz, values: Vec<Complex64>) -> Result<Self, LoadFault> {
        let ranks = operator.part().ranks();
        if ranks.any(values.len() != operator.size()) {
            return Err(LoadFault::Length);
        }
        let norm = OverRanks::of(operator).norm(&values);
        if NORMS.contains(&norm) {
            let mut kept = Buffer::zeroed(values.len());
            fill_where_loaded(&mut kept, &values, |b| b);
            Ok(Self { values: kept, norm })
        } else if ranks.any(values.iter().any(|&value| value != Complex64::ZERO)) {
            Err(LoadFault::Range)
        } else {
            Err(LoadFault::Zero)
        }
    }

    /// `(H/unit) x = b/‖b‖`.
    pub(super) fn system<'a>(&'a self, operator: &'a dyn DynHelmholtz, unit: f64) -> Scaled<'a> {
        Scaled {
            operator,
            load: &self.values,
            load_norm: self.norm,
            unit,
        }
    }
}

/// When a solve ends.
#[derive(Debug, Clone, Copy)]
pub struct Goal {
    /// The bound on `‖b - Hu‖/‖b‖`.
    pub tolerance: f64,
    /// The most outer iterations.
    pub max_iterations: usize,
}

impl Goal {
    /// The limits of a Krylov method that starts after `done` iterations.
    pub(super) fn limits(self, done: usize) -> Limits {
        Limits::new(self.tolerance).max_iterations(self.max_iterations.saturating_sub(done))
    }
}

/// An unfinished solve, from which any strategy may go on.
#[derive(Debug, Clone, PartialEq)]
pub struct State<'a> {
    /// This rank's own unknowns, over `scale`.
    pub values: Cow<'a, [Complex64]>,
    /// The factor that turns the values into the unknowns.
    pub scale: f64,
    /// The relative residual before each iteration that is done.
    pub history: Cow<'a, [f64]>,
    /// The time steps of those iterations.
    pub time_steps: u64,
}

/// Where a running solve stands.
#[derive(Debug)]
pub struct Status<'a> {
    /// The outer iterations done.
    pub iteration: usize,
    /// The relative residual after them.
    pub residual: f64,
    /// The time steps so far.
    pub time_steps: u64,
    /// What to resume from, if there is anything.
    pub state: Option<State<'a>>,
}

impl<'a> Status<'a> {
    pub(super) fn new(iteration: usize, residual: f64, time_steps: u64) -> Self {
        Self {
            iteration,
            residual,
            time_steps,
            state: None,
        }
    }

    /// During the iteration that follows `state`, `steps` into it.
    pub(super) fn after(state: State<'a>, residual: f64, steps: u64) -> Self {
        Self {
            iteration: state.history.len(),
            residual,
            time_steps: state.time_steps + steps,
            state: (!state.history.is_empty()).then_some(state),
        }
    }
}

/// Hears of a solve's progress, and cancels it by breaking.
pub type Observer<'a> = &'a mut dyn FnMut(Status) -> ControlFlow<()>;

/// How a strategy's solve ended.
#[derive(Debug)]
pub struct Outcome {
    /// The unknowns with their halo, over `scale`.
    pub(super) x: Vec<Complex64>,
    pub(super) scale: f64,
    /// `(b - Hu)/‖b‖`, if the strategy has it at hand.
    pub(super) residual_vector: Option<Vec<Complex32>>,
    /// [`Stop::Abandoned`] means that the problem proved nearly closed, and [`closed`](super::closed) should go on.
    pub stop: Stop,
    /// The relative residual at the start and after each iteration.
    pub history: Vec<f64>,
    /// The time steps of all the wave solves.
    pub time_steps: u64,
}

impl Outcome {
    /// A solve of `system` that has yet to begin: from `start` if that fits and beats the zero guess.
    pub(super) fn starting(system: Scaled, start: Option<State>) -> Self {
        Self::resumed(system, start).unwrap_or_else(|| Self::at_zero(system))
    }

    pub(super) fn at_zero(system: Scaled) -> Self {
        Self {
            x: system.zeros(),
            scale: system.scale(),
            residual_vector: None,
            stop: Stop::Cancelled,
            history: Vec::new(),
            time_steps: 0,
        }
    }

    /// `None` unless every rank has its part of one state, and that state beats the zero guess.
    pub(super) fn resumed(mut system: Scaled, start: Option<State>) -> Option<Self> {
        let part = system.operator.part();
        let own = part.own(system.operator.size());
        let start = start.filter(|start| start.values.len() == own.len());
        let iterations = start
            .as_ref()
            .map_or(usize::MAX, |start| start.history.len());
        let all_iterations = part.ranks().gather(&[iterations]);
        let start = start.filter(|_| all_iterations.iter().all(|&count| count == iterations))?;

        let mut resumed = Self::at_zero(system);
        let factor = start.scale * system.unit / system.load_norm;
        for (x, value) in resumed.x[own].iter_mut().zip(&*start.values) {
            *x = value * factor;
        }
        part.refresh(&mut resumed.x);
        resumed.history = start.history.into_owned();
        resumed.time_steps = start.time_steps;

        drop(start.values);
        let mut residual = system.zeros::<Complex32>();
        system.residual(&mut residual, &resumed.x);
        (OverRanks::of(system.operator).norm(&residual) < 1.0).then_some(resumed)
    }

    /// The last `‖b - Hu‖/‖b‖`.
    pub fn residual(&self) -> f64 {
        self.history.last().copied().unwrap_or(f64::NAN)
    }

    /// Takes u out.
    pub(super) fn take_unknowns(&mut self) -> Vec<Complex64> {
        let mut unknowns = std::mem::take(&mut self.x);
        unknowns
            .par_iter_mut()
            .with_min_len(SMALLEST_TASK)
            .for_each(|x| *x *= self.scale);
        unknowns
    }

    /// The state for another strategy to go on from.
    pub(super) fn into_state(mut self, operator: &dyn DynHelmholtz) -> State<'static> {
        let own = operator.part().own(self.x.len());
        self.x.truncate(own.end);
        self.x.drain(..own.start);
        self.history.pop();
        State {
            values: self.x.into(),
            scale: self.scale,
            history: self.history.into(),
            time_steps: self.time_steps,
        }
    }
}

/// A way to solve `H u = b` that is set up for one operator.
pub trait Strategy: Send {
    /// Solves for `load`, from `start` if that fits.
    fn solve(
        &mut self,
        load: &Load,
        start: Option<State>,
        goal: Goal,
        observer: Observer,
    ) -> Outcome;

    /// Overwrites a load with any multiple of a response in which the modes nearest ω have grown the
    /// most, and gives the time steps taken. A strategy that has no way to do so gives `None`. A sharp
    /// response parts neighbouring modes, and may cost as much as a solve.
    fn amplify_resonance(&mut self, _load: &mut [Complex64], _is_sharp: bool) -> Option<u64> {
        None
    }
}
