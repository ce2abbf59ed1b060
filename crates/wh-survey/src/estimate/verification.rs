//! `verify`: the error of finished solves, from their difference to those on a better level.

use serde::{Deserialize, Serialize};

use super::admission::first_admitted;
use super::estimates::Estimates;
use super::pilots::Pilots;
use super::rung::Rung;
use crate::cluster::of_first_rank;
use crate::error::Error;
use crate::ledger::Ledger;
use crate::problem::ProblemFile;
use crate::record::{Record, SCHEME};
use crate::solve_id::SolveId;
use crate::stage::{Run, Stage, Told};

/// Its name in the state of the output folder.
const STORED_AS: &str = "verification.json";

/// What a resumed run need not solve again.
#[derive(Serialize, Deserialize)]
struct Verification {
    scheme: u32,
    /// The level that is judged.
    own: Rung,
    reference: Option<Rung>,
}

/// The errors of the pilots of `file`, whose survey has filled the `ledger`.
pub fn verify(run: &Run, file: &ProblemFile, pilots: &Pilots, ledger: &Ledger) -> Estimates {
    let ranks = run.cluster.ranks();
    // What has not converged is a failure already. What an older scheme made cannot be made again.
    let records = ledger.records.iter();
    let left_out = records.filter(|(_, record)| !record.solve.converged || record.is_older());
    let left_out: Vec<SolveId> = of_first_rank(ranks, left_out.map(|(&id, _)| id).collect());
    let wanted = SolveId::of_shots(file, pilots.shots()).filter(|id| !left_out.contains(id));

    let verifier = Verifier {
        run,
        file,
        pilots,
        wanted: wanted.collect(),
    };
    let mut state = verifier.recall();
    let known = state.own.solves();
    let mut fresh = Rung::new(file.level());
    fresh.add(ranks, ledger, |record| record.solve.converged);
    if fresh.solves().is_superset(&known) {
        state.own = fresh;
    }

    let mut estimates = Estimates::default();
    if let Err(error) = verifier.complete(&mut state, &mut estimates) {
        let fault =
            format!("the error is unknown, since a solve to compare with is refused: {error}");
        estimates.shortfall = Some(fault);
    }
    if let Some(Err(error)) = run
        .tenancy
        .as_ref()
        .map(|tenancy| tenancy.remember(STORED_AS, &state))
    {
        run.observer
            .warning(&format!("a resumed run will verify again: {error}"));
    }

    let Some(reference) = &state.reference else {
        return estimates;
    };
    for &id in &verifier.wanted {
        let Some(difference) = pilots.difference(file, id, &state.own, reference) else {
            estimates.shortfall.get_or_insert_with(|| {
                format!(
                    "the error at {} is unknown, since the solve to compare with did not converge; try `method = \"direct\"`",
                    id.label(file)
                )
            });
            continue;
        };
        let error = file
            .level()
            .error(difference, &reference.level, file.domain().scheme());
        estimates.errors.insert(id, error);
    }
    if estimates.was_interrupted {
        estimates.shortfall = None;
    }
    estimates
}

struct Verifier<'a> {
    run: &'a Run<'a>,
    file: &'a ProblemFile,
    pilots: &'a Pilots,
    /// The solves to judge.
    wanted: Vec<SolveId>,
}

impl Verifier<'_> {
    fn recall(&self) -> Verification {
        let file = self.file;
        let references = file.level().references(file.domain().scheme());
        let is_usable = |state: &Verification| {
            let is_reference = |rung: &Rung| {
                references.contains(&rung.level) && self.pilots.can_compare(file, rung)
            };
            state.scheme == SCHEME
                && state.own.level == *file.level()
                && self.pilots.can_compare(file, &state.own)
                && state.reference.iter().all(is_reference)
        };

        let stored = self
            .run
            .tenancy
            .as_ref()
            .and_then(|tenancy| tenancy.recall(STORED_AS));
        of_first_rank(self.run.cluster.ranks(), stored.filter(is_usable)).unwrap_or(Verification {
            scheme: SCHEME,
            own: Rung::new(file.level()),
            reference: None,
        })
    }

    fn lacks(&self, rung: &Rung) -> usize {
        let solves = rung.solves();
        self.wanted.iter().filter(|id| !solves.contains(id)).count()
    }

    /// Makes the solves that `state` lacks, and notes in `estimates` why it could not.
    fn complete(&self, state: &mut Verification, estimates: &mut Estimates) -> Result<(), Error> {
        let (run, file) = (self.run, self.file);
        // A run that did not verify has not read its fields at the probes.
        if self.lacks(&state.own) > 0 {
            run.world_observer()
                .note("verifying: solving again, to read the whole field");
            estimates.was_interrupted = self.read(file, &mut state.own)?;
        }

        let missing = state
            .reference
            .as_ref()
            .map_or(self.wanted.len(), |rung| self.lacks(rung));
        if missing == 0 || estimates.was_interrupted {
            return Ok(());
        }
        let levels = match &state.reference {
            Some(rung) => vec![rung.level.clone()],
            None => file.level().references(file.domain().scheme()),
        };
        let reference = match first_admitted(run, file, &levels, missing, |_| Ok(())) {
            Ok((reference, _)) => reference.into_reference(),
            Err(reason) => {
                estimates.shortfall = Some(format!("the error is unknown, since {reason}"));
                return Ok(());
            }
        };

        let (kind, size) = reference.domain().description();
        run.world_observer()
            .note(&format!("verifying on a {kind} of {size}"));
        let rung = state.reference.get_or_insert(Rung::new(reference.level()));
        estimates.was_interrupted = self.read(&reference, rung)?;
        Ok(())
    }

    /// Solves `file` for the readings that `rung` lacks, and tells whether that was interrupted.
    fn read(&self, file: &ProblemFile, rung: &mut Rung) -> Result<bool, Error> {
        let mut skipped = rung.solves();
        let pilots = SolveId::of_shots(file, self.pilots.shots());
        skipped.extend(pilots.filter(|id| !self.wanted.contains(id)));
        let stage = Stage {
            skipped,
            is_kept: false,
            ..Stage::new(file, self.pilots.shots(), Some(self.pilots), Told::Nothing)
        };
        let teams = self.run.trial_teams(file, self.lacks(rung))?;
        let ledger = self.run.solve(&stage, &teams, None)?;

        // A tolerance that was out of reach does not spoil a field that meets the user's.
        let tolerance = self.file.tolerance();
        let is_usable = |record: &Record| {
            record
                .solve
                .residual
                .is_some_and(|residual| residual <= tolerance)
        };
        rung.add(self.run.cluster.ranks(), &ledger, is_usable);
        Ok(self.run.was_cut_short(&ledger))
    }
}
