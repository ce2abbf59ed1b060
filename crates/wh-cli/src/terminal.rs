//! Printing that survives a closed pipe, where `println!` would panic.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;

use crate::failure::Failure;

static IS_MUTED: AtomicBool = AtomicBool::new(false);

/// Drops notes and warnings from now on, or no longer. Ranks that say the same need only one voice.
pub fn mute(is_muted: bool) {
    IS_MUTED.store(is_muted, Ordering::Relaxed);
}

/// Writes a command's result to standard output.
pub fn print(text: &str) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::run(format!(
            "cannot write to standard output: {error}"
        ))),
        _ => Ok(()),
    }
}

pub fn print_json(result: &impl Serialize) -> Result<(), Failure> {
    print(&(serde_json::to_string_pretty(result).map_err(Failure::run)? + "\n"))
}

/// Prints names and their values in two columns.
pub fn print_rows(rows: impl IntoIterator<Item = (&'static str, String)>) -> Result<(), Failure> {
    let line = |(name, value)| format!("{name:21}{value}\n");
    print(&rows.into_iter().map(line).collect::<String>())
}

/// Writes a line to standard error. A solve must go on even if nobody is listening.
pub fn note(line: impl Display) {
    if !IS_MUTED.load(Ordering::Relaxed) {
        let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
    }
}

pub fn warn(warning: impl Display) {
    note(format_args!("warning: {warning}"));
}
