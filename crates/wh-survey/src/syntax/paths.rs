//! Paths that may have been written on Windows.

use std::path::{Path, PathBuf};

/// Where `written` leads from `folder`. A backslash parts names, unless a file has it in its name.
pub fn resolved(folder: &Path, written: &str) -> PathBuf {
    let literal = folder.join(written);
    if cfg!(windows) || literal.exists() {
        literal
    } else {
        folder.join(written.replace('\\', "/"))
    }
}

/// Whether it starts as `C:\` or `\\server` does.
pub fn names_a_drive(written: &str) -> bool {
    match written.as_bytes() {
        [letter, b':', b'\\' | b'/', ..] => letter.is_ascii_alphabetic(),
        bytes => bytes.starts_with(br"\\"),
    }
}
