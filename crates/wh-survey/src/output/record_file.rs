//! The file that vouches for a finished solve.

use std::path::{Path, PathBuf};

use super::names::{self, STATE};
use super::receipt::{self, Receipt};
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
        let path = folder.join(name);
        let has_its_size = path
            .metadata()
            .is_ok_and(|found| record.files.get(name) == Some(&found.len()));
        // The size is all that is known of a file from before there were receipts.
        has_its_size
            && Receipt::read(folder, name).is_none_or(|receipt| {
                receipt::digest(&path).is_ok_and(|found| found == receipt.digest)
            })
    };

    let has_receivers = record.samples().len() == file.sample_count()
        && record.far_field.iter().len() == file.scattering().far_field.len();
    let field_files = names::field_files(file, id);
    let is_usable = has_receivers
        && record.is_on_level_of(file)
        && field_files.iter().all(|(_, name)| is_whole(name));
    is_usable.then_some(record)
}
