//! SEG-Y files of revisions 0 to 2, whose traces all have one length.
//!
//! Only the samples and their arrangement are read. Headers often lie about spacing and units, so
//! those are left to the caller.
//!
//! The binary header says where the traces lie, and the traces' own headers have to bear it out.
//!
//! - A tape label of 128 bytes is skipped.
//! - The fields of revision 2 count only in a file of that revision. Its extra trace headers are
//!   counted by bytes 3507–3510 in revision 2.0, and by bytes 3507–3508 since 2.1.
//! - In revision 0, extended headers are skipped only if text lies where they would start.
//! - With an unknown count of trailers, the traces end where text starts.
//! - A layout must fill the file, and put a trace header at each of its first 64 traces. So a wrong
//!   count of samples is noticed even if it divides the size.
//! - The count of samples in the trace headers overrules the binary header if every header that it
//!   leads to repeats it. Otherwise a file whose layout fails is refused.

mod header;
mod layout;
mod lines;
mod text;

use std::path::Path;

use self::header::Traces;
use self::lines::Lines;
use crate::encoding::{ByteOrder, Encoding};
use crate::input::Input;
use crate::shape::value_count;
use crate::{ArrayFile, IoError};

/// An open SEG-Y file.
#[derive(Debug, Clone)]
pub struct SegyFile {
    input: Input,
    traces: Traces,
    lines: Option<Lines>,
    doubts_format: bool,
}

/// The two kinds of four-byte float, which headers sometimes confuse.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FloatFormat {
    /// IBM's hexadecimal floats.
    Ibm,
    /// IEEE single precision.
    Ieee,
}

/// Reads the headers of a file, which may be gzipped, and checks them against its size.
///
/// # Errors
///
/// [`IoError::Read`], [`IoError::Gzip`] or [`IoError::TooLarge`] if the file cannot be read or
/// unpacked, and [`IoError::Segy`] if its sample format is unknown or its headers do not fit its
/// length.
pub fn open(path: impl AsRef<Path>) -> Result<SegyFile, IoError> {
    let input = Input::open(path.as_ref())?;
    let traces = Traces::read(&input)?;
    Ok(SegyFile {
        lines: Lines::read(&input, &traces)?,
        doubts_format: traces.has_unnormalised_floats(&input)?,
        input,
        traces,
    })
}

impl SegyFile {
    /// The number of traces.
    pub fn traces(&self) -> usize {
        self.traces.count
    }

    /// The samples in each trace.
    pub fn samples(&self) -> usize {
        self.traces.samples
    }

    /// The type of the samples, in words.
    pub fn sample_format(&self) -> &'static str {
        self.traces.format_name
    }

    /// The byte order.
    pub fn byte_order(&self) -> ByteOrder {
        self.traces.order
    }

    /// Whether the header claims IBM floats, but the samples look like IEEE ones.
    pub fn doubts_format(&self) -> bool {
        self.doubts_format
    }

    /// Reads the samples as `format`, whatever the header says.
    ///
    /// # Errors
    ///
    /// [`IoError::Segy`] unless the samples are four bytes wide.
    pub fn with_format(mut self, format: FloatFormat) -> Result<Self, IoError> {
        if self.traces.encoding.width != 4 {
            let reason = format!(
                "its samples are {}, so they are not four-byte floats",
                self.sample_format()
            );
            return Err(IoError::Segy {
                path: self.input.path,
                reason,
            });
        }
        (self.traces.encoding, self.traces.format_name) = match format {
            FloatFormat::Ibm => (Encoding::IBM, header::IBM_NAME),
            FloatFormat::Ieee => (Encoding::F32, header::IEEE_NAME),
        };
        Ok(Self {
            doubts_format: false,
            ..self
        })
    }

    /// The lengths in the file's own order: `[slow lines, fast lines, samples]` if the line numbers
    /// make a full cube, and otherwise `[traces, samples]`.
    pub fn stored_shape(&self) -> Vec<usize> {
        let lines = self
            .lines
            .as_ref()
            .map_or(vec![self.traces()], |lines| lines.counts.to_vec());
        [lines, vec![self.samples()]].concat()
    }

    /// The samples as `[inline, crossline, sample]` with rising line numbers, in whichever order the
    /// file holds its cube. Without a cube they are `[trace, sample]`.
    pub fn array(&self) -> ArrayFile {
        let mut array = self.in_shape(&self.stored_shape());
        if let Some(lines) = &self.lines {
            array.backwards[..2].copy_from_slice(&lines.falling);
            array.axes.swap(0, usize::from(lines.by_crossline));
        }
        array
    }

    /// The samples in the file's own order, as an array of `shape`, whatever the line numbers say.
    ///
    /// # Errors
    ///
    /// [`IoError::Segy`] unless `shape` ends with the samples of a trace, and its other lengths
    /// multiply to the number of traces.
    pub fn array_of_shape(&self, shape: &[usize]) -> Result<ArrayFile, IoError> {
        match shape.split_last() {
            Some((&samples, lines))
                if samples == self.samples() && value_count(lines) == self.traces() as u128 =>
            {
                Ok(self.in_shape(shape))
            }
            _ => Err(IoError::Segy {
                path: self.input.path.clone(),
                reason: format!(
                    "its {} traces of {} samples do not make the shape {shape:?}; give the samples last, or leave the shape out",
                    self.traces(),
                    self.samples()
                ),
            }),
        }
    }

    fn in_shape(&self, shape: &[usize]) -> ArrayFile {
        let Traces {
            encoding,
            order,
            start,
            header_bytes,
            ..
        } = self.traces;
        ArrayFile::new(
            self.input.clone(),
            encoding,
            order,
            start,
            header_bytes,
            shape,
        )
    }
}
