//! The files that cover a whole survey.

use std::path::Path;
use std::sync::Mutex;
use std::time::Instant;

use super::outputs::Outputs;
use super::write_error::WriteError;
use super::{far_field, field, names, pictures, receivers, record_file, stored};
use crate::ledger::Ledger;
use crate::lock::locked;
use crate::problem::{Domain, ProblemFile};
use crate::record::Records;
use crate::report;
use crate::solve_id::SolveId;
use crate::teams::Teams;

/// These files grow with a survey. To keep a long one of quick solves from spending its time on
/// them, a rewrite is followed by a pause this many times as long.
const REWRITE_PAUSE: u32 = 10;

pub struct SummaryFiles<'a> {
    outputs: &'a Outputs<'a>,
    file: &'a ProblemFile,
    teams: &'a Teams,
    /// How many of this run's solves they cover; `None` while they may lack an earlier run's.
    covered: Mutex<Option<usize>>,
    next_write: Mutex<Instant>,
}

impl<'a> SummaryFiles<'a> {
    /// For a folder that holds the `earlier` records.
    pub fn new(
        outputs: &'a Outputs<'a>,
        file: &'a ProblemFile,
        teams: &'a Teams,
        earlier: &Records,
    ) -> Self {
        Self {
            outputs,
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
                let record = record_file::load(self.outputs.folder(), self.file, id);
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
        let mut attempt = |name, write: &dyn Fn(&Path) -> Result<(), WriteError>| {
            let written = self.outputs.write(name, write);
            ledger
                .failures
                .extend(written.err().map(|error| error.to_string()));
        };

        // The points stay the same through a stage, but those from before it may be another mesh's.
        let has_points = file.output().npy && matches!(file.domain(), Domain::Mesh(_));
        let is_first_write = covered.unwrap_or(0) == 0;
        if has_points && (is_first_write || !self.outputs.folder().join(names::POINTS).exists()) {
            attempt(names::POINTS, &|path| {
                field::write_points(path, file.domain())
            });
        }
        if !file.receivers().points.is_empty() {
            attempt(names::RECEIVERS_NPY, &|path| {
                receivers::write_npy(path, file, records)
            });
            attempt(names::RECEIVERS_CSV, &|path| {
                receivers::write_csv(path, file, records)
            });
        }
        if !file.scattering().far_field.is_empty() {
            attempt(names::FAR_FIELD_NPY, &|path| {
                far_field::write_npy(path, file, records)
            });
            attempt(names::FAR_FIELD_CSV, &|path| {
                far_field::write_csv(path, file, records)
            });
            if file.output().png {
                attempt(names::FAR_FIELD_PNG, &|path| {
                    far_field::draw(path, file, records)
                });
            }
        }
        attempt(names::REPORT, &|path| stored::write_text(path, &report));
        if file.output().png {
            attempt(names::CONVERGENCE, &|path| {
                pictures::draw_convergence(path, file, records)
            });
        }
    }
}
