//! Any factorisation of H, refined until the true residual meets the tolerance.

use std::ops::ControlFlow;
use std::sync::Arc;

use num_complex::Complex64;
use wh_direct::{LbltAnalysis, cost};
use wh_krylov::{Euclidean, Gcr, InnerProduct, Iterate, Progress};
use wh_time::disc::internal::DynHelmholtz;
use wh_time::internal::Steppers;

use super::contract::{Goal, Load, Observer, Outcome, State, Status, Strategy};

/// A factor of any use gains three digits an iteration, so it needs few directions and little patience.
const DIRECTIONS: usize = 8;
const PATIENCE: usize = 3;

/// For each unknown: GCR's residual, the one direction that a sound factor needs, and the substitution's scratch.
pub(super) const BYTES_AN_UNKNOWN: f64 = 4.0 * size_of::<Complex64>() as f64;

/// The analysis of H is lost if the waves win after all, so it may take this share of their time.
const ANALYSIS_SHARE: f64 = 1.0 / 3.0;

/// The real form of a complex matrix has this many times its entries.
const REAL_FORM_ENTRIES: f64 = 4.0;

/// Overwrites a right-hand side with the solution, or with a close guess at it.
pub type Substitution = Arc<dyn Fn(&mut [Complex64]) + Send + Sync>;

/// The memory of the analysis of H, if that is worth making beside the time of `waves`.
pub fn analysis_bytes(steppers: &Steppers, waves: f64) -> Option<f64> {
    let operator = steppers.operator();
    let bytes = cost::analysis_bytes(REAL_FORM_ENTRIES * operator.entries());
    // In 3D even the analysis is too much.
    let is_worth_it = operator.scales().dim <= 2
        && cost::analysis_time(operator.entries()) <= ANALYSIS_SHARE * waves
        && bytes <= steppers.options().budget.spare_bytes();
    is_worth_it.then_some(bytes)
}

/// The peak memory of `analysis` and of its factor.
pub(super) fn lblt_bytes(steppers: &Steppers, analysis: &LbltAnalysis) -> f64 {
    let entries = REAL_FORM_ENTRIES * steppers.operator().entries();
    cost::factorisation_bytes(entries, analysis.factor_entries() as f64)
}

/// The analysis of H and the time of all `solves` with its factor, if that fits and is under the time of `waves`.
pub fn factor_that_pays(
    steppers: &Steppers,
    solves: usize,
    waves: f64,
) -> Option<(LbltAnalysis, f64)> {
    let operator = steppers.operator();
    let spare_bytes = steppers.options().budget.spare_bytes();
    analysis_bytes(steppers, waves)?;

    let analysis = LbltAnalysis::new(operator.symmetrising_factors(), &|add| {
        operator.for_each_entry(add)
    })
    .ok()?;
    let fill = analysis.factor_entries() as f64;
    let elimination = cost::elimination_time(fill, 2.0 * operator.size() as f64);
    let time = elimination + solves as f64 * cost::substitution_time(fill);
    (cost::factor_bytes(fill) <= spare_bytes && time <= waves).then_some((analysis, time))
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
