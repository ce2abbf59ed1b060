use std::borrow::Cow;

use num_complex::Complex64;
use wh_filter::strategy::State;

/// An unfinished solve, from which [`Solver::resume`](crate::Solver::resume) goes on.
///
/// It is only a starting guess. One that does not fit the problem is ignored, so a stale or damaged
/// checkpoint can cost time but never change the answer.
#[derive(Debug, Clone, PartialEq)]
pub struct Checkpoint<'a>(pub(crate) State<'a>);

impl<'a> Checkpoint<'a> {
    /// Puts a checkpoint together from its four stored parts.
    pub fn new(
        values: impl Into<Cow<'a, [Complex64]>>,
        scale: f64,
        history: impl Into<Cow<'a, [f64]>>,
        time_steps: u64,
    ) -> Self {
        Self(State {
            values: values.into(),
            scale,
            history: history.into(),
            time_steps,
        })
    }

    /// The discretisation's unknowns, over [`scale`](Self::scale). They include any PML.
    /// A rank has those in its [`Solver::checkpoint_range`](crate::Solver::checkpoint_range).
    pub fn values(&self) -> &[Complex64] {
        &self.0.values
    }

    /// The factor that turns the values into the unknowns.
    pub fn scale(&self) -> f64 {
        self.0.scale
    }

    /// The relative residual before each iteration that is done.
    pub fn history(&self) -> &[f64] {
        &self.0.history
    }

    /// The time steps that those iterations took.
    pub fn time_steps(&self) -> u64 {
        self.0.time_steps
    }

    /// A copy that outlives the solve.
    pub fn into_owned(self) -> Checkpoint<'static> {
        Checkpoint::new(
            self.0.values.into_owned(),
            self.0.scale,
            self.0.history.into_owned(),
            self.0.time_steps,
        )
    }
}
