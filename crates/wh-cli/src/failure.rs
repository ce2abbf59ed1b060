//! How the program ends when it does not succeed.

use std::fmt::{self, Display};

#[derive(Debug)]
pub struct Failure {
    status: u8,
    text: String,
    is_secondhand: bool,
}

impl Failure {
    /// Bad input.
    pub fn input(message: impl Display) -> Self {
        Self::rendered_input(format!("error: {message}"))
    }

    /// Bad input, already laid out with its heading and snippet.
    pub fn rendered_input(text: String) -> Self {
        Self {
            status: 2,
            text,
            is_secondhand: false,
        }
    }

    /// A solve that did not converge, or output that could not be written.
    pub fn run(message: impl Display) -> Self {
        Self {
            status: 1,
            ..Self::input(message)
        }
    }

    /// Marks it as the echo of another rank's failure, which that rank will report.
    pub fn secondhand(self) -> Self {
        Self {
            is_secondhand: true,
            ..self
        }
    }

    pub fn is_secondhand(&self) -> bool {
        self.is_secondhand
    }

    pub fn status(&self) -> u8 {
        self.status
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
