//! The two files of an unfinished solve.
//!
//! They are not replaced together, which does no harm: a checkpoint is only a starting guess.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use wh_io::npy;
use wh_solve::Checkpoint;

use super::claim::STATE;
use super::{SolveId, WriteError, stored};

#[derive(Serialize, Deserialize)]
struct Particulars {
    scale: f64,
    history: Vec<f64>,
    time_steps: u64,
}

fn paths(folder: &Path, id: SolveId) -> [PathBuf; 2] {
    ["npy", "json"].map(|extension| {
        folder
            .join(STATE)
            .join(format!("checkpoint_{}.{extension}", id.tag()))
    })
}

pub fn save(folder: &Path, id: SolveId, checkpoint: &Checkpoint) -> Result<(), WriteError> {
    let [values, particulars] = paths(folder, id);
    npy::write_complex(values, &[checkpoint.values().len()], checkpoint.values())?;
    stored::write(
        &particulars,
        &Particulars {
            scale: checkpoint.scale(),
            history: checkpoint.history().to_vec(),
            time_steps: checkpoint.time_steps(),
        },
    )
}

pub fn load(folder: &Path, id: SolveId) -> Option<Checkpoint<'static>> {
    let [values, particulars] = paths(folder, id);
    let Particulars {
        scale,
        history,
        time_steps,
    } = stored::read(&particulars).ok()??;
    let parts = npy::open_complex(values)
        .and_then(|array| array.read())
        .ok()?
        .into_values();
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
