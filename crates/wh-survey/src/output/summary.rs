//! The files that cover a whole survey.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Instant;

use super::write_error::WriteError;
use super::{field, names, pictures, receivers, record_file, stored};
use crate::ledger::Ledger;
use crate::lock::locked;
use crate::problem::ProblemFile;
use crate::record::Records;
use crate::report;
use crate::solve_id::SolveId;
use crate::teams::Teams;

/// These files grow with a survey. To keep a long one of quick solves from spending its time on
/// them, a rewrite is followed by a pause this many times as long.
const REWRITE_PAUSE: u32 = 10;

pub struct SummaryFiles<'a> {
    folder: PathBuf,
    file: &'a ProblemFile,
    teams: &'a Teams,
    /// How many of this run's solves they cover; `None` while they may lack an earlier run's.
    covered: Mutex<Option<usize>>,
    next_write: Mutex<Instant>,
}

impl<'a> SummaryFiles<'a> {
    /// For a folder that holds the `earlier` records.
    pub fn new(folder: &Path, file: &'a ProblemFile, teams: &'a Teams, earlier: &Records) -> Self {
        Self {
            folder: folder.to_owned(),
            file,
            teams,
            covered: earlier.is_empty().then_some(0).into(),
            next_write: Instant::now().into(),
        }
    }

    /// As [`write`](Self::write) after its pause, with what other teams have written so far.
    pub fn write_if_due(&self, ledger: &mut Ledger) {
        let start = Instant::now();
        if start < *locked(&self.next_write) {
            return;
        }

        for id in SolveId::all(self.file).filter(|_| !self.teams.are_one()) {
            if !ledger.records.contains_key(&id) {
                let record = record_file::load(&self.folder, self.file, id);
                ledger.records.extend(record.map(|record| (id, record)));
            }
        }

        self.write(ledger);
        *locked(&self.next_write) = Instant::now() + REWRITE_PAUSE * start.elapsed();
    }

    /// Rewrites the files, if they lack a result. One that fails does not hold up the others.
    pub fn write(&self, ledger: &mut Ledger) {
        let covered = locked(&self.covered).replace(ledger.solved);
        if covered == Some(ledger.solved) {
            return;
        }

        let file = self.file;
        let report = report::to_json(file, ledger);
        let records = &ledger.records;
        let at = |name| self.folder.join(name);
        let mut attempt = |written: Result<(), WriteError>| {
            ledger
                .failures
                .extend(written.err().map(|error| error.to_string()));
        };

        // With an accuracy, the points may be those of another mesh.
        let may_be_stale = file.accuracy().is_some() && covered.unwrap_or(0) == 0;
        if file.output().npy && (may_be_stale || !at(names::POINTS).exists()) {
            attempt(field::write_points(&at(names::POINTS), file.domain()));
        }
        if !file.receivers().points.is_empty() {
            attempt(receivers::write_npy(
                &at(names::RECEIVERS_NPY),
                file,
                records,
            ));
            attempt(receivers::write_csv(
                &at(names::RECEIVERS_CSV),
                file,
                records,
            ));
        }
        attempt(stored::write_text(&at(names::REPORT), &report));
        if file.output().png {
            attempt(pictures::draw_convergence(
                &at(names::CONVERGENCE),
                file,
                records,
            ));
        }
    }
}
