//! Where the traces are, and what their samples are. Offsets count from zero.

use super::layout::{Layout, Probe, TRACE_HEADER_BYTES};
use super::text::{self, TEXT_BYTES};
use crate::IoError;
use crate::encoding::{ByteOrder, Encoding};
use crate::input::Input;

/// The first textual header, and the binary header of 400 bytes.
const FILE_HEADER_BYTES: u64 = 3600;
/// The label that a copy of a tape may start with.
const LABEL_BYTES: usize = 128;

// Where the binary header's fields lie, in bytes from the start of the textual header.
const SAMPLES: usize = 3220;
const FORMAT: usize = 3224;
const LONG_SAMPLES: usize = 3268;
const REVISION: usize = 3500;
const EXTENDED_HEADERS: usize = 3504;
const EXTRA_TRACE_HEADERS: usize = 3506;
const FIRST_TRACE: usize = 3520;
const TRAILERS: usize = 3528;

/// The count -1 of extended headers, which means that they run up to an `EndText` stanza.
const UNTIL_END_TEXT: u64 = 0xffff;
/// The count -1 of trailers, which means that it is not known.
const UNKNOWN_TRAILERS: u64 = 0xffff_ffff;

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

fn invalid(input: &Input, reason: impl Into<String>) -> IoError {
    IoError::Segy {
        path: input.path.clone(),
        reason: reason.into(),
    }
}

/// The textual and the binary header.
struct FileHeader<'a> {
    bytes: &'a [u8],
    /// Where they start in the file.
    offset: u64,
    order: ByteOrder,
}

impl<'a> FileHeader<'a> {
    fn at(offset: usize, file: &'a [u8]) -> Self {
        let bytes = &file[offset..];
        // Few files state their byte order, but a format's code is small in only one of them.
        let order = if bytes[FORMAT] == 0 {
            ByteOrder::Big
        } else {
            ByteOrder::Little
        };
        Self {
            bytes,
            offset: offset as u64,
            order,
        }
    }

    fn field(&self, offset: usize, width: usize) -> u64 {
        unsigned(&self.bytes[offset..offset + width], self.order)
    }

    /// The major and the minor revision, which some writers swap. Junk counts as revision 0.
    fn revision(&self) -> (u8, u8) {
        match (self.bytes[REVISION], self.bytes[REVISION + 1]) {
            (2, minor @ 0..=9) | (minor @ 0..=1, 2) => (2, minor),
            (1, 0) | (0, 1) => (1, 0),
            _ => (0, 0),
        }
    }

    /// Where the traces may start, the likeliest place first.
    fn starts(&self, input: &Input) -> Result<Vec<u64>, IoError> {
        let plain = self.offset + FILE_HEADER_BYTES;
        let count = self.field(EXTENDED_HEADERS, 2);
        let (major, _) = self.revision();
        let mut starts = Vec::new();
        if major == 2 && self.field(FIRST_TRACE, 8) >= FILE_HEADER_BYTES {
            starts.push(self.field(FIRST_TRACE, 8).saturating_add(self.offset));
        }

        // Revision 0 has no extended headers, yet some writers add them and leave the revision out.
        let has_text = count > 0 && text::is_record_at(input, plain)?;
        if count == UNTIL_END_TEXT && (has_text || major > 0) {
            starts.extend(text::end_of_stanzas(input, plain)?);
            if starts.is_empty() && has_text {
                let reason =
                    "its extended headers never reach an EndText stanza; check that it is complete";
                return Err(invalid(input, reason));
            }
        } else if has_text || major > 0 {
            starts.push(plain + count * TEXT_BYTES);
        }
        starts.push(plain);
        starts.dedup();
        Ok(starts)
    }

    /// The layout that the header states.
    fn layout(&self, start: u64) -> Layout {
        let (major, minor) = self.revision();
        // Before revision 2 these fields were free, and may hold anything.
        let since_revision_2 = |offset, width| {
            if major == 2 {
                self.field(offset, width)
            } else {
                0
            }
        };
        // Revision 2.1 gave the second half of this field to the type of survey.
        let extra_headers = since_revision_2(EXTRA_TRACE_HEADERS, if minor == 0 { 4 } else { 2 });
        Layout {
            start,
            header_bytes: TRACE_HEADER_BYTES * (1 + extra_headers),
            samples: match since_revision_2(LONG_SAMPLES, 4) {
                0 => self.field(SAMPLES, 2),
                samples => samples,
            },
            trailers: Some(since_revision_2(TRAILERS, 4))
                .filter(|&count| count != UNKNOWN_TRAILERS),
        }
    }

    /// The layouts that the file has if a field of its header is wrong, or of another revision.
    fn other_layouts(&self, stated: Layout, starts: &[u64]) -> Vec<Layout> {
        let mut layouts = Vec::new();
        let is_revision_2 = self.revision().0 == 2;
        let widths = if is_revision_2 { &[0, 2, 4][..] } else { &[0] };
        for &start in starts {
            for &width in widths {
                let header_bytes =
                    TRACE_HEADER_BYTES * (1 + self.field(EXTRA_TRACE_HEADERS, width));
                for trailers in [stated.trailers, Some(0)] {
                    let layout = Layout {
                        start,
                        header_bytes,
                        trailers,
                        ..stated
                    };
                    if !layouts.contains(&layout) {
                        layouts.push(layout);
                    }
                }
            }
        }
        layouts
    }
}

impl Traces {
    pub fn read(input: &Input) -> Result<Self, IoError> {
        if input.len <= FILE_HEADER_BYTES + TRACE_HEADER_BYTES {
            let reason = format!(
                "it has {} bytes, too few for its headers and a trace; check that it is complete",
                input.len
            );
            return Err(invalid(input, reason));
        }
        let mut bytes = [0; LABEL_BYTES + FILE_HEADER_BYTES as usize];
        input.reader()?.read_at(0, &mut bytes)?;

        // After a label, text lies where the format's code is first sought, and no text is a code.
        let headers = [0, LABEL_BYTES].map(|offset| FileHeader::at(offset, &bytes));
        let known = (headers.iter())
            .find_map(|header| Some((header, sample_format(header.field(FORMAT, 2))?)));
        let Some((header, (encoding, format_name))) = known else {
            let reason = format!(
                "its sample format has the code {}, which is none of SEG-Y's floats or integers; if it has no headers, read it as a raw file",
                headers[0].field(FORMAT, 2)
            );
            return Err(invalid(input, reason));
        };

        let starts = header.starts(input)?;
        let stated = header.layout(starts[0]);
        let probe = Probe {
            input,
            order: header.order,
            sample_bytes: encoding.width as u64,
        };
        let (layout, count) = probe
            .choose(stated, &header.other_layouts(stated, &starts))?
            .map_err(|reason| invalid(input, reason))?;
        Ok(Self {
            encoding,
            format_name,
            order: header.order,
            start: layout.start,
            header_bytes: layout.header_bytes,
            samples: layout.samples as usize,
            count: count as usize,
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
