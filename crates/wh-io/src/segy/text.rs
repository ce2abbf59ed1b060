//! Textual records: the extended headers before the traces, and the trailers after them.

use crate::IoError;
use crate::input::Input;

/// One record: 40 lines.
pub(super) const TEXT_BYTES: u64 = 3200;
const LINE_BYTES: usize = 80;

/// How a stanza starts: `((`, in ASCII and in EBCDIC.
const STANZA_MARKS: [[u8; 2]; 2] = [[0x28; 2], [0x4d; 2]];

/// Whether `bytes` start with a line of text. The small integers of a trace header have zero bytes,
/// and text has them only as padding.
pub(super) fn is_text(bytes: &[u8]) -> bool {
    let mut line = bytes.iter().take(LINE_BYTES);
    let length = line.by_ref().take_while(|&&byte| byte != 0).count();
    let is_stanza = STANZA_MARKS.iter().any(|mark| bytes.starts_with(mark));
    length == LINE_BYTES || is_stanza && length > size_of::<u32>() && line.all(|&byte| byte == 0)
}

/// Whether a record lies at `offset`, which may be blank or padded with zeros.
pub(super) fn is_record_at(input: &Input, offset: u64) -> Result<bool, IoError> {
    if offset + TEXT_BYTES > input.len {
        return Ok(false);
    }
    let mut record = [0; TEXT_BYTES as usize];
    input.reader()?.read_at(offset, &mut record)?;
    let mut padding = record.iter().skip_while(|&&byte| byte != 0);
    Ok(is_text(&record) || padding.all(|&byte| byte == 0))
}

/// The end of the extended header that starts with `((SEG: EndText))`, in ASCII or EBCDIC.
pub(super) fn end_of_stanzas(input: &Input, first: u64) -> Result<Option<u64>, IoError> {
    // Setting bit 6 makes an EBCDIC letter a capital. The capitals lie in three runs.
    let ebcdic_letter = |byte: u8| match byte | 0x40 {
        code @ 0xc1..=0xc9 => Some(code - 0xc1 + b'a'),
        code @ 0xd1..=0xd9 => Some(code - 0xd1 + b'j'),
        code @ 0xe2..=0xe9 => Some(code - 0xe2 + b's'),
        _ => None,
    };
    let letter = |&byte: &u8| {
        if byte.is_ascii_alphabetic() {
            Some(byte.to_ascii_lowercase())
        } else {
            ebcdic_letter(byte)
        }
    };

    let mut reader = input.reader()?;
    let mut line = [0; LINE_BYTES];
    for block in 0..(input.len - first) / TEXT_BYTES {
        let start = first + block * TEXT_BYTES;
        reader.read_at(start, &mut line)?;
        // The stanza's name may not come first: in ASCII, EBCDIC's `((` reads as the letters `MM`.
        let letters: Vec<u8> = line.iter().filter_map(letter).collect();
        if letters.windows(7).take(8).any(|word| word == b"endtext") {
            return Ok(Some(start + TEXT_BYTES));
        }
    }
    Ok(None)
}
