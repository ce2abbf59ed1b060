//! Text files as editors and spreadsheets save them.

use std::path::Path;

use crate::IoError;
use crate::input::Input;

/// What Windows-1252 has from 0x80 to 0x9f, where Latin-1 has control codes.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

/// The copies of a text that decoding can hold at one time, one of them while it grows.
const DECODING_COPIES: usize = 5;

/// A file's text, with no byte-order mark, and with `\n` at the end of each line.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Text {
    text: String,
    is_guessed: bool,
}

impl Text {
    /// The most bytes that a text file may have: room for a few million positions.
    pub const MAX_BYTES: u64 = 64 << 20;

    /// Reads and decodes a file, which may be gzipped.
    ///
    /// # Errors
    ///
    /// [`IoError::Read`] or [`IoError::Gzip`] if the file cannot be read or unpacked,
    /// [`IoError::TooLarge`] past [`MAX_BYTES`](Self::MAX_BYTES), [`IoError::NoRoom`] if it cannot be held,
    /// and [`IoError::NotText`] if it is not
    /// text.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, IoError> {
        let path = path.as_ref();
        let bytes = Input::read_whole(path, Self::MAX_BYTES)?;

        // A string that cannot grow ends the process, so the room is tried first.
        let needed = DECODING_COPIES * bytes.len();
        if Vec::<u8>::new().try_reserve_exact(needed).is_err() {
            let path = path.to_owned();
            let needed = needed as u64;
            return Err(IoError::NoRoom { path, needed });
        }
        Self::decode(&bytes).ok_or_else(|| IoError::NotText(path.to_owned()))
    }

    /// Decodes UTF-8, UTF-16 or UTF-32, and anything else as Windows-1252. Gives `None` for bytes
    /// that are not text.
    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let utf16 = |unit: fn([u8; 2]) -> u16| {
            let (pairs, []) = bytes.as_chunks() else {
                return None;
            };
            char::decode_utf16(pairs.iter().copied().map(unit))
                .collect::<Result<String, _>>()
                .ok()
        };
        let utf32 = |unit: fn([u8; 4]) -> u32| {
            let (words, []) = bytes.as_chunks() else {
                return None;
            };
            words
                .iter()
                .copied()
                .map(unit)
                .map(char::from_u32)
                .collect::<Option<String>>()
        };

        // The encoding shows in a byte-order mark, or in the zeros around a first ASCII character.
        let mut is_guessed = false;
        let text = match bytes {
            [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => utf32(u32::from_le_bytes)?,
            [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => utf32(u32::from_be_bytes)?,
            [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => utf16(u16::from_le_bytes)?,
            [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => utf16(u16::from_be_bytes)?,
            _ => str::from_utf8(bytes)
                .map(str::to_owned)
                .unwrap_or_else(|_| {
                    is_guessed = true;
                    from_windows_1252(bytes)
                }),
        };

        // Files that were joined have byte-order marks inside, and old ones end in Ctrl-Z or padding.
        let text = text
            .trim_end_matches(['\u{1a}', '\0'])
            .replace('\u{feff}', "")
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        (!text.contains('\0')).then_some(Self { text, is_guessed })
    }

    /// The text.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Whether the file was not Unicode, so that its letters beyond ASCII may be wrong.
    pub fn is_guessed(&self) -> bool {
        self.is_guessed
    }
}

/// Keeps what is valid UTF-8, and reads every other byte as Windows-1252.
pub(crate) fn from_windows_1252(bytes: &[u8]) -> String {
    let legacy = |&byte: &u8| {
        let index = usize::from(byte.wrapping_sub(0x80));
        WINDOWS_1252.chars().nth(index).unwrap_or(byte.into())
    };
    bytes
        .utf8_chunks()
        .flat_map(|chunk| {
            chunk
                .valid()
                .chars()
                .chain(chunk.invalid().iter().map(legacy))
        })
        .collect()
}
