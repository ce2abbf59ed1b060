//! A description as TOML text, so that every error can point at its place.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use toml::Spanned;
use toml::de::DeTable;

use super::input_error::{InputError, Span};
use super::overrides::Override;
use super::paths;
use super::size;
use crate::description::Description;
use crate::error::Error;
use crate::lock::locked;
use crate::value::Array;

pub struct Document {
    name: String,
    text: String,
    is_unicode: bool,
    folder: PathBuf,
    overrides: Vec<Override>,
    /// The files that have been read for it, and what there was to say about them.
    inputs: Mutex<Vec<PathBuf>>,
    companions: Mutex<BTreeMap<PathBuf, PathBuf>>,
    model_notes: Mutex<BTreeSet<String>>,
    warnings: Mutex<Vec<String>>,
}

impl Document {
    pub fn new(description: &Description) -> Result<Self, Error> {
        size::admit(&description.name, &description.text)?;
        let mut overrides: Vec<Override> = Vec::new();
        for change in &description.changes {
            let end = overrides
                .last()
                .map_or(description.text.len(), Override::end);
            overrides.push(Override::new(change, end + 1)?);
        }

        let path = description.path.as_deref();
        Ok(Self {
            name: description.name.clone(),
            text: description.text.clone(),
            is_unicode: description.is_unicode,
            folder: path
                .and_then(Path::parent)
                .map(Path::to_owned)
                .unwrap_or_default(),
            overrides,
            inputs: Mutex::new(path.map(Path::to_owned).into_iter().collect()),
            companions: Mutex::default(),
            model_notes: Mutex::default(),
            warnings: Mutex::default(),
        })
    }

    /// The file's keys and values, with the overrides.
    pub fn tree(&self) -> Result<Spanned<DeTable<'_>>, InputError> {
        let mut tree = DeTable::parse(&self.text).map_err(|error| {
            let invalid =
                InputError::new(format!("invalid TOML: {}", error.message()), error.span());
            InputError {
                help: error
                    .span()
                    .and_then(|span| self.syntax_cure(span.start))
                    .map(str::to_owned),
                ..invalid
            }
        })?;
        self.overrides
            .iter()
            .try_for_each(|change| change.apply(tree.get_mut()))?;
        Ok(tree)
    }

    /// What word processors and habits most often put in the line that holds byte `at`.
    fn syntax_cure(&self, at: usize) -> Option<&'static str> {
        let start = self.text.get(..at)?.rfind('\n').map_or(0, |end| end + 1);
        let line = self.text[start..].split(['\n', '#']).next()?;
        let has_decimal_comma = line
            .as_bytes()
            .windows(3)
            .any(|w| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit());
        [
            (
                !self.is_unicode && !line.is_ascii(),
                "give a TOML problem file, saved as UTF-8",
            ),
            (
                line.contains(['“', '”', '„', '‘', '’']),
                "use straight quotes",
            ),
            (
                line.contains(['\u{a0}', '\u{202f}', '\u{200b}']),
                "the line has a no-break or hidden space; type it again",
            ),
            (
                line.contains(['−', '–']),
                "use a plain hyphen for a minus sign",
            ),
            (
                line.contains('\\'),
                "write a path with / or in single quotes, as in 'models\\vp.npy'",
            ),
            (
                has_decimal_comma && !line.contains(['[', '{']),
                "numbers have a decimal point and no commas",
            ),
        ]
        .into_iter()
        .find_map(|(applies, cure)| applies.then_some(cure))
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The file's text, and each override's.
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        [&*self.text]
            .into_iter()
            .chain(self.overrides.iter().map(Override::text))
    }

    /// The array in memory that the value at `span` stands for, if it stands for one.
    pub fn array_at(&self, span: &Span) -> Option<&Array> {
        self.overrides
            .iter()
            .find_map(|change| change.array_at(span))
    }

    /// The text in `span`.
    pub fn excerpt(&self, span: Span) -> Option<&str> {
        let (_, text, span) = self.locate(span)?;
        Some(&text[span])
    }

    /// The name and the text of the source that holds `span`, and the span within it.
    fn locate(&self, span: Span) -> Option<(&str, &str, Span)> {
        let overrides = self
            .overrides
            .iter()
            .map(|change| (change.origin(), change.text(), change.start()));
        [(&*self.name, &*self.text, 0)]
            .into_iter()
            .chain(overrides)
            .find_map(|(name, text, start)| {
                let within = span.start.checked_sub(start)?..span.end.checked_sub(start)?;
                text.get(within.clone()).map(|_| (name, text, within))
            })
    }

    /// Where a path in the file leads. It counts as an input from then on.
    pub fn input(&self, path: &str) -> PathBuf {
        let path = paths::resolved(&self.folder, path);
        locked(&self.inputs).push(path.clone());
        path
    }

    /// Counts the other file of a pair as an input too.
    pub fn add_companion(&self, input: &Path, companion: &Path) {
        locked(&self.inputs).push(companion.to_owned());
        locked(&self.companions).insert(input.to_owned(), companion.to_owned());
    }

    pub fn companion_of(&self, input: &Path) -> Option<PathBuf> {
        locked(&self.companions).get(input).cloned()
    }

    /// Keeps a line on how a model's file was understood, once however often it is read.
    pub fn add_model_note(&self, note: String) {
        locked(&self.model_notes).insert(note);
    }

    pub fn model_notes(&self) -> Vec<String> {
        locked(&self.model_notes).iter().cloned().collect()
    }

    pub fn inputs(&self) -> Vec<PathBuf> {
        locked(&self.inputs).clone()
    }

    pub fn warn(&self, warning: impl Display) {
        // A problem is read again for each grid or mesh that it is solved on.
        let warning = warning.to_string();
        let mut warnings = locked(&self.warnings);
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    /// Whether the `[fields]` table has this `name`.
    pub fn has_field(&self, name: &str) -> bool {
        self.tree().is_ok_and(|tree| {
            let fields = tree.get_ref().get("fields");
            fields.is_some_and(|fields| fields.get_ref().get(name).is_some())
        })
    }

    pub fn warnings(&self) -> Vec<String> {
        locked(&self.warnings).clone()
    }

    /// Lays out `error` with the lines that it points at.
    pub fn render(&self, error: InputError) -> Error {
        let place = error.span.and_then(|span| self.locate(span));
        let title = match place {
            Some(_) => error.message,
            None => format!("{}: {}", self.name, error.message),
        };
        let snippet = place.map(|(name, text, span)| {
            Snippet::source(text)
                .path(name)
                .annotation(AnnotationKind::Primary.span(span))
        });
        let group = Group::with_title(Level::ERROR.primary_title(title))
            .elements(snippet)
            .elements(error.help.map(|help| Level::HELP.message(help)));

        let text = Renderer::plain().render(&[group]);
        Error::input(text.strip_prefix("error: ").unwrap_or(&text))
    }
}
