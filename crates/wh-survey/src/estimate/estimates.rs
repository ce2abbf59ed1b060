//! The estimated errors of a survey, and what is said of them.

use std::collections::BTreeMap;

use super::pilots::Pilots;
use super::verification;
use crate::ledger::Ledger;
use crate::problem::{Domain, ProblemFile};
use crate::solve_id::SolveId;
use crate::stage::Run;
use crate::wording;

/// Every rank has the same.
#[derive(Default)]
pub struct Estimates {
    /// Those of the pilots.
    pub errors: BTreeMap<SolveId, f64>,
    /// Why the accuracy was missed, or an error is unknown.
    pub shortfall: Option<String>,
    pub was_interrupted: bool,
}

impl Estimates {
    /// The error of a solve, and the shots that it comes from: its own, or else the largest of the
    /// pilots' at its frequency.
    pub fn of(&self, id: SolveId) -> Option<(f64, Vec<usize>)> {
        if let Some(&error) = self.errors.get(&id) {
            return Some((error, vec![id.shot]));
        }
        let [first, last] = [0, usize::MAX].map(|shot| SolveId { shot, ..id });
        let pilots = self.errors.range(first..=last);
        let largest = pilots.clone().map(|(_, &error)| error).reduce(f64::max)?;
        Some((largest, pilots.map(|(id, _)| id.shot).collect()))
    }

    pub fn largest(&self) -> Option<f64> {
        self.errors.values().copied().reduce(f64::max)
    }

    /// The largest error in words, with where it was measured.
    pub fn text(&self, file: &ProblemFile) -> Option<String> {
        let (id, &error) = self.errors.iter().max_by(|a, b| a.1.total_cmp(b.1))?;
        let mut text = format!("estimated error: {}", wording::percentage(error));
        text += if file.receivers().points.is_empty() {
            " in the field"
        } else {
            " at the receivers"
        };
        if file.solve_count() > 1 {
            let (measured, all) = (self.errors.len(), file.solve_count());
            text += &format!(", at {}: the largest of {measured} solves", id.label(file));
            if measured < all {
                text += &format!(" that stand for all {all}");
            }
        }
        Some(text)
    }
}

/// Verifies the fields if that is asked for, and then tells and writes what is known of their error.
pub fn conclude(run: &Run, file: &ProblemFile, pilots: &Pilots, ledger: &mut Ledger) {
    if run.was_cut_short(ledger) || ledger.estimates.was_interrupted {
        return;
    }

    // With no memory for a second level, the search has no estimate of its own.
    if file.verifies() || ledger.estimates.errors.is_empty() {
        let verified = verification::verify(run, file, pilots, ledger);
        let estimates = &mut ledger.estimates;
        if let Some(text) = verified.text(file) {
            run.world_observer().note(&text);
        }
        estimates.errors.extend(verified.errors);
        estimates.shortfall = estimates.shortfall.take().or(verified.shortfall);
        estimates.was_interrupted = verified.was_interrupted;
    }
    if let Some(accuracy) = file.accuracy() {
        judge(&mut ledger.estimates, accuracy);
    }
    if let Domain::Mesh(on) = file.domain()
        && on.is_read
        && !ledger.estimates.errors.is_empty()
    {
        let is_curved = (0..on.mesh.triangles().len()).any(|triangle| on.mesh.is_curved(triangle));
        run.world_observer().note(match is_curved {
            true => "that is for the mesh's own curves; their distance from the true shape adds to the error",
            false => "that is for the mesh's straight edges; where they stand for a curve, the error is larger",
        });
    }

    if let Some(tenancy) = &run.tenancy {
        tenancy.rewrite_report(file, ledger);
    }
}

/// Rewords the shortfall, which is so far only the reason why the search ended.
fn judge(estimates: &mut Estimates, accuracy: f64) {
    let wanted = wording::percentage(accuracy);
    let reason = estimates.shortfall.take();
    estimates.shortfall = match estimates.largest() {
        Some(error) if error <= accuracy => None,
        Some(error) => Some(format!(
            "the accuracy of {wanted} is not met: the estimated error is {}, and {}",
            wording::percentage(error),
            reason
                .as_deref()
                .unwrap_or("only `verify` has shown that; ask for a smaller `accuracy`")
        )),
        None => Some(format!(
            "the accuracy of {wanted} may not be met: {}",
            reason.as_deref().unwrap_or("a solve did not converge")
        )),
    };
}
