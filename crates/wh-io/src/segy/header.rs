//! Where the traces are, and what their samples are. Offsets count from zero.

use crate::IoError;
use crate::encoding::{ByteOrder, Encoding};
use crate::input::{Input, Reader};

/// One textual header: 40 lines of 80 characters.
const TEXT_BYTES: u64 = 3200;
/// The first textual header, and the binary header of 400 bytes.
const FILE_HEADER_BYTES: u64 = 3600;
const TRACE_HEADER_BYTES: u64 = 240;

// Where the binary header's fields lie, in bytes from the start of the file.
const SAMPLES: usize = 3220;
const FORMAT: usize = 3224;
const LONG_SAMPLES: usize = 3268;
const REVISION: usize = 3500;
const EXTENDED_HEADERS: usize = 3504;
const EXTRA_TRACE_HEADERS: usize = 3506;
const FIRST_TRACE: usize = 3520;
const TRAILERS: usize = 3528;

/// Where a trace's own count of samples lies, in bytes from the start of its header.
const SAMPLES_IN_TRACE: u64 = 114;

/// The count -1 of extended headers, which means that they run up to an `EndText` stanza.
const UNTIL_END_TEXT: u64 = 0xffff;

/// The first traces, and the first samples of each, from which the kind of float is judged.
const JUDGED_TRACES: usize = 16;
const JUDGED_SAMPLES: usize = 1 << 16;

/// The format is in doubt when more than one float in this many is not normalised.
const FLOATS_PER_UNNORMALISED: usize = 100;

pub(super) const IBM_NAME: &str = "IBM floats";
pub(super) const IEEE_NAME: &str = "32-bit IEEE floats";

#[derive(Debug, Clone, Copy)]
pub(super) struct Traces {
    pub encoding: Encoding,
    pub format_name: &'static str,
    pub order: ByteOrder,
    pub start: u64,
    pub header_bytes: u64,
    pub samples: usize,
    pub count: usize,
}

pub(super) fn unsigned(bytes: &[u8], order: ByteOrder) -> u64 {
    let push = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
    match order {
        ByteOrder::Big => bytes.iter().fold(0, push),
        ByteOrder::Little => bytes.iter().rfold(0, push),
    }
}

fn sample_format(code: u64) -> Option<(Encoding, &'static str)> {
    let (code, name) = match code {
        1 => return Some((Encoding::IBM, IBM_NAME)),
        7 => return Some((Encoding::I24, "24-bit integers")),
        15 => return Some((Encoding::U24, "unsigned 24-bit integers")),
        2 => ("i4", "32-bit integers"),
        3 => ("i2", "16-bit integers"),
        5 => ("f4", IEEE_NAME),
        6 => ("f8", "64-bit IEEE floats"),
        8 => ("i1", "8-bit integers"),
        9 => ("i8", "64-bit integers"),
        10 => ("u4", "unsigned 32-bit integers"),
        11 => ("u2", "unsigned 16-bit integers"),
        12 => ("u8", "unsigned 64-bit integers"),
        16 => ("u1", "unsigned 8-bit integers"),
        _ => return None,
    };
    Some((Encoding::from_code(code)?, name))
}

impl Traces {
    pub fn read(input: &Input) -> Result<Self, IoError> {
        let invalid = |reason: String| IoError::Segy {
            path: input.path.clone(),
            reason,
        };
        if input.len <= FILE_HEADER_BYTES + TRACE_HEADER_BYTES {
            return Err(invalid(format!(
                "it has {} bytes, too few for its headers and a trace; check that it is complete",
                input.len
            )));
        }

        let mut reader = input.reader()?;
        let mut header = [0; FILE_HEADER_BYTES as usize];
        reader.read_at(0, &mut header)?;

        // Few files state their byte order, but a format's code is small in only one of them.
        let order = if header[FORMAT] == 0 {
            ByteOrder::Big
        } else {
            ByteOrder::Little
        };
        let field = |offset: usize, width: usize| unsigned(&header[offset..offset + width], order);
        let (encoding, format_name) = sample_format(field(FORMAT, 2)).ok_or_else(|| {
            invalid(format!("its sample format has the code {}, which is none of SEG-Y's floats or integers; if it has no headers, read it as a raw file", field(FORMAT, 2)))
        })?;

        // Before revision 2 these fields were free, and may hold anything.
        let is_revision_2 = header[REVISION..REVISION + 2].contains(&2);
        let since_revision_2 =
            |offset, width| Some(field(offset, width)).filter(|&value| is_revision_2 && value > 0);

        let start = match (since_revision_2(FIRST_TRACE, 8), field(EXTENDED_HEADERS, 2)) {
            (Some(start), _) => start,
            (None, UNTIL_END_TEXT) => end_of_text(input, &mut reader)?.ok_or_else(|| {
                invalid(
                    "its extended headers never reach an EndText stanza; check that it is complete"
                        .into(),
                )
            })?,
            // Revision 0 has no extended headers, so a count that cannot fit is stray data.
            (None, count) if field(REVISION, 2) == 0 && count * TEXT_BYTES > input.len => {
                FILE_HEADER_BYTES
            }
            (None, count) => FILE_HEADER_BYTES + count * TEXT_BYTES,
        };
        let header_bytes =
            TRACE_HEADER_BYTES * (1 + since_revision_2(EXTRA_TRACE_HEADERS, 4).unwrap_or(0));
        let end = input
            .len
            .saturating_sub(TEXT_BYTES * since_revision_2(TRAILERS, 4).unwrap_or(0));
        let room = end
            .checked_sub(start)
            .filter(|&room| start >= FILE_HEADER_BYTES && room > header_bytes);
        let room = room.ok_or_else(|| {
            invalid(format!(
                "its headers leave no room for a trace in its {} bytes; check that it is complete",
                input.len
            ))
        })?;

        let trace_bytes = |samples: u64| header_bytes + samples * encoding.width as u64;
        let fits = |samples: u64| samples > 0 && room.is_multiple_of(trace_bytes(samples));
        let mut own_count = |trace_start: u64| {
            let mut bytes = [0; 2];
            reader
                .read_at(trace_start + SAMPLES_IN_TRACE, &mut bytes)
                .map(|()| unsigned(&bytes, order))
        };

        let mut samples = since_revision_2(LONG_SAMPLES, 4).unwrap_or(field(SAMPLES, 2));
        if !fits(samples) {
            // The trace headers get a say only when the first and the last agree.
            let own = own_count(start)?;
            if !fits(own) || own_count(end - trace_bytes(own))? != own {
                return Err(invalid(format!(
                    "its {room} bytes of traces are not a whole number of traces of {samples} samples ({} bytes each); \
                     it is cut short, or its traces differ in length",
                    trace_bytes(samples)
                )));
            }
            samples = own;
        }
        Ok(Self {
            encoding,
            format_name,
            order,
            start,
            header_bytes,
            samples: samples as usize,
            count: (room / trace_bytes(samples)) as usize,
        })
    }

    /// Where a trace's header starts.
    pub fn offset(&self, trace: usize) -> u64 {
        self.start
            + trace as u64 * (self.header_bytes + (self.samples * self.encoding.width) as u64)
    }

    /// Writers of IBM floats leave no leading zero digit, but IEEE floats read as such often have one.
    pub fn has_unnormalised_floats(&self, input: &Input) -> Result<bool, IoError> {
        if self.format_name != IBM_NAME {
            return Ok(false);
        }
        let mut reader = input.reader()?;
        let mut bytes = vec![0; 4 * self.samples.min(JUDGED_SAMPLES)];
        let mut unnormalised = 0;
        let traces = self.count.min(JUDGED_TRACES);
        for trace in 0..traces {
            reader.read_at(self.offset(trace) + self.header_bytes, &mut bytes)?;
            let words = bytes.chunks(4).map(|word| unsigned(word, self.order));
            unnormalised += words
                .filter(|word| word & 0xf0_0000 == 0 && word & 0xff_ffff != 0)
                .count();
        }
        Ok(FLOATS_PER_UNNORMALISED * unnormalised > traces * bytes.len() / 4)
    }
}

/// The end of the extended header that starts with `((SEG: EndText))`, in ASCII or EBCDIC.
fn end_of_text(input: &Input, reader: &mut Reader) -> Result<Option<u64>, IoError> {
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

    let mut line = [0; 80];
    for block in 0..(input.len - FILE_HEADER_BYTES) / TEXT_BYTES {
        let start = FILE_HEADER_BYTES + block * TEXT_BYTES;
        reader.read_at(start, &mut line)?;
        // The stanza's name may not come first: in ASCII, EBCDIC's `((` reads as the letters `MM`.
        let letters: Vec<u8> = line.iter().filter_map(letter).collect();
        if letters.windows(7).take(8).any(|word| word == b"endtext") {
            return Ok(Some(start + TEXT_BYTES));
        }
    }
    Ok(None)
}
