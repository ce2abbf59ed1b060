//! Keeps a second run out of a folder.

use std::fs::{self, File, TryLockError};
use std::path::Path;

use super::names::STATE;
use crate::error::Error;
use crate::observer::Observer;

pub const LOCK: &str = "lock";

/// Makes the `folder` and its state, and locks it for as long as the result is kept.
pub fn acquire(folder: &Path, observer: &dyn Observer) -> Result<File, Error> {
    let state = folder.join(STATE);
    // Windows cannot lock a file that is open only for appending.
    let mut options = File::options();
    options.read(true).write(true).create(true).truncate(false);
    let file = fs::create_dir_all(&state).and_then(|()| options.open(state.join(LOCK)));
    let file = file.map_err(|error| {
        Error::run(format!(
            "cannot write to the output folder {}: {error}; choose another with --out",
            folder.display()
        ))
    })?;

    if let Some(warning) = judge(file.try_lock(), folder)? {
        observer.warning(&warning);
    }
    Ok(file)
}

/// Some network file systems have no locks, which is worth a warning but is no reason to stop.
fn judge(attempt: Result<(), TryLockError>, folder: &Path) -> Result<Option<String>, Error> {
    let shown = folder.display();
    match attempt {
        Ok(()) => Ok(None),
        Err(TryLockError::WouldBlock) => Err(Error::run(format!(
            "another run is writing to {shown}; wait for it, or choose another folder with --out"
        ))),
        Err(TryLockError::Error(error)) => Ok(Some(format!(
            "cannot lock {shown}: {error}; make sure that no other run writes to it, or their results will be mixed"
        ))),
    }
}

#[cfg(test)]
mod tests {
    use std::io::{ErrorKind, Read};

    use super::*;
    use crate::observer::Silent;

    #[test]
    fn the_lock_is_open_for_reading_as_windows_needs_and_has_one_holder() {
        let folder = tempfile::tempdir().unwrap();
        let mut lock = acquire(folder.path(), &Silent).unwrap();
        assert_eq!(lock.read(&mut [0]).unwrap(), 0);
        let refusal = acquire(folder.path(), &Silent).unwrap_err();
        assert!(refusal.to_string().contains("another run"));
    }

    #[test]
    fn a_file_system_without_locks_gets_a_warning() {
        let attempt = Err(TryLockError::Error(ErrorKind::Unsupported.into()));
        let warning = judge(attempt, Path::new("out")).unwrap().unwrap();
        assert!(warning.contains("cannot lock out: unsupported"));
    }
}
