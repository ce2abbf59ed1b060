//! The output folder, which keeps up with a survey as it goes.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::fs;
use std::ops::Range;
use std::path::Path;

use wh_solve::{Checkpoint, Solution};

use super::names::FieldFile;
use super::solution::SolutionFiles;
use super::summary::SummaryFiles;
use super::tenancy::Tenancy;
use super::write_error::WriteError;
use super::{checkpoint, names, record_file, stored};
use crate::error::Error;
use crate::ledger::Ledger;
use crate::problem::ProblemFile;
use crate::record::{Record, Records};
use crate::solve_id::SolveId;
use crate::teams::Teams;
use crate::wording;

/// Several threads, or several teams, may record their solves at once.
///
/// All ranks open it, begin and finish together, and the ranks of a team write a solve together.
pub struct OutputFolder<'a> {
    tenancy: &'a Tenancy<'a>,
    path: &'a Path,
    file: &'a ProblemFile,
    teams: &'a Teams,
    /// The solves that an earlier run left converged.
    earlier: BTreeSet<SolveId>,
    summary: SummaryFiles<'a>,
}

impl<'a> OutputFolder<'a> {
    /// The first rank also gets the records that the folder holds of `file`.
    pub fn open(
        tenancy: &'a Tenancy<'a>,
        file: &'a ProblemFile,
        teams: &'a Teams,
    ) -> (Self, Records) {
        let records = tenancy.records(file);
        let converged = records.iter().filter(|(_, record)| record.solve.converged);
        let earlier = teams.world().broadcast(
            0,
            converged.map(|(id, _)| [id.frequency, id.shot]).collect(),
        );

        let folder = Self {
            tenancy,
            path: tenancy.path(),
            file,
            teams,
            earlier: earlier
                .into_iter()
                .map(|[frequency, shot]| SolveId { frequency, shot })
                .collect(),
            summary: SummaryFiles::new(tenancy.outputs(), file, teams, &records),
        };
        (folder, records)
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
        if self.tenancy.resumes() {
            Some(format!("resuming: {held}"))
        } else {
            (0 < done && done < total)
                .then(|| format!("{held}, which are now repeated; --resume would keep them"))
        }
    }

    pub fn holds_another_problem(&self) -> bool {
        self.tenancy.holds_another_problem()
    }

    /// Clears the way for the first solve.
    pub fn begin(&self) -> Result<(), Error> {
        self.tenancy.begin()
    }

    pub fn is_done(&self, id: SolveId) -> bool {
        self.tenancy.resumes() && self.earlier.contains(&id)
    }

    /// This rank's `range` of a saved solve of so many `unknowns`.
    pub fn checkpoint(
        &self,
        id: SolveId,
        range: Range<usize>,
        unknowns: usize,
    ) -> Option<Checkpoint<'static>> {
        self.tenancy
            .resumes()
            .then(|| checkpoint::load(self.path, self.file, id, range, unknowns))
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
            self.path,
            id,
            checkpoint,
            self.teams.own(),
            [first, unknowns],
        )
    }

    /// Writes a solve, and notes its files in its `record`. A file that fails does not keep the
    /// others from being written; the result says why each one failed. The focus is that of `focused`.
    pub fn write_solve(
        &self,
        id: SolveId,
        solution: &Solution,
        focused: &Solution,
        record: &mut Record,
    ) -> Vec<String> {
        let ranks = self.teams.own();
        let is_first = ranks.rank() == 0;
        let record_path = record_file::path(self.path, id);

        // The record goes first and comes back last, so that it never vouches for another run's files.
        if is_first {
            let _ = fs::remove_file(&record_path);
        }

        let names = names::field_files(self.file, id);
        let files = SolutionFiles {
            file: self.file,
            ranks,
            id,
            solution,
            focused,
            solve: &record.solve,
            speed: OnceCell::new(),
        };
        let outputs = self.tenancy.outputs();
        let mut failures = Vec::new();
        let mut sizes = Vec::new();
        for (kind, name) in &names {
            let written = outputs
                .draft(name, |path| files.write(*kind, path))
                .and_then(|()| {
                    if is_first {
                        sizes.push((name.clone(), outputs.publish(name)?));
                    }
                    Ok(())
                });
            failures.extend(written.err().map(|error| error.to_string()));
        }

        if is_first {
            record.files.extend(sizes);
            let npy = names.into_iter().find(|(kind, _)| *kind == FieldFile::Npy);
            record.solve.field = npy
                .map(|(_, name)| name)
                .filter(|name| record.files.contains_key(name));
            match stored::write(&record_path, record) {
                Ok(()) if record.solve.converged => checkpoint::remove(self.path, id),
                Ok(()) => {}
                Err(error) => failures.push(error.to_string()),
            }
        }
        failures
    }

    /// Rewrites the files that cover the whole survey, unless that was done a moment ago.
    pub fn summarise_if_due(&self, ledger: &mut Ledger) {
        if self.tenancy.is_holder() {
            self.summary.write_if_due(ledger);
        }
    }

    /// Rewrites them if they lack a result.
    pub fn summarise(&self, ledger: &mut Ledger) {
        if self.tenancy.is_holder() {
            self.summary.write(ledger);
        }
    }
}
