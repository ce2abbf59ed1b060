//! The file that vouches for a finished solve.

use std::path::{Path, PathBuf};

use super::names::{self, STATE};
use super::stored;
use crate::problem::ProblemFile;
use crate::record::Record;
use crate::solve_id::SolveId;

pub fn path(folder: &Path, id: SolveId) -> PathBuf {
    folder
        .join(STATE)
        .join(format!("solve_{}.json", names::tag(id)))
}

/// The record in `folder`, if it is of the level of `file`, and it and all its files are whole.
pub fn load(folder: &Path, file: &ProblemFile, id: SolveId) -> Option<Record> {
    let record: Record = stored::read(&path(folder, id)).ok()??;
    let is_whole = |name: &String| {
        let found = folder.join(name).metadata();
        found.is_ok_and(|found| record.files.get(name) == Some(&found.len()))
    };

    let has_receivers = record.samples().len() == file.receivers().points.len();
    let has_files = names::field_files(file, id).iter().flatten().all(is_whole);
    (has_receivers && has_files && record.is_on_level_of(file)).then_some(record)
}
