//! Which files of a folder are the program's own, and for which problem.

use std::collections::HashSet;
use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::names::STATE;
use super::stored;
use crate::error::Error;
use crate::problem::Fingerprint;

const MANIFEST: &str = "manifest.json";
const LOCK: &str = "lock";

#[derive(Serialize, Deserialize)]
struct Manifest {
    fingerprint: Fingerprint,
    files: Vec<String>,
}

/// A folder that this process alone may write, with no file of anyone else's in the way.
pub struct Claim {
    path: PathBuf,
    wanted: Manifest,
    /// What the folder holds now.
    found: Option<Manifest>,
    is_new: bool,
    _lock: File,
}

impl Claim {
    /// Changes nothing that was in the folder. `inputs` are the files that the problem reads.
    pub fn stake(
        path: &Path,
        fingerprint: Fingerprint,
        files: Vec<String>,
        inputs: &[PathBuf],
    ) -> Result<Self, Error> {
        let is_new = !path.exists();
        let state = path.join(STATE);
        let shown = path.display();
        let lock = fs::create_dir_all(&state).and_then(|()| {
            File::options()
                .create(true)
                .append(true)
                .open(state.join(LOCK))
        });
        let lock = lock.map_err(|error| {
            Error::run(format!(
                "cannot write to the output folder {shown}: {error}; choose another with --out"
            ))
        })?;

        // Some network file systems have no locks, which is no reason to stop.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::run(format!(
                "another run is writing to {shown}; wait for it, or choose another folder with --out"
            )));
        }

        let found = stored::read(&state.join(MANIFEST))
            .map_err(|reason| Error::input(format!("cannot tell which files in {shown} are this program's: {reason}; choose another folder with --out")))?;
        let claim = Self {
            path: path.to_owned(),
            wanted: Manifest { fingerprint, files },
            found,
            is_new,
            _lock: lock,
        };
        claim.refuse_others_files(inputs)?;
        Ok(claim)
    }

    fn owned(&self) -> impl Iterator<Item = &String> {
        // A manifest is only text, so it gets no say outside its folder.
        let is_plain = |name: &&String| {
            Path::new(name)
                .file_name()
                .is_some_and(|last| last == name.as_str())
        };
        self.found
            .iter()
            .flat_map(|found| &found.files)
            .filter(is_plain)
    }

    fn refuse_others_files(&self, inputs: &[PathBuf]) -> Result<(), Error> {
        let owned: HashSet<&String> = self.owned().collect();
        let folder = self.path.canonicalize().unwrap_or_default();
        for input in inputs.iter().filter_map(|input| input.canonicalize().ok()) {
            if input.parent() == Some(&folder)
                && owned
                    .iter()
                    .copied()
                    .chain(&self.wanted.files)
                    .any(|name| input.ends_with(name))
            {
                return Err(Error::input(format!(
                    "the input {} would be overwritten by an output; choose another folder with --out",
                    input.display()
                )));
            }
        }
        for path in self
            .wanted
            .files
            .iter()
            .filter(|name| !owned.contains(name))
            .map(|name| self.path.join(name))
        {
            match path.symlink_metadata() {
                Ok(found) if found.is_dir() => {
                    return Err(Error::run(format!(
                        "cannot write {}: it is a folder; move it, or use another --out",
                        path.display()
                    )));
                }
                Ok(_) => {
                    return Err(Error::input(format!(
                        "{} is not this program's output, so it will not be overwritten; move it, or choose another folder with --out",
                        path.display()
                    )));
                }
                Err(_) => {}
            }
        }
        Ok(())
    }

    /// The parts in which the folder's problem differs; `None` if it has none.
    pub fn differences(&self) -> Option<Vec<&str>> {
        let old = &self.found.as_ref()?.fingerprint;
        let new = &self.wanted.fingerprint;
        let keys = new
            .keys()
            .chain(old.keys().filter(|key| !new.contains_key(*key)));
        Some(
            keys.filter(|key| old.get(*key) != new.get(*key))
                .map(String::as_str)
                .collect(),
        )
    }

    /// Whether the folder has the output `name`.
    pub fn holds(&self, name: &str) -> bool {
        self.owned().any(|owned| owned == name)
    }

    pub fn holds_this_problem(&self) -> bool {
        self.differences().is_some_and(|parts| parts.is_empty())
    }

    /// Gives the folder to this problem. Another one's outputs go, so that none can pass for its own.
    pub fn take(&mut self) -> Result<(), Error> {
        let state = self.path.join(STATE);
        [&self.path, &state]
            .into_iter()
            .for_each(wh_io::remove_unfinished_files);
        if self.holds_this_problem() {
            return Ok(());
        }

        let records = fs::read_dir(&state)
            .into_iter()
            .flatten()
            .flatten()
            .filter(|entry| entry.file_name() != MANIFEST && entry.file_name() != LOCK);
        for path in records
            .map(|entry| entry.path())
            .chain(self.owned().map(|name| self.path.join(name)))
        {
            fs::remove_file(&path).or_else(|error| match error.kind() {
                ErrorKind::NotFound => Ok(()),
                _ => Err(Error::run(format!(
                    "cannot remove the old output {}: {error}; choose another folder with --out",
                    path.display()
                ))),
            })?;
        }

        stored::write(&state.join(MANIFEST), &self.wanted).map_err(Error::run)?;
        self.found = Some(Manifest {
            fingerprint: self.wanted.fingerprint.clone(),
            files: Vec::new(),
        });
        Ok(())
    }
}

impl Drop for Claim {
    /// Bad input leaves nothing behind.
    fn drop(&mut self) {
        // An unused folder has only its manifest and its lock.
        let state = self.path.join(STATE);
        let is_unused = fs::read_dir(&state).is_ok_and(|entries| entries.count() <= 2)
            && !self
                .wanted
                .files
                .iter()
                .any(|name| self.path.join(name).exists());
        if self.is_new && is_unused {
            let _ = fs::remove_file(state.join(MANIFEST));
        }
        if !state.join(MANIFEST).exists() {
            let _ = fs::remove_file(state.join(LOCK)).and_then(|()| fs::remove_dir(&state));
        }
        if self.is_new {
            let _ = fs::remove_dir(&self.path);
        }
    }
}
