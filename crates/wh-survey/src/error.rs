//! Why a run does not succeed.

use std::fmt::{self, Display};

/// What sort of thing went wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The problem, a file that it names, or a setting of the run is at fault.
    Input,
    /// The run could not be carried out, as when its output could not be written.
    Run,
    /// A solve or a search for modes ended short of its tolerance, or a field short of its accuracy.
    NotConverged,
    /// The observer asked for a stop.
    Cancelled,
}

impl ErrorKind {
    /// The byte that one rank sends to another.
    pub(crate) fn code(self) -> u8 {
        match self {
            Self::Input => 0,
            Self::Run => 1,
            Self::NotConverged => 2,
            Self::Cancelled => 3,
        }
    }

    pub(crate) fn of_code(code: u8) -> Self {
        match code {
            0 => Self::Input,
            2 => Self::NotConverged,
            3 => Self::Cancelled,
            _ => Self::Run,
        }
    }
}

/// A failure. Its text names the cause and the cure, and shows the key at fault if there is one.
#[derive(Debug, Clone)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    is_secondhand: bool,
}

impl Error {
    /// What sort of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: String) -> Self {
        Self {
            kind,
            message,
            is_secondhand: false,
        }
    }

    pub(crate) fn input(message: impl Display) -> Self {
        Self::new(ErrorKind::Input, message.to_string())
    }

    pub(crate) fn run(message: impl Display) -> Self {
        Self::new(ErrorKind::Run, message.to_string())
    }

    /// Marks it as the echo of another rank's failure, which that rank will report.
    pub(crate) fn secondhand(self) -> Self {
        Self {
            is_secondhand: true,
            ..self
        }
    }

    pub(crate) fn is_secondhand(&self) -> bool {
        self.is_secondhand
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}
