//! How the program ends when it does not succeed.

use std::fmt::Display;
use std::process::ExitCode;

use crate::terminal;

#[derive(Debug)]
pub struct Failure {
    status: u8,
    text: String,
}

impl Failure {
    /// Bad input.
    pub fn input(message: impl Display) -> Self {
        Self::rendered_input(format!("error: {message}"))
    }

    /// Bad input, already laid out with its heading and snippet.
    pub fn rendered_input(text: String) -> Self {
        Self { status: 2, text }
    }

    /// A solve that did not converge, or output that could not be written.
    pub fn run(message: impl Display) -> Self {
        Self {
            status: 1,
            text: format!("error: {message}"),
        }
    }

    pub fn report(self) -> ExitCode {
        terminal::note(self.text);
        ExitCode::from(self.status)
    }
}
