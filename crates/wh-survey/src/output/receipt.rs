//! The proof that an output is what the program wrote.
//!
//! Each output has a receipt of its own, so that its cost does not grow with a survey, and teams of
//! ranks need not take turns.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_128;

use super::names::STATE;
use super::stored;
use super::write_error::WriteError;

/// How the name of a receipt starts.
pub const PREFIX: &str = "receipt_";

/// A file is digested in pieces of this size, which stay in the cache.
const CHUNK_BYTES: usize = 1 << 16;

/// The 128-bit XXH3 hash of a file, in hexadecimal. It tells of accidents, but not of forgery.
pub type Digest = String;

/// It is written before its file takes the name. A kill may come between the two, so it also
/// vouches for the output that was to be replaced.
#[derive(Default, Serialize, Deserialize)]
pub struct Receipt {
    pub digest: Digest,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replaced: Option<Digest>,
}

fn path(folder: &Path, name: &str) -> PathBuf {
    folder.join(STATE).join(format!("{PREFIX}{name}.json"))
}

impl Receipt {
    /// That of the output `name`. A damaged one vouches for nothing.
    pub fn read(folder: &Path, name: &str) -> Option<Self> {
        stored::read(&path(folder, name)).unwrap_or_else(|_| Some(Self::default()))
    }

    pub fn write(&self, folder: &Path, name: &str) -> Result<(), WriteError> {
        stored::write(&path(folder, name), self)
    }

    pub fn remove(folder: &Path, name: &str) {
        let _ = fs::remove_file(path(folder, name));
    }
}

/// The digest of the file at `path`. A pipe or a device is not opened, since that could block.
pub fn digest(path: &Path) -> io::Result<Digest> {
    if !path.metadata()?.is_file() {
        return Err(ErrorKind::InvalidInput.into());
    }
    let mut file = File::open(path)?;
    let mut hash = XxHash3_128::new();
    let mut chunk = vec![0; CHUNK_BYTES];
    loop {
        match file.read(&mut chunk) {
            Ok(0) => return Ok(format!("{:032x}", hash.finish_128())),
            Ok(length) => hash.write(&chunk[..length]),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}

/// What was found under an output's name.
pub struct Occupant {
    path: PathBuf,
    /// As it was before the file was read; `None` if the name was free.
    metadata: Option<Metadata>,
    /// The digest of a file that the program wrote.
    own_digest: Option<Digest>,
}

impl Occupant {
    /// Reads the file `name`. It is the program's if its receipt says so, or if it is the same as
    /// its `successor`.
    pub fn of(folder: &Path, name: &str, successor: Option<&Digest>) -> Self {
        let path = folder.join(name);
        let metadata = path.symlink_metadata().ok();
        let is_vouched_for = |found: &Digest| {
            successor == Some(found)
                || Receipt::read(folder, name).is_some_and(|receipt| {
                    receipt.digest == *found || receipt.replaced.as_ref() == Some(found)
                })
        };
        Self {
            own_digest: digest(&path).ok().filter(is_vouched_for),
            path,
            metadata,
        }
    }

    pub fn own_digest(&self) -> Option<&Digest> {
        self.own_digest.as_ref()
    }

    pub fn is_folder(&self) -> bool {
        self.metadata.as_ref().is_some_and(Metadata::is_dir)
    }

    /// Whether anything is there that the program cannot show to be its own.
    pub fn is_foreign(&self) -> bool {
        self.metadata.is_some() && self.own_digest.is_none()
    }

    /// Whether something has been saved under the name since it was looked at.
    pub fn has_changed(&self) -> bool {
        let stamp = |found: &Metadata| (found.len(), found.modified().ok());
        let now = self.path.symlink_metadata();
        now.is_ok_and(|now| Some(stamp(&now)) != self.metadata.as_ref().map(stamp))
    }
}
