//! Numbers and lines from a file's bytes, with errors that say where.

use std::fmt::Display;
use std::path::Path;
use std::str::FromStr;

use crate::IoError;

/// The most bytes of a file that an error quotes.
const QUOTED: usize = 40;

#[derive(Debug, Clone, Copy)]
pub(super) struct Binary {
    pub big_endian: bool,
    /// Whether a `size_t` has 8 bytes, and not 4.
    pub wide_sizes: bool,
}

/// Each read moves forward or fails, so a loop over a false count ends with the file.
pub(super) struct Cursor<'a> {
    path: &'a Path,
    bytes: &'a [u8],
    next: usize,
    /// Where the last thing read starts.
    last: usize,
    /// How numbers are stored, unless as text.
    pub binary: Option<Binary>,
}

impl<'a> Cursor<'a> {
    pub fn new(path: &'a Path, bytes: &'a [u8]) -> Self {
        let mark = "\u{feff}".as_bytes();
        let next = if bytes.starts_with(mark) {
            mark.len()
        } else {
            0
        };
        Self {
            path,
            bytes,
            next,
            last: next,
            binary: None,
        }
    }

    /// An error at the last thing read. `reason` includes the cure.
    pub fn refusal(&self, reason: impl Display) -> IoError {
        let place = if self.binary.is_some() {
            format!("byte {}", self.last)
        } else {
            let breaks = self.bytes[..self.last]
                .iter()
                .filter(|&&byte| byte == b'\n');
            format!("line {}", breaks.count() + 1)
        };
        IoError::Gmsh {
            path: self.path.to_owned(),
            reason: format!("{place}: {reason}"),
        }
    }

    /// An error at the last thing read, which no intact file would cause.
    pub fn damage(&self, reason: impl Display) -> IoError {
        self.refusal(format_args!(
            "{reason}; the file is damaged or incomplete, so export it again"
        ))
    }

    pub fn unexpected(&self, what: &str, found: &[u8]) -> IoError {
        if found.is_empty() {
            self.damage(format_args!("expected {what}, but the file ends"))
        } else {
            self.damage(format_args!("expected {what}, but found {}", quoted(found)))
        }
    }

    fn take_while(&mut self, keep: impl Fn(&u8) -> bool) -> &'a [u8] {
        let rest = &self.bytes[self.next..];
        let length = rest.iter().take_while(|byte| keep(byte)).count();
        self.next += length;
        &rest[..length]
    }

    /// The next run of bytes between blanks, which is empty only at the end of the file.
    pub fn word(&mut self) -> &'a [u8] {
        self.take_while(u8::is_ascii_whitespace);
        self.last = self.next;
        self.take_while(|byte| !byte.is_ascii_whitespace())
    }

    /// Moves past the next line break, after which binary data may start.
    pub fn rest_of_line(&mut self) -> &'a [u8] {
        let line = self.take_while(|&byte| byte != b'\n');
        self.next = self.bytes.len().min(self.next + 1);
        line.trim_ascii()
    }

    /// A number that is text even in a binary file.
    pub fn text<T: FromStr>(&mut self, what: &str) -> Result<T, IoError> {
        let word = self.word();
        let number = str::from_utf8(word).ok().and_then(|word| word.parse().ok());
        number.ok_or_else(|| self.unexpected(what, word))
    }

    /// The bytes of a binary number, the least significant first.
    pub fn little_endian<const N: usize>(&mut self, what: &str) -> Result<[u8; N], IoError> {
        self.last = self.next;
        let Some(&(mut bytes)) = self.bytes[self.next..].first_chunk::<N>() else {
            return Err(self.unexpected(what, &[]));
        };
        self.next += N;
        if self.binary.is_some_and(|binary| binary.big_endian) {
            bytes.reverse();
        }
        Ok(bytes)
    }

    /// The format's `int`.
    pub fn int(&mut self, what: &str) -> Result<i64, IoError> {
        match self.binary {
            None => self.text(what),
            Some(_) => Ok(i32::from_le_bytes(self.little_endian(what)?).into()),
        }
    }

    /// The format's `size_t`, for which version 2.2 has an `int`.
    pub fn size(&mut self, what: &str) -> Result<u64, IoError> {
        match self.binary {
            None => self.text(what),
            Some(Binary {
                wide_sizes: true, ..
            }) => Ok(u64::from_le_bytes(self.little_endian(what)?)),
            Some(_) => Ok(u32::from_le_bytes(self.little_endian(what)?).into()),
        }
    }

    pub fn real(&mut self, what: &str) -> Result<f64, IoError> {
        match self.binary {
            None => self.text(what),
            Some(_) => Ok(f64::from_le_bytes(self.little_endian(what)?)),
        }
    }

    pub fn skip_reals(&mut self, count: usize, what: &str) -> Result<(), IoError> {
        (0..count).try_for_each(|_| self.real(what).map(drop))
    }

    /// The dimension of an entity.
    pub fn dim(&mut self) -> Result<usize, IoError> {
        match self.int("a dimension")? {
            dimension @ 0..=3 => Ok(dimension as usize),
            other => Err(self.damage(format_args!("a dimension is 0 to 3, not {other}"))),
        }
    }

    /// Moves past the line that closes the section `name`, whatever it holds.
    pub fn skip_section(&mut self, name: &[u8]) -> Result<(), IoError> {
        while self.next < self.bytes.len() {
            let line = self.rest_of_line();
            // Some writers put no line break after binary data.
            if line
                .strip_suffix(name)
                .is_some_and(|start| start.ends_with(b"$End"))
            {
                return Ok(());
            }
        }
        Err(self.damage(format_args!("the section {} never ends", quoted(name))))
    }
}

pub(super) fn quoted(bytes: &[u8]) -> String {
    format!("\"{}\"", bytes[..bytes.len().min(QUOTED)].escape_ascii())
}
