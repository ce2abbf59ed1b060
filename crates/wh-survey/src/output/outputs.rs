//! The one way in which an output takes its name or loses it. It destroys only what the program wrote.

use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use super::names::{SET_ASIDE, STATE};
use super::receipt::{self, Occupant, Receipt};
use super::write_error::WriteError;
use crate::observer::Observer;

/// How an output's name starts while it waits in the state of the folder.
const DRAFT: &str = "draft_";

/// A folder without receipts may have thousands of files to set aside. Only so many are named.
const MOST_NAMED: usize = 5;

/// The outputs in a folder. Threads and ranks may write different ones at once.
pub struct Outputs<'a> {
    folder: PathBuf,
    observer: &'a dyn Observer,
    set_aside_count: AtomicUsize,
}

impl<'a> Outputs<'a> {
    /// `observer` is warned of the files that are set aside.
    pub fn new(folder: &Path, observer: &'a dyn Observer) -> Self {
        Self {
            folder: folder.to_owned(),
            observer,
            set_aside_count: 0.into(),
        }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Lets `write` make a file at the path that it is given, which then becomes the output `name`.
    pub fn write(
        &self,
        name: &str,
        write: impl FnOnce(&Path) -> Result<(), WriteError>,
    ) -> Result<(), WriteError> {
        self.draft(name, write)?;
        self.publish(name).map(drop)
    }

    /// The first half of [`write`](Self::write), in which all the ranks of a team may take part.
    pub fn draft(
        &self,
        name: &str,
        write: impl FnOnce(&Path) -> Result<(), WriteError>,
    ) -> Result<(), WriteError> {
        let draft = self.draft_path(name);
        write(&draft).map_err(|error| {
            // The user knows the file by the name that it was to have.
            let [draft, path] =
                [draft, self.folder.join(name)].map(|path| path.display().to_string());
            error.to_string().replace(&draft, &path).into()
        })
    }

    /// The second half, for one rank. It gives the size of the file.
    pub fn publish(&self, name: &str) -> Result<u64, WriteError> {
        let draft = self.draft_path(name);
        self.replace(name, &draft).map_err(|error| {
            let _ = fs::remove_file(&draft);
            format!("cannot write {}: {error}", self.folder.join(name).display()).into()
        })
    }

    fn draft_path(&self, name: &str) -> PathBuf {
        self.folder.join(STATE).join(format!("{DRAFT}{name}"))
    }

    /// After each of its steps, any output under `name` has a receipt.
    fn replace(&self, name: &str, draft: &Path) -> Result<u64, WriteError> {
        let size = draft.metadata()?.len();
        let digest = receipt::digest(draft)?;
        let occupant = Occupant::of(&self.folder, name, Some(&digest));
        if occupant.is_folder() {
            return Err("it is a folder; move it".into());
        }
        if occupant.is_foreign() {
            self.set_aside(name)?;
        }

        let replaced = occupant.own_digest().cloned();
        Receipt { digest, replaced }.write(&self.folder, name)?;

        // Reading a large file takes long enough for someone to save over it.
        if occupant.has_changed() {
            self.set_aside(name)?;
        }
        fs::rename(draft, self.folder.join(name))?;
        Ok(size)
    }

    /// Removes the output `name` and its receipt. Any other file of that name stays, unless it
    /// `may_be_an_output` that has no receipt.
    pub fn remove(&self, name: &str, may_be_an_output: bool) -> io::Result<()> {
        let occupant = Occupant::of(&self.folder, name, None);
        if occupant.own_digest().is_some() && !occupant.has_changed() {
            fs::remove_file(self.folder.join(name))?;
        } else if may_be_an_output && occupant.is_foreign() && !occupant.is_folder() {
            self.set_aside(name)?;
        }
        Receipt::remove(&self.folder, name);
        Ok(())
    }

    /// Removes the drafts that a killed run has left, as far as it can.
    pub fn remove_drafts(&self) {
        let entries = fs::read_dir(self.folder.join(STATE));
        for entry in entries.into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().starts_with(DRAFT) {
                let _ = fs::remove_file(entry.path());
            }
        }
    }

    /// Moves the file `name` out of the way, and says so.
    fn set_aside(&self, name: &str) -> io::Result<()> {
        let path = self.folder.join(name);
        let shelter = self.shelter_for(name)?;
        let kept = shelter.join(name);
        fs::create_dir_all(&shelter)?;
        fs::rename(&path, &kept)?;

        let earlier = self.set_aside_count.fetch_add(1, Ordering::Relaxed);
        if earlier < MOST_NAMED {
            self.observer.warning(&format!(
                "{} cannot be shown to be what this program wrote, so it is kept as {}; delete that if you do not need it",
                path.display(),
                kept.display()
            ));
        } else if earlier == MOST_NAMED {
            self.observer.warning(&format!(
                "more such files are kept in {}",
                shelter.display()
            ));
        }
        Ok(())
    }

    /// The first of `set-aside`, `set-aside-2` and so on in which `name` is free.
    fn shelter_for(&self, name: &str) -> io::Result<PathBuf> {
        let mut shelter = self.folder.join(SET_ASIDE);
        for number in 2.. {
            let needed = if shelter.is_dir() {
                shelter.join(name)
            } else {
                shelter.clone()
            };
            match needed.symlink_metadata() {
                Err(error) if error.kind() == ErrorKind::NotFound => break,
                Err(error) => return Err(error),
                // Another team may have made the folder just now.
                Ok(found) if found.is_dir() && needed == shelter => break,
                Ok(_) => shelter = self.folder.join(format!("{SET_ASIDE}-{number}")),
            }
        }
        Ok(shelter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::observer::Silent;

    const NAME: &str = "receivers.csv";

    fn save(outputs: &Outputs, text: &str) {
        outputs
            .write(NAME, |path| Ok(fs::write(path, text)?))
            .unwrap();
    }

    fn folder() -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join(STATE)).unwrap();
        folder
    }

    #[test]
    fn a_kill_between_a_receipt_and_its_file_leaves_the_old_output_the_program_s() {
        let folder = folder();
        let outputs = Outputs::new(folder.path(), &Silent);
        save(&outputs, "old");
        for _ in 0..2 {
            save(&outputs, "new");
            fs::write(folder.path().join(NAME), "old").unwrap();
            assert!(!Occupant::of(folder.path(), NAME, None).is_foreign());
        }
        outputs.remove(NAME, false).unwrap();
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn nothing_that_is_set_aside_takes_the_place_of_another_file() {
        let folder = folder();
        let outputs = Outputs::new(folder.path(), &Silent);
        fs::write(folder.path().join(SET_ASIDE), "notes").unwrap();
        for text in ["one", "two"] {
            fs::write(folder.path().join(NAME), text).unwrap();
            save(&outputs, "own");
        }
        let names = [
            SET_ASIDE,
            "set-aside-2/receivers.csv",
            "set-aside-3/receivers.csv",
            NAME,
        ];
        let texts = names.map(|name| fs::read_to_string(folder.path().join(name)).unwrap());
        assert_eq!(texts, ["notes", "one", "two", "own"]);
    }

    #[test]
    fn a_file_that_is_saved_after_it_was_looked_at_is_noticed() {
        let folder = folder();
        for text in ["mine", "mine again"] {
            let occupant = Occupant::of(folder.path(), NAME, None);
            assert!(!occupant.has_changed());
            fs::write(folder.path().join(NAME), text).unwrap();
            assert!(occupant.has_changed());
        }
    }
}
