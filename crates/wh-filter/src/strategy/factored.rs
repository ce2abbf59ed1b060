//! Any factorisation of H, refined until the true residual meets the tolerance.

use std::ops::ControlFlow;
use std::sync::Arc;

use num_complex::Complex64;
use wh_direct::cost::LbltCost;
use wh_direct::{DirectError, LbltAnalysis};
use wh_krylov::{Euclidean, Gcr, InnerProduct, Iterate, Progress};
use wh_time::disc::internal::{DynHelmholtz, Extent};
use wh_time::internal::Steppers;

use super::contract::{Goal, Load, Observer, Outcome, State, Status, Strategy};

/// A factor of any use gains three digits an iteration, so it needs few directions and little patience.
const DIRECTIONS: usize = 8;
const PATIENCE: usize = 3;

/// For each unknown: GCR's residual, the one direction that a sound factor needs, and the substitution's scratch.
pub(super) const BYTES_AN_UNKNOWN: f64 = 4.0 * size_of::<Complex64>() as f64;

/// The analysis of H is lost if the waves win after all, so it may take this share of their time.
const ANALYSIS_SHARE: f64 = 1.0 / 3.0;

/// Overwrites a right-hand side with the solution, or with a close guess at it.
pub type Substitution = Arc<dyn Fn(&mut [Complex64]) + Send + Sync>;

/// What the factorisation of an operator of this `extent` would take, before it is ordered.
pub(super) fn guess(extent: &Extent) -> LbltCost {
    match extent {
        Extent::Grid { shape, order, .. } => LbltCost::on_grid(shape, *order),
        Extent::Mesh { in_a_triangle, .. } => {
            LbltCost::on_mesh(extent.unknowns(), *in_a_triangle as f64)
        }
        Extent::Plain(nodes) => LbltCost::on_grid(&[*nodes], 2),
    }
}

/// The memory of the analysis of H, if that is worth making for so many `solves` beside the time of `waves`.
pub fn analysis_bytes(
    steppers: &Steppers,
    extent: &Extent,
    solves: usize,
    waves: f64,
) -> Option<f64> {
    let operator = steppers.operator();
    let unknowns = operator.size() as f64;
    let time = LbltCost::analysis_time(unknowns, operator.entries());
    let bytes = LbltCost::analysis_bytes(unknowns, operator.entries());
    // In 3D even the analysis is too much.
    let is_worth_it = operator.scales().dim <= 2
        && time <= ANALYSIS_SHARE * waves
        && time + guess(extent).time(solves) <= waves
        && bytes <= steppers.options().budget.spare_bytes();
    is_worth_it.then_some(bytes)
}

/// Assembles and orders H.
///
/// # Errors
/// An entry is not finite, or memory runs out.
pub fn analysis(operator: &dyn DynHelmholtz) -> Result<LbltAnalysis, DirectError> {
    LbltAnalysis::new(operator.symmetrising_factors(), &|add| {
        operator.for_each_entry(add)
    })
}

/// The analysis of H and the time of all `solves` with its factor, if that fits and is under the time of `waves`.
pub fn factor_that_pays(
    steppers: &Steppers,
    extent: &Extent,
    solves: usize,
    waves: f64,
) -> Option<(LbltAnalysis, f64)> {
    analysis_bytes(steppers, extent, solves, waves)?;
    let analysis = analysis(&**steppers.operator()).ok()?;
    let time = analysis.cost().time(solves);
    let fits = analysis.cost().bytes() <= steppers.options().budget.spare_bytes();
    (fits && time <= waves).then_some((analysis, time))
}

/// Sets the strategy up.
pub fn strategy(operator: &Arc<dyn DynHelmholtz>, substitute: &Substitution) -> Box<dyn Strategy> {
    Box::new(Factored {
        operator: operator.clone(),
        substitute: substitute.clone(),
    })
}

struct Factored {
    operator: Arc<dyn DynHelmholtz>,
    substitute: Substitution,
}

impl Strategy for Factored {
    fn solve(
        &mut self,
        load: &Load,
        start: Option<State>,
        goal: Goal,
        observer: Observer,
    ) -> Outcome {
        let mut substitute = |out: &mut [Complex64], iterate: &Iterate<Complex64>| {
            out.copy_from_slice(iterate.residual());
            (self.substitute)(out);
            ControlFlow::Continue(())
        };

        let mut system = load.system(&*self.operator, 1.0);
        let mut outcome = Outcome::starting(system, start);
        let done = outcome.history.len();
        let time_steps = outcome.time_steps;
        let tell = |at: &Progress| {
            observer(Status::new(
                done + at.iteration(),
                at.residual(),
                time_steps,
            ))
        };

        let mut gcr = Gcr::new(DIRECTIONS);
        let limits = goal.limits(done).patience(PATIENCE);
        let statistics = gcr.solve(&mut outcome.x, &mut system, &mut substitute, &limits, tell);
        outcome.stop = statistics.stop();
        outcome.history.extend(statistics.history());
        outcome
    }

    fn amplify_resonance(&mut self, load: &mut [Complex64], _: bool) -> Option<u64> {
        let norm = Euclidean.norm(load);
        load.iter_mut().for_each(|value| *value /= norm);
        (self.substitute)(load);
        Some(0)
    }
}
