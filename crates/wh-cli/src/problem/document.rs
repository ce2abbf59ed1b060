//! A problem file's text, and errors that point into it.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::examples::Example;
use crate::failure::Failure;

/// Room for about a million receivers; anything larger is some other file given by mistake.
const MAX_BYTES: u64 = 64 << 20;

/// A range of bytes in the problem file.
pub type Span = Range<usize>;

/// Something wrong with a problem file.
#[derive(Debug)]
pub struct InputError {
    message: String,
    span: Option<Span>,
    help: Option<String>,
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

pub struct Document {
    name: String,
    text: String,
    folder: PathBuf,
}

impl Document {
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let name = path.display().to_string();
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| {
                let is_example = Example::named(&name).is_ok();
                let cure = if is_example {
                    format!("; for the built-in problem, use `--example {name}`")
                } else {
                    String::new()
                };
                Failure::input(format!(
                    "cannot read the problem file {name}: {error}{cure}"
                ))
            })?;
        if bytes.len() as u64 > MAX_BYTES {
            let limit = MAX_BYTES >> 20;
            return Err(Failure::input(format!(
                "{name} is over {limit} MiB, too large for a problem file"
            )));
        }
        let text = String::from_utf8(bytes).map_err(|_| {
            Failure::input(format!(
                "{name} is not UTF-8 text; give a TOML problem file, saved as UTF-8"
            ))
        })?;
        Ok(Self {
            name,
            text,
            folder: path.parent().unwrap_or(Path::new("")).to_owned(),
        })
    }

    pub fn of_example(example: &Example) -> Self {
        Self {
            name: format!("example {}", example.name),
            text: example.text.to_owned(),
            folder: PathBuf::new(),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Where a path in the file leads.
    pub fn resolve(&self, path: &str) -> PathBuf {
        self.folder.join(path)
    }

    /// Lays out `error` with the lines that it points at.
    pub fn failure(&self, error: InputError) -> Failure {
        let span = error
            .span
            .filter(|span| self.text.get(span.clone()).is_some());
        let title = match span {
            Some(_) => error.message,
            None => format!("{}: {}", self.name, error.message),
        };
        let snippet = span.map(|span| {
            Snippet::source(&self.text)
                .path(&self.name)
                .annotation(AnnotationKind::Primary.span(span))
        });
        let group = Group::with_title(Level::ERROR.primary_title(title))
            .elements(snippet)
            .elements(error.help.map(|help| Level::HELP.message(help)));
        Failure::rendered_input(Renderer::plain().render(&[group]))
    }
}
