//! The results of a survey, as they come in.

use std::collections::BTreeMap;
use std::mem::take;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::estimate::Estimates;
use crate::record::{Record, Records};
use crate::report::Resources;
use crate::solve_id::SolveId;
use crate::teams::Teams;

/// The first rank has every record in the end. Until then, other teams keep their own.
pub struct Ledger {
    pub records: Records,
    /// The fields, if they are kept in memory.
    pub fields: Option<BTreeMap<SolveId, Vec<Complex64>>>,
    /// The solves of this run.
    pub solved: usize,
    /// The solves that it has left undone. It counts on the first rank.
    pub left: usize,
    pub estimates: Estimates,
    /// Why files could not be written.
    pub failures: Vec<String>,
    pub resources: Resources,
}

/// What another team sends to the first rank.
#[derive(Serialize, Deserialize)]
struct Handover {
    records: Vec<(SolveId, Record)>,
    failures: Vec<String>,
}

impl Ledger {
    /// A ledger that starts with the records of an `earlier` run.
    pub fn new(earlier: Records, teams: &Teams, keeps_fields: bool) -> Self {
        Self {
            records: earlier,
            fields: keeps_fields.then(BTreeMap::new),
            solved: 0,
            left: 0,
            estimates: Estimates::default(),
            failures: Vec::new(),
            resources: Resources {
                threads: rayon::current_num_threads(),
                ranks: teams.world().size(),
                ranks_per_solve: teams.size(),
            },
        }
    }

    /// Takes over what an `earlier` part of the same run has found.
    pub fn inherit(&mut self, earlier: Self) {
        self.records.extend(earlier.records);
        self.fields = earlier.fields;
        self.estimates = earlier.estimates;
    }

    pub fn add(&mut self, id: SolveId, record: Record) {
        self.records.insert(id, record);
        self.solved += 1;
    }

    /// Moves every team's records and failures to the first rank. Every rank must call it.
    pub fn collect(&mut self, teams: &Teams) {
        let mut message = Vec::new();
        if teams.world().rank() > 0 {
            let handover = Handover {
                records: take(&mut self.records).into_iter().collect(),
                failures: take(&mut self.failures),
            };
            if teams.own().rank() == 0 {
                message = serde_json::to_vec(&handover).unwrap_or_default();
            }
        }

        teams.world().collect(&message, |message| {
            if let Ok(Handover { records, failures }) = serde_json::from_slice(message) {
                for (id, record) in records {
                    self.add(id, record);
                }
                self.failures.extend(failures);
            }
        });
    }
}
