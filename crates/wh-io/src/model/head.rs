//! The first bytes of a file, and whether they are text or floats.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;

use crate::encoding::{ByteOrder, Encoding};
use crate::input::{GZIP_MARK, Input};
use crate::raw::MODERATE;
use crate::{IoError, Text};

/// Enough for every signature, and for the history in an RSF header.
const HEAD_BYTES: usize = 1 << 16;

/// Floats of these sizes have their exponent in a byte that no number in ASCII has in every fourth place.
const UNLIKE_DIGITS: Range<f64> = 1e-2..1e6;

/// Text that is not Unicode has at least this share of ASCII. A float has one high byte in four, or more.
const LEAST_ASCII: f64 = 0.8;

pub(super) const BYTE_ORDERS: [ByteOrder; 2] = [ByteOrder::Little, ByteOrder::Big];

/// The start of a file, unpacked if it is gzipped.
pub(super) struct Head {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
    pub is_gzipped: bool,
}

impl Head {
    pub fn read(path: &Path) -> Result<Self, IoError> {
        let failed = IoError::reading(path);
        if !path.metadata().map_err(&failed)?.is_file() {
            return Err(failed(io::Error::other("it is not a regular file")));
        }
        let open = || File::open(path).map_err(&failed);
        let mut head = Self {
            path: path.to_owned(),
            bytes: first_bytes(open()?).map_err(&failed)?,
            is_gzipped: false,
        };

        if head.bytes.starts_with(&GZIP_MARK) {
            match first_bytes(MultiGzDecoder::new(open()?)) {
                Ok(bytes) => {
                    head.bytes = bytes;
                    head.is_gzipped = true;
                }
                // One float in 2²⁴ starts as gzip does.
                Err(_) if head.is_floats() && !head.name().ends_with(".gz") => {}
                Err(source) => {
                    let path = head.path;
                    return Err(IoError::Gzip { path, source });
                }
            }
        }
        Ok(head)
    }

    /// The whole file. It is measured, for which a gzipped one is unpacked once.
    pub fn input(&self) -> Result<Input, IoError> {
        if self.is_gzipped {
            Input::open(&self.path)
        } else {
            Input::open_headless(&self.path)
        }
    }

    fn name(&self) -> String {
        let name = self.path.file_name().unwrap_or_default();
        name.to_string_lossy().to_lowercase()
    }

    /// The extension, in small letters and without any `.gz`.
    pub fn ending(&self) -> String {
        let name = self.name();
        let name = name.strip_suffix(".gz").unwrap_or(&name);
        name.rsplit_once('.').unwrap_or_default().1.to_owned()
    }

    pub fn has_at(&self, offset: usize, mark: &[u8]) -> bool {
        let rest = self.bytes.get(offset..);
        rest.is_some_and(|rest| rest.starts_with(mark))
    }

    /// The integer of `width` bytes at `offset`, if the file reaches so far.
    pub fn integer(&self, offset: usize, width: usize, order: ByteOrder) -> Option<i64> {
        Some(signed(self.bytes.get(offset..offset + width)?, order))
    }

    pub fn is_floats(&self) -> bool {
        are_floats(&self.bytes, &MODERATE)
    }

    /// The text, if that is what the file starts with. A uniform model can be all letters, and is not text.
    pub fn text(&self) -> Option<Text> {
        let text = plain_text(&self.bytes)?;
        let has_words = text.as_str().contains([' ', '\t', '\n', ',', ';']);
        let sizes = if has_words { UNLIKE_DIGITS } else { MODERATE };
        (!are_floats(&self.bytes, &sizes)).then_some(text)
    }
}

fn first_bytes(file: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(HEAD_BYTES as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// An integer of 1 to 8 bytes, in two's complement.
pub(super) fn signed(bytes: &[u8], order: ByteOrder) -> i64 {
    let push = |value: i64, &byte: &u8| value << 8 | i64::from(byte);
    let unused_bits = 64 - 8 * bytes.len();
    let bits = match order {
        ByteOrder::Big => bytes.iter().fold(0, push),
        ByteOrder::Little => bytes.iter().rfold(0, push),
    };
    bits << unused_bits >> unused_bits
}

pub(super) fn decoded(bytes: &[u8], encoding: Encoding, order: ByteOrder) -> Vec<f64> {
    let mut values = Vec::new();
    (encoding.decode)(bytes, order, &mut values);
    values
}

/// Whether `bytes` are floats, of some width and order, whose finite values are zero or have these
/// `sizes`. No header passes, since a small integer is a tiny float.
pub(super) fn are_floats(bytes: &[u8], sizes: &Range<f64>) -> bool {
    let fits = |value: &f64| *value == 0.0 || !value.is_finite() || sizes.contains(&value.abs());
    [Encoding::F32, Encoding::F64].into_iter().any(|encoding| {
        bytes.len().is_multiple_of(encoding.width)
            && BYTE_ORDERS
                .iter()
                .any(|&order| decoded(bytes, encoding, order).iter().all(fits))
    })
}

/// `bytes` as text with no control codes, in any encoding that [`Text`] knows.
pub(super) fn plain_text(bytes: &[u8]) -> Option<Text> {
    if bytes.as_chunks().0.contains(&[0; 4]) {
        return None;
    }
    // The head may end within a letter.
    let whole = match str::from_utf8(bytes) {
        Err(error) if error.error_len().is_none() => &bytes[..error.valid_up_to()],
        _ => bytes,
    };
    let text = Text::decode(whole)?;

    let letters = || text.as_str().chars();
    let ascii = letters().filter(char::is_ascii).count() as f64;
    let is_likely = str::from_utf8(whole).is_ok() && !whole.contains(&0)
        || ascii >= LEAST_ASCII * letters().count() as f64;
    let has_codes = letters().any(|letter| letter.is_ascii_control() && !letter.is_whitespace());
    (is_likely && !has_codes).then_some(text)
}
