//! The two files of an unfinished solve.
//!
//! They are not replaced together, which does no harm: a checkpoint is only a starting guess.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use wh_io::npy;
use wh_solve::{Checkpoint, Ranks};

use super::names::{self, STATE};
use super::write_error::WriteError;
use super::{stored, together};
use crate::cluster::on_first_rank;
use crate::error::Error;
use crate::problem::ProblemFile;
use crate::record::SCHEME;
use crate::solve_id::SolveId;

#[derive(Serialize, Deserialize)]
struct Metadata {
    #[serde(default)]
    scheme: u32,
    scale: f64,
    history: Vec<f64>,
    time_steps: u64,
}

fn paths(folder: &Path, id: SolveId) -> [PathBuf; 2] {
    ["npy", "json"].map(|extension| {
        folder
            .join(STATE)
            .join(format!("checkpoint_{}.{extension}", names::tag(id)))
    })
}

/// Saves a solve of so many `unknowns`, of which this rank's start at `first`.
pub fn save(
    folder: &Path,
    id: SolveId,
    checkpoint: &Checkpoint,
    ranks: &Ranks,
    [first, unknowns]: [usize; 2],
) -> Result<(), WriteError> {
    let [values, metadata] = paths(folder, id);
    together::write_npy(ranks, &values, &[unknowns], first, checkpoint.values())?;
    let contents = Metadata {
        scheme: SCHEME,
        scale: checkpoint.scale(),
        history: checkpoint.history().to_vec(),
        time_steps: checkpoint.time_steps(),
    };
    on_first_rank(ranks, || {
        stored::write(&metadata, &contents).map_err(Error::run)
    })?;
    Ok(())
}

/// Loads the `range` of a solve of so many `unknowns`.
pub fn load(
    folder: &Path,
    file: &ProblemFile,
    id: SolveId,
    range: Range<usize>,
    unknowns: usize,
) -> Option<Checkpoint<'static>> {
    let [values, metadata] = paths(folder, id);
    let Metadata {
        scheme,
        scale,
        history,
        time_steps,
    } = stored::read(&metadata).ok()??;
    // Another scheme gave such layers other widths, and so put the unknowns elsewhere.
    if scheme != SCHEME && file.has_fitted_layers() {
        return None;
    }
    let array = npy::open_complex(values)
        .ok()
        .filter(|array| array.shape() == [unknowns, 2])?;
    let parts = array.read_planes(range).ok()?.into_values();
    Some(Checkpoint::new(
        bytemuck::try_cast_vec(parts).ok()?,
        scale,
        history,
        time_steps,
    ))
}

pub fn remove(folder: &Path, id: SolveId) {
    for path in paths(folder, id) {
        let _ = std::fs::remove_file(path);
    }
}
