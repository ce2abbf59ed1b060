//! The folders that a run writes to.

use std::fs;
use std::path::Path;

use crate::Result;

pub fn create(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|error| {
        let folder = folder.display();
        format!("cannot create the folder {folder}: {error}; choose another with --out").into()
    })
}

/// Whether two paths lead to one folder that exists.
pub fn is_same(first: &Path, second: &Path) -> bool {
    matches!((first.canonicalize(), second.canonicalize()), (Ok(first), Ok(second)) if first == second)
}
