//! Runs a study's cases in parallel, and keeps the finished ones of a long run.

use std::hash::{DefaultHasher, Hasher};
use std::io::{IsTerminal, stderr};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, fs};

use rayon::prelude::*;

use super::folder;
use super::study::{Sampling, Study};
use super::table::{Row, Table, cell};
use crate::Result;

/// A folder with one small table for each finished case.
pub struct Cache(PathBuf);

impl Cache {
    pub fn new(out: &Path, build: u64) -> Self {
        Self(out.join(".resume").join(format!("{build:016x}")))
    }

    /// Each build has a cache of its own, so that old code's results never pass for new ones.
    pub fn of_this_build(out: &Path) -> Result<Self> {
        let program = env::current_exe().and_then(fs::read).map_err(|error| {
            format!("cannot read this program to label its results: {error}; run it again")
        })?;
        let mut hasher = DefaultHasher::new();
        hasher.write(&program);
        Ok(Self::new(out, hasher.finish()))
    }

    pub fn file(&self, study: &Study, case: &[f64]) -> PathBuf {
        (self.0.join(study.name)).join(format!("case_{}.csv", joined(case, "_")))
    }

    /// A missing or damaged file means that the case is still to do.
    fn load(&self, study: &Study, case: &[f64]) -> Option<Vec<Row>> {
        let table = Table::read(&self.file(study, case), study.columns).ok()?;
        (!table.rows.is_empty()).then_some(table.rows)
    }
}

fn joined(case: &[f64], separator: &str) -> String {
    let parameters: Vec<_> = case.iter().copied().map(cell).collect();
    parameters.join(separator)
}

/// The study's table, with its rows in the order of the cases.
pub fn measure(study: &Study, sampling: Sampling, cache: Option<&Cache>) -> Result<Table> {
    let cases = (study.cases)(sampling);
    let columns = study.columns;
    let mut results: Vec<_> = cases.iter().map(|case| cache?.load(study, case)).collect();
    let resumed = results.iter().flatten().count();
    let total = cases.len();
    if let Some(cache) = cache {
        folder::create(&cache.0.join(study.name))?;
    }
    if resumed > 0 {
        println!("  resuming: {resumed} of {total} cases are done");
    }

    let done = AtomicUsize::new(resumed);
    let show_progress = stderr().is_terminal();
    let pending = cases
        .iter()
        .zip(&mut results)
        .filter(|(_, rows)| rows.is_none());
    // The bridge hands out one case at a time, which balances cases of very unequal cost.
    let outcome = pending
        .par_bridge()
        .try_for_each(|(case, slot)| -> Result<()> {
            let rows = (study.measure)(case)
                .map_err(|error| format!("case ({}): {error}", joined(case, ", ")))?;
            if let Some(row) = rows.iter().find(|row| row.len() != columns.len()) {
                let found = row.len();
                let wanted = columns.len();
                return Err(format!(
                    "a row has {found} entries for {wanted} columns; mend the study's `measure`"
                )
                .into());
            }

            let table = Table { columns, rows };
            if let Some(cache) = cache {
                table.write(&cache.file(study, case))?;
            }
            *slot = Some(table.rows);
            if show_progress {
                eprint!(
                    "\r  {} of {total} cases",
                    done.fetch_add(1, Ordering::Relaxed) + 1
                );
            }
            Ok(())
        });
    if show_progress {
        eprint!("\r{:40}\r", "");
    }
    outcome?;
    let rows = results.into_iter().flatten().flatten().collect();
    Ok(Table { columns, rows })
}
