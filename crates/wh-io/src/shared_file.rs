//! A file that several processes write, each its own part.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::IoError;
use crate::atomic::UNFINISHED;

/// A file that takes its name only when every part is in it.
///
/// One process [creates](Self::create) it, then each writes its part, as by
/// [`npy::write_complex_part`](crate::npy::write_complex_part), and then one [finishes](Self::finish)
/// it. The processes must wait for each other between those steps.
#[derive(Debug, Clone)]
pub struct SharedFile {
    path: PathBuf,
    temporary: PathBuf,
}

impl SharedFile {
    /// The file that will be at `path`. Nothing is touched yet.
    pub fn new(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref().to_owned();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        Self {
            temporary: path.with_file_name(format!("{UNFINISHED}{name}")),
            path,
        }
    }

    /// Makes it, empty and under another name.
    ///
    /// # Errors
    ///
    /// [`IoError::Write`] if the system refuses to create it.
    pub fn create(&self) -> Result<(), IoError> {
        File::create(&self.temporary)
            .map(drop)
            .map_err(|source| self.error(source))
    }

    /// Gives it its name, in place of any file that had it.
    ///
    /// # Errors
    ///
    /// [`IoError::Write`] if it has not been created, or cannot be renamed.
    pub fn finish(&self) -> Result<(), IoError> {
        fs::rename(&self.temporary, &self.path).map_err(|source| self.error(source))
    }

    /// Removes it, as far as that is possible, if it is unfinished.
    pub fn discard(&self) {
        let _ = fs::remove_file(&self.temporary);
    }

    pub(crate) fn write_part(
        &self,
        fill: impl FnOnce(&mut Part) -> io::Result<()>,
    ) -> Result<(), IoError> {
        let written = File::options()
            .write(true)
            .open(&self.temporary)
            .and_then(|file| {
                let mut part = Part(file);
                fill(&mut part)?;
                // A network file system reports a failed write only now, and would leave zeros in its place.
                part.0.sync_data()
            });
        written.map_err(|source| self.error(source))
    }

    fn error(&self, source: io::Error) -> IoError {
        IoError::Write {
            path: self.path.clone(),
            source,
        }
    }
}

pub(crate) struct Part(File);

impl Part {
    /// A writer from the byte `offset` on.
    pub fn at(&mut self, offset: u64) -> io::Result<&mut dyn Write> {
        self.0.seek(SeekFrom::Start(offset))?;
        Ok(&mut self.0)
    }
}
