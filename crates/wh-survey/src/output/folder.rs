//! The output folder, which keeps up with a survey as it goes.

use std::collections::BTreeSet;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use wh_solve::{Checkpoint, Solution};

use super::claim::Claim;
use super::solution::SolutionFiles;
use super::summary::SummaryFiles;
use super::write_error::WriteError;
use super::{checkpoint, names, record_file, stored};
use crate::cluster::on_first_rank;
use crate::error::Error;
use crate::ledger::Ledger;
use crate::lock::locked;
use crate::problem::ProblemFile;
use crate::record::{Record, Records};
use crate::solve_id::SolveId;
use crate::teams::Teams;
use crate::wording;

/// Several threads, or several teams, may record their solves at once.
///
/// All ranks open it, begin and finish together, and the ranks of a team write a solve together.
pub struct OutputFolder<'a> {
    path: PathBuf,
    file: &'a ProblemFile,
    teams: &'a Teams,
    /// The first rank holds it for all.
    claim: Option<Mutex<Claim>>,
    holds_another_problem: bool,
    has_begun: AtomicBool,
    resumes: bool,
    /// The solves that an earlier run left converged.
    earlier: BTreeSet<SolveId>,
    summary: SummaryFiles<'a>,
}

/// Claims the folder for `file`, and reads what it holds of that problem.
fn claim(path: &Path, file: &ProblemFile, resumes: bool) -> Result<(Claim, Records), Error> {
    let claim = Claim::stake(
        path,
        file.fingerprint()?,
        names::planned(file),
        &file.document().inputs(),
    )?;
    if let Some(parts) = claim
        .differences()
        .filter(|parts| resumes && !parts.is_empty())
    {
        return Err(Error::input(format!(
            "cannot resume: {} holds a different problem, which differs in `{}`; undo the change, use another --out, or leave --resume out to replace its results",
            path.display(),
            parts.join("`, `")
        )));
    }

    let kept = SolveId::all(file).filter(|_| claim.holds_this_problem());
    let records = kept
        .filter_map(|id| Some((id, record_file::load(path, file, id)?)))
        .collect();
    Ok((claim, records))
}

impl<'a> OutputFolder<'a> {
    /// Makes the folder, and proves that it takes the outputs before any time goes into a solve.
    /// The first rank also gets the records that the folder holds of this problem.
    pub fn open(
        path: &Path,
        file: &'a ProblemFile,
        teams: &'a Teams,
        resumes: bool,
    ) -> Result<(Self, Records), Error> {
        let world = teams.world();
        let (claim, records) = on_first_rank(world, || claim(path, file, resumes))?.unzip();
        let records = records.unwrap_or_default();

        let converged = records.iter().filter(|(_, record)| record.solve.converged);
        let earlier = world.broadcast(
            0,
            converged.map(|(id, _)| [id.frequency, id.shot]).collect(),
        );
        let differences = claim.as_ref().and_then(Claim::differences);

        let folder = Self {
            path: path.to_owned(),
            file,
            teams,
            holds_another_problem: world.any(differences.is_some_and(|parts| !parts.is_empty())),
            claim: claim.map(Mutex::new),
            has_begun: false.into(),
            resumes,
            earlier: earlier
                .into_iter()
                .map(|[frequency, shot]| SolveId { frequency, shot })
                .collect(),
            summary: SummaryFiles::new(path, file, teams, &records),
        };
        Ok((folder, records))
    }

    /// What there is to say of an earlier run.
    pub fn notice(&self) -> Option<String> {
        let done = self.earlier.len();
        let total = self.file.solve_count();
        let held = format!(
            "{} holds {done} of {}",
            self.path.display(),
            wording::counted(total as u64, "solve")
        );
        if self.resumes {
            Some(format!("resuming: {held}"))
        } else {
            (0 < done && done < total)
                .then(|| format!("{held}, which are now repeated; --resume would keep them"))
        }
    }

    pub fn holds_another_problem(&self) -> bool {
        self.holds_another_problem && !self.has_begun.load(Ordering::Relaxed)
    }

    /// Clears the way for the first solve.
    pub fn begin(&self) -> Result<(), Error> {
        if !self.has_begun.swap(true, Ordering::Relaxed) {
            on_first_rank(self.teams.world(), || {
                self.claim.iter().try_for_each(|claim| locked(claim).take())
            })?;
        }
        Ok(())
    }

    pub fn is_done(&self, id: SolveId) -> bool {
        self.resumes && self.earlier.contains(&id)
    }

    /// This rank's `range` of a saved solve of so many `unknowns`.
    pub fn checkpoint(
        &self,
        id: SolveId,
        range: Range<usize>,
        unknowns: usize,
    ) -> Option<Checkpoint<'static>> {
        self.resumes
            .then(|| checkpoint::load(&self.path, id, range, unknowns))
            .flatten()
    }

    /// Saves a solve of so many `unknowns`, of which this rank's start at `first`.
    pub fn save_checkpoint(
        &self,
        id: SolveId,
        checkpoint: &Checkpoint,
        first: usize,
        unknowns: usize,
    ) -> Result<(), WriteError> {
        checkpoint::save(
            &self.path,
            id,
            checkpoint,
            self.teams.own(),
            [first, unknowns],
        )
    }

    /// Writes a solve, and notes its files in its `record`. A file that fails does not keep the
    /// others from being written; the result says why each one failed.
    pub fn write_solve(
        &self,
        id: SolveId,
        solution: &Solution,
        record: &mut Record,
    ) -> Vec<String> {
        let ranks = self.teams.own();
        let is_first = ranks.rank() == 0;
        let record_path = record_file::path(&self.path, id);

        // The record goes first and comes back last, so that it never vouches for another run's files.
        if is_first {
            let _ = fs::remove_file(&record_path);
        }

        let names = names::field_files(self.file, id);
        let writers = [
            SolutionFiles::write_npy,
            SolutionFiles::write_vtk,
            SolutionFiles::draw,
        ];
        let files = SolutionFiles {
            file: self.file,
            ranks,
            id,
            solution,
        };
        let mut failures = Vec::new();
        for (name, write) in names.iter().zip(writers) {
            let Some(name) = name else { continue };
            let path = self.path.join(name);
            let written = write(&files, &path).and_then(|()| {
                if is_first {
                    record.files.insert(name.clone(), path.metadata()?.len());
                }
                Ok(())
            });
            failures.extend(written.err().map(|error| error.to_string()));
        }

        if is_first {
            let [npy, ..] = names;
            record.solve.field = npy.filter(|name| record.files.contains_key(name));
            match stored::write(&record_path, record) {
                Ok(()) if record.solve.converged => checkpoint::remove(&self.path, id),
                Ok(()) => {}
                Err(error) => failures.push(error.to_string()),
            }
        }
        failures
    }

    /// Rewrites the files that cover the whole survey, unless that was done a moment ago.
    pub fn summarise_if_due(&self, ledger: &mut Ledger) {
        if self.claim.is_some() {
            self.summary.write_if_due(ledger);
        }
    }

    /// Rewrites them if they lack a result.
    pub fn summarise(&self, ledger: &mut Ledger) {
        if self.claim.is_some() {
            self.summary.write(ledger);
        }
    }
}
