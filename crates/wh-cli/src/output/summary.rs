//! The files that cover a whole survey, and the results that they are made of.

use std::path::Path;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::record::{Record, Records};
use super::{SolveId, field, names, pictures, receivers, report};
use crate::cluster::Teams;
use crate::problem::ProblemFile;

/// These files grow with a survey. To keep a long one of quick solves from spending its time on
/// them, a rewrite is followed by a pause this many times as long.
const REWRITE_PAUSE: u32 = 10;

/// The first rank has every result in the end. Until then, other teams keep their own.
pub struct Results {
    pub records: Records,
    /// The solves of this run.
    pub solved: usize,
    /// Why files could not be written.
    pub failures: Vec<String>,
    /// Those of the run. A shot that runs beside others sees fewer.
    threads: usize,
    is_summarised: bool,
    next_summary: Instant,
}

/// What another team sends to the first rank.
#[derive(Serialize, Deserialize)]
struct Handover {
    records: Vec<(SolveId, Record)>,
    failures: Vec<String>,
}

impl Results {
    pub fn new(records: Records) -> Self {
        Self {
            is_summarised: records.is_empty(),
            records,
            solved: 0,
            threads: rayon::current_num_threads(),
            failures: Vec::new(),
            next_summary: Instant::now(),
        }
    }

    pub fn add(&mut self, id: SolveId, record: Record) {
        self.records.insert(id, record);
        (self.solved, self.is_summarised) = (self.solved + 1, false);
    }

    /// Moves every team's results to the first rank. Every rank must call it.
    pub fn collect(&mut self, teams: &Teams) {
        let mut message = Vec::new();
        if teams.world().rank() > 0 {
            let handover = Handover {
                records: std::mem::take(&mut self.records).into_iter().collect(),
                failures: std::mem::take(&mut self.failures),
            };
            if teams.own().rank() == 0 {
                message = serde_json::to_vec(&handover).unwrap_or_default();
            }
        }
        teams.world().collect(&message, |message| {
            if let Ok(Handover { records, failures }) = serde_json::from_slice(message) {
                records
                    .into_iter()
                    .for_each(|(id, record)| self.add(id, record));
                self.failures.extend(failures);
            }
        });
    }

    /// As [`summarise`](Self::summarise) after its pause, with what other teams have written so far.
    pub fn summarise_if_due(&mut self, folder: &Path, file: &ProblemFile, teams: &Teams) {
        let start = Instant::now();
        if start < self.next_summary {
            return;
        }
        for id in SolveId::all(file).filter(|_| !teams.are_one()) {
            if !self.records.contains_key(&id) {
                self.records
                    .extend(Record::load(folder, file, id).map(|record| (id, record)));
            }
        }
        self.summarise(folder, file, teams);
        self.next_summary = Instant::now() + REWRITE_PAUSE * start.elapsed();
    }

    /// Rewrites the files, if they lack a result.
    pub fn summarise(&mut self, folder: &Path, file: &ProblemFile, teams: &Teams) {
        if std::mem::replace(&mut self.is_summarised, true) {
            return;
        }
        let records = &self.records;
        let at = |name| folder.join(name);
        let has_receivers = !file.receivers().points.is_empty();
        let written = [
            (file.output().npy && !at(names::POINTS).exists())
                .then(|| field::write_points(&at(names::POINTS), file.domain())),
            has_receivers.then(|| receivers::write_npy(&at(names::RECEIVERS_NPY), file, records)),
            has_receivers.then(|| receivers::write_csv(&at(names::RECEIVERS_CSV), file, records)),
            Some(report::write(
                &at(names::REPORT),
                file,
                records,
                teams,
                self.threads,
            )),
            file.output()
                .png
                .then(|| pictures::draw_convergence(&at(names::CONVERGENCE), file, records)),
        ];
        self.failures.extend(
            written
                .into_iter()
                .filter_map(|result| Some(result?.err()?.to_string())),
        );
    }
}
