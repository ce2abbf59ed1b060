//! Where the traces lie, as their own headers bear out.

use super::header::unsigned;
use super::text::{TEXT_BYTES, is_text};
use crate::IoError;
use crate::encoding::ByteOrder;
use crate::input::Input;

pub(super) const TRACE_HEADER_BYTES: u64 = 240;
type TraceHeader = [u8; TRACE_HEADER_BYTES as usize];

/// Where a trace's own count of samples lies, in bytes from the start of its header.
const SAMPLES_IN_TRACE: usize = 114;

/// The first traces whose headers are compared. One four-byte sample too many or too few in each
/// moves the last of them by a whole header.
const COMPARED_TRACES: u64 = 64;

/// The fewest unused four-byte fields by which a trace header can be told from samples.
const FEWEST_UNUSED_FIELDS: usize = 16;

/// One reading of a file's headers.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Layout {
    pub start: u64,
    pub header_bytes: u64,
    pub samples: u64,
    /// The records after the traces, if their count is known.
    pub trailers: Option<u64>,
}

/// What the trace headers say of a layout.
#[derive(PartialEq)]
enum Verdict {
    /// All have one count of samples, which is not zero.
    Confirmed,
    /// They are silent.
    Possible,
    Refuted,
}

/// A file whose layout is sought.
pub(super) struct Probe<'a> {
    pub input: &'a Input,
    pub order: ByteOrder,
    pub sample_bytes: u64,
}

impl Probe<'_> {
    /// The file's layout and its count of traces, or why it has none. One of the `others` is taken,
    /// with the samples that its first trace claims, only if the trace headers confirm it.
    pub fn choose(
        &self,
        stated: Layout,
        others: &[Layout],
    ) -> Result<Result<(Layout, u64), String>, IoError> {
        let count = self.count(stated)?;
        let verdict = match count {
            Some(count) => self.verdict(stated, 0..count.min(COMPARED_TRACES))?,
            None => Verdict::Refuted,
        };

        // A layout that passes over every other trace is confirmed too, so the most traces win.
        let mut best = count
            .filter(|_| verdict == Verdict::Confirmed)
            .map(|count| (stated, count));
        for &other in others.iter().filter(|other| self.room(**other).is_some()) {
            let mut header = [0; _];
            self.input.reader()?.read_at(other.start, &mut header)?;
            let layout = Layout {
                samples: self.own_samples(&header),
                ..other
            };
            if layout == stated || is_text(&header) {
                continue;
            }
            let Some(count) = self.count(layout)? else {
                continue;
            };
            let traces = (0..COMPARED_TRACES.min(count - 1)).chain([count - 1]);
            if best.is_none_or(|(_, most)| count > most)
                && self.verdict(layout, traces)? == Verdict::Confirmed
            {
                best = Some((layout, count));
            }
        }

        let possible = count
            .filter(|_| verdict == Verdict::Possible)
            .map(|count| (stated, count));
        Ok(best
            .or(possible)
            .ok_or_else(|| self.fault(stated, count.is_some())))
    }

    fn fault(&self, stated: Layout, fills_file: bool) -> String {
        let samples = stated.samples;
        match self.room(stated) {
            None => format!(
                "its headers leave no room for a trace in its {} bytes; check that it is complete",
                self.input.len
            ),
            Some(_) if fills_file => format!(
                "its trace headers are not where traces of {samples} samples would have them; \
                 correct that count in bytes 3221–3222, or save it with traces of one length"
            ),
            Some(room) => format!(
                "its {room} bytes of traces are not a whole number of traces of {samples} samples ({} bytes each); \
                 it is cut short, or its traces differ in length",
                self.trace_bytes(stated)
            ),
        }
    }

    fn trace_bytes(&self, layout: Layout) -> u64 {
        layout.header_bytes + layout.samples * self.sample_bytes
    }

    fn own_samples(&self, header: &TraceHeader) -> u64 {
        unsigned(&header[SAMPLES_IN_TRACE..][..2], self.order)
    }

    /// The bytes between the headers and any counted trailers, if a trace can lie there.
    fn room(&self, layout: Layout) -> Option<u64> {
        let end = (self.input.len).checked_sub(TEXT_BYTES * layout.trailers.unwrap_or(0))?;
        end.checked_sub(layout.start)
            .filter(|&room| room > layout.header_bytes)
    }

    /// The count of traces, if they and the trailers fill the file.
    fn count(&self, layout: Layout) -> Result<Option<u64>, IoError> {
        let Some(room) = self.room(layout).filter(|_| layout.samples > 0) else {
            return Ok(None);
        };
        let trace_bytes = self.trace_bytes(layout);
        let most = room / trace_bytes;
        if layout.trailers.is_some() {
            return Ok(room.is_multiple_of(trace_bytes).then_some(most));
        }

        let mut reader = self.input.reader()?;
        let mut header: TraceHeader = [0; _];
        for count in 1..=most {
            let rest = room - count * trace_bytes;
            if rest == 0 {
                return Ok(Some(count));
            }
            if rest >= TEXT_BYTES {
                reader.read_at(layout.start + count * trace_bytes, &mut header)?;
                if is_text(&header) {
                    return Ok(rest.is_multiple_of(TEXT_BYTES).then_some(count));
                }
            }
        }
        Ok(None)
    }

    /// Compares the headers of `traces`, which rise from the first.
    fn verdict(
        &self,
        layout: Layout,
        traces: impl Iterator<Item = u64>,
    ) -> Result<Verdict, IoError> {
        let mut reader = self.input.reader()?;
        let mut first = None;
        let mut verdict = Verdict::Confirmed;
        for trace in traces {
            let mut header = [0; _];
            reader.read_at(layout.start + trace * self.trace_bytes(layout), &mut header)?;
            let first = first.get_or_insert(header);
            let claimed = self.own_samples(first);
            let own = self.own_samples(&header);
            if own == claimed && own > 0 {
                continue;
            }
            let differs_in_length = claimed == layout.samples && own > 0;
            if differs_in_length || !is_alike(first, &header) {
                return Ok(Verdict::Refuted);
            }
            verdict = Verdict::Possible;
        }
        Ok(verdict)
    }
}

/// Whether most fields that `first` leaves at zero are zero in `other`, as they are not in samples.
fn is_alike(first: &TraceHeader, other: &TraceHeader) -> bool {
    let fields = first.chunks(4).zip(other.chunks(4));
    let unused = fields.filter(|(field, _)| *field == [0; 4]);
    let filled = unused.clone().filter(|(_, field)| *field != [0; 4]).count();
    let unused = unused.count();
    unused < FEWEST_UNUSED_FIELDS || 2 * filled <= unused
}
