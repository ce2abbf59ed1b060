//! A level and what was read from its fields, as they are stored and sent between ranks.

use std::collections::BTreeSet;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use wh_disc::internal::{Cells, Level};
use wh_solve::Ranks;

use crate::cluster::of_first_rank;
use crate::ledger::Ledger;
use crate::record::{Record, Values};
use crate::solve_id::SolveId;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct StoredLevel(#[serde(with = "LevelKeys")] pub Level);

#[derive(Serialize, Deserialize)]
#[serde(remote = "Level")]
struct LevelKeys {
    #[serde(with = "CellsKeys")]
    cells: Cells,
    layer_error: Option<f64>,
    layer_growth: f64,
    tolerance: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Cells", rename_all = "lowercase")]
enum CellsKeys {
    Grid(Vec<usize>),
    Mesh {
        degree: usize,
        refinements: usize,
        follows_curves: bool,
    },
}

/// The readings of the pilots' fields on one level.
#[derive(Clone, Serialize, Deserialize)]
pub struct Rung {
    #[serde(with = "LevelKeys")]
    pub level: Level,
    readings: Vec<(SolveId, Values)>,
}

impl Rung {
    pub fn new(level: &Level) -> Self {
        Self {
            level: level.clone(),
            readings: Vec::new(),
        }
    }

    /// Adds the readings of the first rank's solves that are `usable`. Every rank must call it.
    pub fn add(&mut self, ranks: &Ranks, ledger: &Ledger, usable: impl Fn(&Record) -> bool) {
        let records = ledger.records.iter().filter(|(_, record)| usable(record));
        let readings = records.filter_map(|(&id, record)| Some((id, record.readings()?)));
        self.readings
            .extend(of_first_rank(ranks, readings.collect::<Vec<_>>()));
        self.readings.sort_by_key(|entry| entry.0);
    }

    /// The solves that have been read.
    pub fn solves(&self) -> BTreeSet<SolveId> {
        self.readings.iter().map(|entry| entry.0).collect()
    }

    pub fn readings(&self, id: SolveId) -> Option<Vec<Complex64>> {
        let index = self
            .readings
            .binary_search_by_key(&id, |entry| entry.0)
            .ok()?;
        Some(self.readings[index].1.iter().collect())
    }

    /// Whether every solve has so many readings, which a damaged file's may not.
    pub fn has_readings_of(&self, len: usize) -> bool {
        self.readings
            .iter()
            .all(|entry| entry.1.iter().len() == len)
    }
}
