//! Which problem a folder is for, and whether a run may take it.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::folder_lock::{self, LOCK};
use super::names::{self, STATE};
use super::outputs::Outputs;
use super::receipt::{self, Occupant, Receipt};
use super::stored;
use crate::error::Error;
use crate::observer::Observer;
use crate::problem::Fingerprint;

const MANIFEST: &str = "manifest.json";

#[derive(Serialize, Deserialize)]
struct Manifest {
    fingerprint: Fingerprint,
    /// The outputs that are planned. A name here does not make a file the program's.
    files: Vec<String>,
    /// Whether every output has had a receipt from the start. The first releases wrote none.
    #[serde(default)]
    has_receipts: bool,
}

/// A folder that this process alone may write.
pub struct Claim {
    path: PathBuf,
    wanted: Manifest,
    /// What the folder holds now.
    found: Option<Manifest>,
    is_new: bool,
    _lock: File,
}

impl Claim {
    /// Changes nothing that was in the folder.
    pub fn stake(
        path: &Path,
        fingerprint: Fingerprint,
        files: Vec<String>,
        observer: &dyn Observer,
    ) -> Result<Self, Error> {
        let is_new = !path.exists();
        let state = path.join(STATE);
        let shown = path.display();
        let lock = folder_lock::acquire(path, observer)?;

        let found = stored::read(&state.join(MANIFEST))
            .map_err(|reason| Error::input(format!("cannot tell which files in {shown} are this program's: {reason}; choose another folder with --out")))?;
        Ok(Self {
            path: path.to_owned(),
            wanted: Manifest {
                fingerprint,
                files,
                has_receipts: true,
            },
            found,
            is_new,
            _lock: lock,
        })
    }

    /// The outputs of the problem that the folder holds, written or not.
    fn listed(&self) -> impl Iterator<Item = &String> {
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

    /// Whether a file under the listed `name` may be an output from before there were receipts.
    fn predates_receipts(&self, name: &str) -> bool {
        self.found.as_ref().is_some_and(|found| !found.has_receipts)
            && Receipt::read(&self.path, name).is_none()
    }

    /// Refuses to write over any of the problem's `inputs`.
    fn refuse_inputs(&self, inputs: &[PathBuf]) -> Result<(), Error> {
        let folder = self.path.canonicalize().unwrap_or_default();
        for input in inputs.iter().filter_map(|input| input.canonicalize().ok()) {
            if input.parent() == Some(&folder)
                && self
                    .listed()
                    .chain(&self.wanted.files)
                    .any(|name| input.ends_with(name))
            {
                return Err(Error::input(format!(
                    "the input {} would be overwritten by an output; choose another folder with --out",
                    input.display()
                )));
            }
        }
        Ok(())
    }

    /// Refuses a folder in which an output would take the place of one of the problem's `inputs`, or
    /// of a file that is someone else's.
    pub fn refuse_others_files(&self, inputs: &[PathBuf], resumes: bool) -> Result<(), Error> {
        self.refuse_inputs(inputs)?;

        let listed: HashSet<&String> = self.listed().collect();
        for name in &self.wanted.files {
            // These are most likely outputs, of an old release or damaged, and are set aside in their turn.
            let is_in_doubt = listed.contains(name) && self.predates_receipts(name);
            let is_mended =
                resumes && names::is_field_file(name) && Receipt::read(&self.path, name).is_some();
            if is_in_doubt || is_mended {
                continue;
            }

            let occupant = Occupant::of(&self.path, name, None);
            let path = self.path.join(name);
            if occupant.is_folder() {
                return Err(Error::run(format!(
                    "cannot write {}: it is a folder; move it, or use another --out",
                    path.display()
                )));
            }
            if occupant.is_foreign() {
                return Err(Error::input(format!(
                    "{} is not what this program wrote, so it will not be overwritten; move it, or choose another folder with --out",
                    path.display()
                )));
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

    /// Whether the folder is for a problem that has the output `name`.
    pub fn holds(&self, name: &str) -> bool {
        self.listed().any(|listed| listed == name)
    }

    /// Whether the folder is for a gradient.
    pub fn holds_a_gradient(&self) -> bool {
        self.listed().any(|name| name.starts_with(names::GRADIENT))
    }

    /// Whether there is a file under the name of any output of the folder's problem.
    pub fn holds_results(&self) -> bool {
        self.listed().any(|name| self.path.join(name).exists())
    }

    pub fn holds_this_problem(&self) -> bool {
        self.differences().is_some_and(|parts| parts.is_empty())
    }

    /// Gives the folder to this problem. Another one's outputs go, so that none can pass for its own.
    pub fn take(&mut self, outputs: &Outputs) -> Result<(), Error> {
        let state = self.path.join(STATE);
        [&self.path, &state]
            .into_iter()
            .for_each(wh_io::remove_unfinished_files);
        outputs.remove_drafts();
        if self.holds_this_problem() {
            return Ok(());
        }

        let stuck = |path: &Path, error| {
            Error::run(format!(
                "cannot remove the old output {}: {error}; choose another folder with --out",
                path.display()
            ))
        };
        // A receipt must outlast its file, and a record must not.
        for entry in fs::read_dir(&state).into_iter().flatten().flatten() {
            let name = entry.file_name();
            let name = name.to_string_lossy();
            if name != MANIFEST && name != LOCK && !name.starts_with(receipt::PREFIX) {
                fs::remove_file(entry.path()).or_else(|error| match error.kind() {
                    ErrorKind::NotFound => Ok(()),
                    _ => Err(stuck(&entry.path(), error)),
                })?;
            }
        }
        for name in self.listed() {
            let removed = outputs.remove(name, self.predates_receipts(name));
            removed.map_err(|error| stuck(&self.path.join(name), error))?;
        }

        stored::write(&state.join(MANIFEST), &self.wanted).map_err(Error::run)?;
        self.found = Some(Manifest {
            fingerprint: self.wanted.fingerprint.clone(),
            files: Vec::new(),
            has_receipts: true,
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
