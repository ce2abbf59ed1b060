//! All that the program prints. It survives a closed pipe, where `println!` would panic, and passes
//! no control character of a name or a file on to the terminal.

use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;
use wh_survey::Error;
use wh_survey::internal::run_error;

/// The control codes that lay out a text of several lines.
const LAYOUT: &[char] = &['\n', '\t'];

/// Whether a terminal would obey `letter` and not show it: a control code, or one of Unicode's line
/// breaks and changes of direction.
fn is_command(letter: char) -> bool {
    letter.is_control() || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` with each command but those of its `layout` spelt out, as `\u001b`. JSON reads that as the
/// same letter, so it keeps its meaning.
fn harmless(text: &str, layout: &[char]) -> String {
    let mut shown = String::with_capacity(text.len());
    for letter in text.replace("\r\n", "\n").chars() {
        if is_command(letter) && !layout.contains(&letter) {
            shown += &format!("\\u{:04x}", u32::from(letter));
        } else {
            shown.push(letter);
        }
    }
    shown
}

/// Writes a command's result to standard output.
pub fn print(text: &str) -> Result<(), Error> {
    let text = harmless(text, LAYOUT);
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

/// A solve must go on even if nobody is listening.
fn to_standard_error(text: impl Display, layout: &[char]) {
    let text = harmless(&text.to_string(), layout) + "\n";
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Writes one line to standard error.
pub fn note(line: impl Display) {
    to_standard_error(line, &[]);
}

pub fn warn(warning: impl Display) {
    note(format_args!("warning: {warning}"));
}

pub fn error(error: &Error) {
    to_standard_error(format_args!("error: {error}"), LAYOUT);
}

/// Prints the help, or what is wrong with the arguments. Clap quotes them as they are, among its own
/// codes for colours, so it prints only those that are harmless.
pub fn usage(usage: &clap::Error) {
    let mut arguments = std::env::args_os();
    if usage.use_stderr() && arguments.any(|text| text.to_string_lossy().contains(is_command)) {
        to_standard_error(usage.render().to_string().trim_end(), LAYOUT);
    } else {
        let _ = usage.print();
    }
}
