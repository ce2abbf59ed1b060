//! The memory that parsing takes, which for long lists is over a hundred times their text.

use crate::error::Error;
use crate::{machine, wording};

/// A token and an event of the parser, in lists that may just have doubled.
const TOKEN_BYTES: u64 = 100;

/// A value in the tree, likewise, with the token of its text.
const VALUE_BYTES: u64 = 300;

/// The least room that a list and a table take for their items.
const LIST_BYTES: u64 = 400;
const TABLE_BYTES: u64 = 700;

/// The copies of the text, and of the strings in it.
const COPIES: u64 = 4;

/// A bound that goes by the punctuation alone, even where that is in a string or a comment.
fn parsing_bytes(text: &str) -> u64 {
    let of_mark = |pair: &[u8]| match *pair {
        [_, b',' | b'='] => VALUE_BYTES,
        [_, b'['] => LIST_BYTES,
        [_, b'{'] => TABLE_BYTES,
        // A dotted key makes a table, and a decimal point does not.
        [before, b'.'] if !before.is_ascii_digit() => TABLE_BYTES,
        [b' ', b' '] => 0,
        [
            _,
            b' ' | b'\t' | b'\n' | b'#' | b'.' | b']' | b'}' | b'"' | b'\'',
        ] => TOKEN_BYTES,
        _ => 0,
    };
    COPIES * text.len() as u64 + text.as_bytes().windows(2).map(of_mark).sum::<u64>()
}

/// Refuses the `text` of the problem `name` if it could not be parsed here.
pub fn admit(name: &str, text: &str) -> Result<(), Error> {
    let needed = parsing_bytes(text);
    let limit = machine::memory_bytes();
    if needed <= limit {
        return Ok(());
    }
    let needed = wording::bytes(needed);
    let limit = wording::bytes(limit);
    Err(Error::input(format!(
        "reading {name} takes about {needed} of memory, but the limit is {limit}; move long lists of positions to a table, as in `receivers.file = \"line.csv\"`, or allow more memory"
    )))
}
