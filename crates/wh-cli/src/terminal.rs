//! Printing that survives a closed pipe, where `println!` would panic.

use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;
use wh_survey::Error;
use wh_survey::internal::run_error;

/// Writes a command's result to standard output.
pub fn print(text: &str) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(run_error(format!(
            "cannot write to standard output: {error}"
        ))),
        _ => Ok(()),
    }
}

pub fn print_json(result: &impl Serialize) -> Result<(), Error> {
    print(&(serde_json::to_string_pretty(result).map_err(run_error)? + "\n"))
}

/// Writes a line to standard error. A solve must go on even if nobody is listening.
pub fn note(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn warn(warning: impl Display) {
    note(format_args!("warning: {warning}"));
}

pub fn error(error: &Error) {
    note(format_args!("error: {error}"));
}
