//! A fault in a problem, with its place and its cure.

use std::fmt::Display;
use std::ops::Range;

/// A range of bytes in the problem file, or past its end in an override.
pub type Span = Range<usize>;

/// Something wrong with a problem file.
#[derive(Debug)]
pub struct InputError {
    pub(super) message: String,
    pub(super) span: Option<Span>,
    pub(super) help: Option<String>,
}

impl InputError {
    pub fn new(message: impl Display, span: impl Into<Option<Span>>) -> Self {
        Self {
            message: message.to_string(),
            span: span.into(),
            help: None,
        }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }
}
