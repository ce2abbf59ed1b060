//! The folder of public data, any of which may be missing.

use std::fs::File;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use crate::Result;

/// What a row needs, or why it is left out.
pub type Found<T> = std::result::Result<T, String>;

pub struct Data(pub Option<PathBuf>);

impl Data {
    /// The absolute path of a file in the folder.
    pub fn find(&self, name: &str) -> Found<PathBuf> {
        let path = self
            .0
            .as_ref()
            .map(|folder| folder.join(name).canonicalize());
        path.and_then(std::io::Result::ok)
            .ok_or_else(|| format!("it needs `{name}` under `--data`"))
    }
}

/// Unpacks a gzipped file into `folder`, under its name less the last extension.
pub fn unpack(packed: &Path, folder: &Path) -> Result<PathBuf> {
    let path = folder.join(packed.file_stem().ok_or("a file with no name")?);
    let mut decoder = MultiGzDecoder::new(File::open(packed)?);
    std::io::copy(&mut decoder, &mut File::create(&path)?)
        .map_err(|error| format!("cannot unpack {}: {error}", packed.display()))?;
    Ok(path)
}

#[test]
fn a_missing_file_is_named() -> Result<()> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("here"), "")?;
    let data = Data(Some(folder.path().into()));
    assert!(data.find("here")?.is_file());
    assert!(data.find("gone").is_err_and(|why| why.contains("`gone`")));
    assert!(Data(None).find("here").is_err());
    Ok(())
}
