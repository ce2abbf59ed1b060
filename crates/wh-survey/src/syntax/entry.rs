//! One value of a problem file, read as the type that its key needs.

use std::fmt::Display;
use std::path::PathBuf;

use num_complex::Complex64;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::document::Document;
use super::input_error::{InputError, Span};
use super::paths;
use crate::expression::{Expression, Scope};
use crate::file_kind::is_file_name;
use crate::value::{Array, ArrayView};
use crate::wording;

#[derive(Clone)]
pub struct Entry<'a> {
    pub(super) document: &'a Document,
    /// The dotted key, such as `medium.speed`.
    pub(super) name: String,
    value: &'a Spanned<DeValue<'a>>,
    /// The array in memory, or the part of one, that `value` stands for.
    view: Option<ArrayView<'a>>,
}

impl<'a> Entry<'a> {
    pub fn new(document: &'a Document, name: String, value: &'a Spanned<DeValue<'a>>) -> Self {
        Self {
            document,
            name,
            value,
            view: document.array_at(&value.span()).map(Array::view),
        }
    }

    pub fn warn(&self, warning: impl Display) {
        self.document.warn(warning);
    }

    pub fn document(&self) -> &'a Document {
        self.document
    }

    pub fn span(&self) -> Span {
        self.value.span()
    }

    /// An error at this value.
    pub fn error(&self, message: impl Display) -> InputError {
        InputError::new(message, self.span())
    }

    /// An error at this value, in a sentence that starts with its key.
    pub fn invalid(&self, predicate: impl Display) -> InputError {
        self.error(format!("`{}` {predicate}", self.name))
    }

    pub fn expected(&self, wanted: &str) -> InputError {
        let found = match self.value.get_ref() {
            _ if self.array_number().is_some() => "a decimal number",
            _ if self.view.is_some() => "an array",
            DeValue::String(_) => "text",
            DeValue::Integer(_) => "a whole number",
            DeValue::Float(_) => "a decimal number",
            DeValue::Boolean(_) => "a boolean",
            DeValue::Datetime(_) => "a date",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        self.invalid(format!("must be {wanted}, but it is {found}"))
    }

    pub fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    pub fn has_key(&self, key: &str) -> bool {
        self.value.get_ref().get(key).is_some()
    }

    /// Whether it is a table whose `key` is an array in memory.
    pub fn has_array(&self, key: &str) -> bool {
        let value = self.value.get_ref().get(key);
        value.is_some_and(|value| self.document.array_at(&value.span()).is_some())
    }

    pub fn is_list(&self) -> bool {
        match self.view {
            Some(view) => view.number().is_none(),
            None => self.value.get_ref().is_array(),
        }
    }

    /// The array in memory that the entry is, if it is one.
    pub fn array(&self) -> Option<&'a Array> {
        self.document
            .array_at(&self.span())
            .filter(|_| self.is_list())
    }

    fn array_number(&self) -> Option<f64> {
        self.view?.number()
    }

    pub(super) fn raw_table(&self) -> Result<&'a DeTable<'a>, InputError> {
        let table = self.value.get_ref().as_table();
        table.ok_or_else(|| self.expected("a table"))
    }

    /// The keys, their places and their values in a table whose keys the user chooses, in the
    /// file's order.
    pub fn named_entries(&self) -> Result<Vec<(&'a str, Span, Self)>, InputError> {
        let named = self.raw_table()?.iter().map(|(key, value)| {
            let name = format!("{}.{}", self.name, key.get_ref());
            (
                &**key.get_ref(),
                key.span(),
                Self::new(self.document, name, value),
            )
        });
        Ok(named.collect())
    }

    /// The items of a list, or the rows of an array; any other value is a list of one.
    pub fn items(&self) -> Vec<Self> {
        if let Some(view) = self.view.filter(|_| self.is_list()) {
            let row = |row| Self {
                view: Some(row),
                ..self.clone()
            };
            return view.rows().map(row).collect();
        }
        match self.value.get_ref().as_array() {
            Some(items) => items
                .iter()
                .map(|value| Self::new(self.document, self.name.clone(), value))
                .collect(),
            None => vec![self.clone()],
        }
    }

    /// Reads each of the [`items`](Self::items).
    pub fn list<T>(
        &self,
        read: impl FnMut(&Self) -> Result<T, InputError>,
    ) -> Result<Vec<T>, InputError> {
        self.items().iter().map(read).collect()
    }

    pub fn text(&self) -> Result<&'a str, InputError> {
        self.value
            .get_ref()
            .as_str()
            .filter(|_| self.view.is_none())
            .ok_or_else(|| self.expected("text in quotes"))
    }

    pub fn truth(&self) -> Result<bool, InputError> {
        let truth = self.value.get_ref().as_bool();
        truth.ok_or_else(|| self.expected("`true` or `false`"))
    }

    pub fn path(&self) -> Result<PathBuf, InputError> {
        if self.text()?.contains(char::is_control) {
            return Err(self
                .invalid("has a backslash that TOML reads as a control character")
                .help("write the path with /, or in single quotes"));
        }
        let path = self.document.input(self.text()?);
        if !cfg!(windows) && paths::names_a_drive(self.text()?) && !path.exists() {
            return Err(self
                .invalid("names a Windows drive or share, which this system does not have")
                .help("give the path relative to the problem file, as in 'models/vp.npy'"));
        }
        Ok(path)
    }

    /// The value that goes with the entry's text.
    pub fn choice<T: Clone>(&self, choices: &[(&str, T)]) -> Result<T, InputError> {
        let names: Vec<&str> = choices.iter().map(|choice| choice.0).collect();
        let text = self
            .text()
            .map_err(|error| error.help(format!("use {}", wording::alternatives(&names))))?;
        let found = choices
            .iter()
            .find(|choice| choice.0 == text)
            .map(|choice| choice.1.clone());
        found.ok_or_else(|| {
            self.invalid(format!("cannot be \"{text}\""))
                .help(wording::suggestion(text, &names))
        })
    }

    pub fn count(&self) -> Result<usize, InputError> {
        // An array in memory holds its whole numbers as reals.
        if let Some(value) = self.array_number().filter(|value| value.fract() == 0.0) {
            return if value < 0.0 {
                Err(self.invalid("must not be negative"))
            } else {
                Ok(value as usize)
            };
        }

        let integer = self
            .value
            .get_ref()
            .as_integer()
            .ok_or_else(|| self.expected("a whole number"))?;
        match i64::from_str_radix(integer.as_str(), integer.radix()) {
            Ok(..0) => Err(self.invalid("must not be negative")),
            parsed => parsed
                .ok()
                .and_then(|count| count.try_into().ok())
                .ok_or_else(|| self.invalid("is too large")),
        }
    }

    /// A finite real number, or an expression for one.
    pub fn number(&self) -> Result<f64, InputError> {
        let value = self.real_expression(Scope::CONSTANT)?.real(f64::NAN)([0.0; 3]);
        if value.is_finite() {
            Ok(value)
        } else {
            Err(self.invalid(format!("must be finite, but it is {value}")))
        }
    }

    pub fn positive_number(&self) -> Result<f64, InputError> {
        let value = self.number()?;
        if value > 0.0 {
            Ok(value)
        } else {
            Err(self.invalid(format!("must be positive, but it is {value}")))
        }
    }

    /// The lengths of 1 to 3 axes.
    pub fn shape(&self) -> Result<Vec<usize>, InputError> {
        let shape = self.list(Self::count)?;
        match shape.len() {
            1..=3 => Ok(shape),
            dim => Err(self.invalid(format!("must have 1, 2 or 3 numbers, but it has {dim}"))),
        }
    }

    /// One number for each of `dim` axes.
    pub fn coordinates(&self, dim: usize) -> Result<Vec<f64>, InputError> {
        self.one_for_each_axis(self.list(Self::number)?, dim)
    }

    /// One positive number for all `dim` axes, or one for each.
    pub fn spacing(&self, dim: usize) -> Result<Vec<f64>, InputError> {
        let spacing = self.list(Self::positive_number)?;
        if self.is_list() {
            self.one_for_each_axis(spacing, dim)
        } else {
            Ok(spacing.repeat(dim))
        }
    }

    fn one_for_each_axis(&self, numbers: Vec<f64>, dim: usize) -> Result<Vec<f64>, InputError> {
        if numbers.len() == dim {
            return Ok(numbers);
        }
        let found = wording::counted(numbers.len() as u64, "number");
        Err(self
            .invalid(format!("has {found}, but the domain is {dim}D"))
            .help("give one number for each axis"))
    }

    /// A number or an expression, without `i`.
    pub fn real_expression(&self, scope: Scope) -> Result<Expression, InputError> {
        let literal = match self.value.get_ref() {
            _ if self.array_number().is_some() => self.array_number(),
            DeValue::String(text) if self.view.is_none() => {
                let expression = self.parse(text, scope)?;
                if expression.uses_imaginary_unit() {
                    return Err(self.invalid("must be real, but it uses `i`").help(
                        "only sources are complex; give losses as `damping` or `quality` in [medium]",
                    ));
                }
                return Ok(expression);
            }
            DeValue::Float(float) => float.as_str().parse().ok(),
            DeValue::Integer(integer) => i128::from_str_radix(integer.as_str(), integer.radix())
                .ok()
                .map(|value| value as f64),
            _ => return Err(self.expected("a number or an expression")),
        };
        let value: f64 = literal.ok_or_else(|| self.invalid("is too large"))?;
        Ok(Expression::constant(value.into()))
    }

    /// A number, `[re, im]` or an expression.
    pub fn complex_expression(&self, scope: Scope) -> Result<Expression, InputError> {
        match self.value.get_ref() {
            DeValue::String(text) if self.view.is_none() => self.parse(text, scope),
            _ if self.is_list() => match self.list(Self::number)?[..] {
                [re, im] => Ok(Expression::constant(Complex64::new(re, im))),
                _ => Err(self.invalid("must have two numbers when it is a list: [re, im]")),
            },
            _ => self.real_expression(scope),
        }
    }

    fn parse(&self, text: &str, scope: Scope) -> Result<Expression, InputError> {
        Expression::parse(text, scope).map_err(|error| {
            if is_file_name(text) {
                let text = text.replace('\\', "/");
                let cure = format!("to read a file, write {{ file = \"{text}\" }}");
                return self
                    .invalid("is text, so it is read as an expression")
                    .help(cure);
            }
            // Escapes shift the text against the file; then the whole value is marked.
            let whole = self.span();
            let start = self
                .document
                .excerpt(whole.clone())
                .and_then(|written| written.find(text))
                .map(|offset| whole.start + offset);
            let span = start.map_or(whole, |start| {
                start + error.span.start..start + error.span.end
            });
            let name = &text[error.span.clone()];
            let error = InputError::new(format!("in `{}`: {}", self.name, error.message), span);
            match scope.fields.is_empty() && self.document.has_field(name) {
                true => {
                    error.help("[fields] can be named only in [medium] and in a source's `field`")
                }
                false => error,
            }
        })
    }
}
